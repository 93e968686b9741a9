# Which sizes have a binary, quaternary or any-phase pair or quad, and with which feeds.
study: sizes
sizes: {up_to: 128}           # at most 512
figures: {only: [size_map, feed_map, matched_map]}
