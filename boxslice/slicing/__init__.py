"""The slicing engine and its interval arithmetic. Knows no model."""
