# Which Golay set should each array use? Only study and sizes are required.
study: sizes
sizes: [8x8, 7x8, 7x7]        # or {up_to: 64} for a map of every size
alphabet: any                 # the widest that your hardware can set: binary, quaternary or any
hardware: shifter-per-stream  # or one-shifter (the split feed), or digital (any feed)
