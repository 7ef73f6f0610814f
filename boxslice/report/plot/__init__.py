"""Results as pictures. Only these files import matplotlib."""
