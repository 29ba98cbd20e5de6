"""When two times are one moment."""

SAME_TIME = 1e-12  # as a share of the time; times that differ by less do so by rounding
