"""Straight lines that agree with every row."""
