"""The sizes study: which sets each size of array has."""
