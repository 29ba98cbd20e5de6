"""A cost that no schedule of the scheduled periods can beat."""
