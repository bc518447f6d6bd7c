"""Tables of numbers, whose layout has to be worked out: text, workbooks and NumPy arrays.

Text passes through `syntax` (delimiter and decimal mark), `block` (where the numbers lie),
`parsing` and `table`. Then one of the `dialects` reads the table, or else one of the plain
`layouts`, and `signals` keeps the processed column. A sheet of a `workbook` takes the same way.
"""
