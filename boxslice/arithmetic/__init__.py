"""Exact intervals, enclosures from mpmath.iv, and floats with proved margins."""
