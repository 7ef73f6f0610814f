"""Parse, differentiate and evaluate formulas."""
