"""What a study produces: the result, its tables, and its verdict."""
