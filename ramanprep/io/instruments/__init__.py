"""The native files of instruments and their software, one module for each format."""

from ramanprep.io.instruments import (
    hdf5,
    jasco,
    jcamp,
    matlab,
    omnic,
    opus,
    sif,
    spc,
    spe,
    trivista,
    wdf,
    witec,
)
from ramanprep.io.instruments.labspec import binary as labspec_binary
from ramanprep.io.instruments.labspec import xml_export as labspec_xml

# The first that recognises a file reads it, so those without a signature come last.
FORMATS = (
    wdf.FORMAT,
    labspec_binary.FORMAT,
    witec.FORMAT,
    omnic.FORMAT,
    jasco.FORMAT,
    sif.FORMAT,
    opus.FORMAT,
    matlab.FORMAT,  # before HDF5, which its level 7.3 is
    hdf5.FORMAT,
    spe.FORMAT,
    spc.FORMAT,
    labspec_xml.FORMAT,
    trivista.FORMAT,
    jcamp.FORMAT,
)
