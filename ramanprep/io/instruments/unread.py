"""Files that are known by their first bytes but not read, each with the way out."""

from ramanprep.io.errors import NoNumbersError
from ramanprep.io.format import Source

PICKLE = "a pickle, and unpickling could run code. Save the spectra as CSV or npz"
SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old Office file such as .xls, or an instrument's file in the same "
    "container, such as Renishaw's .wxd or Shimadzu's .spc. Save it as .xlsx or CSV",
    b"WIT_": "a WITec file of an unknown version. Export its spectra as a table, SPC or MATLAB",
    b"LabSpec": "a LabSpec file of an unknown version. Export it as text or SPC",
    b"NGSNextGen": "a LabSpec 5 file (.ngs, .ngc). Export it as text or SPC",
    b"Spectral Exte File": "an OMNIC series or map. Split it into .spa files, or export it as CSV",
    b"PEPE": "a PerkinElmer file (.sp, .fsm). Export it as CSV, JCAMP-DX or SPC",
    b"AVS8": "an Avantes AvaSoft file. Export it as text",
    b"\x01\xb0\x93\xff": "an NT-MDT file. Export its spectra as text or MATLAB",
    b"\x80\x04\x95": PICKLE,
    b"\x80\x05\x95": PICKLE,
}


def refuse_unread(source: Source) -> None:
    for signature, kind in SIGNATURES.items():
        if source.head.startswith(signature) and b"\0" in source.head:
            raise NoNumbersError(f"this is {kind}.")
