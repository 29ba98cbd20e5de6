"""The layout of drawings: `summary` makes one small enough to read, and `svg` draws it."""
