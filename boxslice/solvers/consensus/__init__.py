"""Straight lines that agree with all rows but K."""
