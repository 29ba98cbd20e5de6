"""The compiled event loop. Importing any part of it loads Numba."""
