"""All other models."""
