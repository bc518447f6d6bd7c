"""The columns that describe spectra, be they in a table, among arrays or in a sample sheet.

`annotations` gives them a type, `roles` tells which hold the names, the labels and the groups, and
`spelling` finds the slips of typing in those.
"""
