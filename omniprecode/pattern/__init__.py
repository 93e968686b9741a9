"""What is asked of an array: regions, bands, ceilings, equal power and metrics."""
