"""Typed settings: declared once on an attrs class, then read, checked, addressed by path and written."""
