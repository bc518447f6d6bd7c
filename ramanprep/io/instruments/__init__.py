"""The native files of instruments and their software, one module for each format."""

from ramanprep.io.instruments import jcamp, matlab, opus, sif, spc, spe, wdf

# The first that recognises a file reads it, so those without a signature come last.
FORMATS = (
    wdf.FORMAT,
    sif.FORMAT,
    opus.FORMAT,
    matlab.FORMAT,
    spe.FORMAT,
    spc.FORMAT,
    jcamp.FORMAT,
)
