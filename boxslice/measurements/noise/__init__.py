"""Noise made into rectangles: each row widened, and pooled rows in which the noise averages out."""
