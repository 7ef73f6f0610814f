"""What a Python program calls: the questions on any source of rows, and their results as tables."""
