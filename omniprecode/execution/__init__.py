"""Where and when work is done: workers, Dask, checkpoints and stopping."""
