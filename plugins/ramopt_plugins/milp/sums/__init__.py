"""The route through a model's sums: branch and bound on Lagrangian bounds, with no solver."""
