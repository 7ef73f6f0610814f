"""Workbooks: python-calamine reads the values, and a survey of the file finds what it would hide."""
