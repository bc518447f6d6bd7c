"""How the spectra lie in a parsed table.

`choice` decides whether they go `by_row`, `by_column` or are in `long` form. Columns may hold
several `frames` below each other.
"""
