"""A study as data: read, extended, checked and written."""
