"""Models under noise: the least χ², and every solution that comes within Δ of it."""
