"""The impairments study: whether the pattern stays flat on real hardware."""
