"""The parts that the studies' configs share."""
