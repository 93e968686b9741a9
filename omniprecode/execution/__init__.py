"""From a checked config to finished work: cases, units, stopping, workers and checkpoints."""
