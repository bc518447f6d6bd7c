"""Files that are known by their first bytes but not read, each with the way out."""

from ramanprep.io.errors import NoNumbersError
from ramanprep.io.format import Source

SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old Office file, such as .xls. Save it as .xlsx or CSV",
    b"WIT_": "a WITec project. Export its spectra as a table, SPC or MATLAB",
    b"LabSpec": "a LabSpec file. Export it as text or SPC",
    b"NGSNextGen": "a LabSpec file. Export it as text or SPC",
    b"\x89HDF": "an HDF5 file. Export its spectra as CSV or npz",
    b"\x80\x04\x95": "a pickle, and unpickling could run code. Save the spectra as CSV or npz",
    b"\x80\x05\x95": "a pickle, and unpickling could run code. Save the spectra as CSV or npz",
}


def refuse_unread(source: Source) -> None:
    for signature, kind in SIGNATURES.items():
        if source.head.startswith(signature) and b"\0" in source.head:
            raise NoNumbersError(f"this is {kind}.")
