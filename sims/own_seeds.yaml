# Three pairs of sequences. Change an entry, and the error names the assumption that fails.
binary: [[1, 1, -1, 1, -1, 1, -1, -1, 1, 1], [1, 1, -1, 1, 1, 1, 1, 1, -1, -1]]    # lies along a row
first: [[1, 1, -1], [1, 1j, 1]]                   # the other two lie down a column
second: [[1, -1, -1], [1j, 1, 1j]]
