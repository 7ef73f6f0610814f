"""Cells as numbers, one at a time and in bulk."""
