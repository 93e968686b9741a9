"""The hardware: geometry, elements, the array's response and its faults."""
