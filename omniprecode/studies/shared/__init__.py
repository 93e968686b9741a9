"""What the studies share: cases, ceilings, users, error curves and verdicts."""
