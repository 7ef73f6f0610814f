"""The slicing engine. Knows no model."""
