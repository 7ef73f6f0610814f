"""Formulas, and rules for models beyond the line."""
