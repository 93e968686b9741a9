"""From YAML text to checked models: the sections that studies share.

A model checks values and passes them on. It holds no physics.
"""
