"""A proved table of a model's corridor, to convert many readings."""
