"""Laws of life and repair, fitted to a plant's own records."""
