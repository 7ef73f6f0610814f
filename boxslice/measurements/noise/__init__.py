"""Noise: each row's σ, single rows widened by it, and pooled rows in which it averages out."""
