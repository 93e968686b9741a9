"""The sizes study: which sets each size of array has."""

FIGURES = "options", "size_map", "feed_map", "matched_map"
