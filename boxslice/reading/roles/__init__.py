"""Which column is x, y or a bar."""
