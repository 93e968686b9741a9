"""The detection study: missed synchronisation signals, and what it takes to reach a region."""
