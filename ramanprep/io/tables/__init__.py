"""Tables of numbers, whose layout has to be worked out: text, workbooks and NumPy arrays.

Text passes through `syntax` (delimiter and decimal mark), `block` (where the numbers lie),
`parsing` and `table`. Then one of the `dialects` reads the table, or `layout` decides whether it
goes `by_row`, `by_column` or is `long`. A sheet of a `workbook` takes the same way.
"""
