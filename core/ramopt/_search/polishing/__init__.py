"""Local search under limits, which the heuristics share."""
