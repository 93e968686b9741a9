"""What every layer shares: array types, sizes, what counts as weights, checks and errors."""
