"""What is sent: weights with their scheme and code, as a `Precoder` or a sweep of beams."""
