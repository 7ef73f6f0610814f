"""Everything that is special to the straight line."""
