"""Reading and writing spectra."""

# `reading` hands each file to the `catalogue` of formats, which lie in `instruments` and `tables`.
# `datasets` joins the files and adds a sample sheet, and `columns` tells the labels and the groups.
from ramanprep.io.export import write_table
from ramanprep.io.reading import read
from ramanprep.io.spectra import Spectra

__all__ = ["Spectra", "read", "write_table"]
