"""Results as tables, JSON, CSV and pictures, rounded outward."""
