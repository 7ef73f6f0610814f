"""Rows in memory, exact and as floats; formula columns; noise."""
