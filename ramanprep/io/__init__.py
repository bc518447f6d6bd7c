"""Reading and writing spectra."""

from ramanprep.io.export import write_table
from ramanprep.io.reading import read
from ramanprep.io.spectra import Spectra

__all__ = ["Spectra", "read", "write_table"]
