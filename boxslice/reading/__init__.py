"""From bytes to measurements."""
