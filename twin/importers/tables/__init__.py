"""Rows and columns, whatever file they come from, and what their headers and cells mean."""
