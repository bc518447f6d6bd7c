"""Any table, workbook, archive or sample sheet gives spectra or a ValueError that names it.

test_fuzzing.py tries seeded mutations. For a longer search, install atheris and run
``python -m tests.io.fuzzing -max_total_time=300``.
"""

import gzip
import io
import sys
import tempfile
import warnings
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl

import ramanprep as rp
from tests.io.data import AXIS, LABELS, NAMES, X, in_columns, in_long_form, in_rows, saved, text

SHEET_XML = "xl/worksheets/sheet1.xml"
OPTIONS = [{}] * 4 + [{"layout": layout} for layout in ("rows", "columns", "long")]
OPTIONS += [{"has_axis": False}, {"resample": True}, {"variable": "all"}, {"skip_rows": 2}]
HEADERS = [
    "ORIGIN\tJASCO\nXUNITS\tNANOMETERS\nNPOINTS\t20\n",
    "#Acq. time (s)=\t1\n#AxisType[1]=Spectr\n#AxisUnit[1]=1/cm\n#AxisType[2]=X\n",
    "[Header]\nSizeX = 1\nSizeY = 1\nSizeGraph = 20\nScanWidth = 2\nScanHeight = 2\n[Data]\n",
    "[SpectrumHeader]\nTitle = a\nSpectrumSize = 20\n[SpectrumData]\n",
    "Number of Pixels in Spectrum: 20\n>>>>>Begin Spectral Data<<<<<\n",
    "Exposure Time (secs): 1\nWavelength (nm): 450\n",
    "File Version\tBWSpec\nRaman Shift\tRaw data #1\n",
    "ENLIGHTEN Version\t4\nPixel Count\t20\nWavenumber\tProcessed\n",
    "##NAMES=Quartz\n",
]
SMALL, SHORT = X[:3, :20], AXIS[:20]
DATA = text([["name", *SHORT], *in_rows([f"{name}_1" for name in NAMES], spectra=X[:, :20])])


@cache
def workbook_parts():
    book = openpyxl.Workbook()
    for row in [["shift", "a", "b", "c"], *in_columns(SMALL[:, :5], SHORT[:5])]:
        book.active.append(row)
    with zipfile.ZipFile(io.BytesIO(saved(book.save))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def as_workbook(sheet):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (workbook_parts() | {SHEET_XML: sheet}).items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def seeds(folder):
    """Valid inputs. The first byte says how the rest is read, and the second picks the options."""
    rp.Spectra(SMALL, SHORT, labels=LABELS[:3]).write(folder / "own.csv")
    tables = [
        text([["shift", "raw", "dark", "processed"], *in_columns(SMALL, SHORT)], ";"),
        text([["Group", "Mouse", *SHORT], *in_rows("aab", "xyz", spectra=SMALL)]),
        text([["id", "shift", "counts"], *in_long_form(NAMES)[:80]]),
        text(in_columns(SMALL, np.arange(20)) * 2, " "),
        text([[value] for value in (120, 2000, 200, 1, 2, 4, *X[:3].ravel())]),
        "Dash Output\nID,Note,CCD C0,CCD C1,Pixel Count\n1,a,800,1,3,5,6,7\n",
        *(header + text(in_columns(SMALL[:1], SHORT), "\t") for header in HEADERS),
    ]
    files = [table.encode() for table in tables] + [
        (folder / "own.csv").read_bytes(),
        gzip.compress(tables[0].encode(), mtime=0),
        saved(np.save, SMALL),
        saved(np.savez, X=SMALL, wavenumbers=SHORT, y=LABELS[:3]),
        as_workbook(workbook_parts()[SHEET_XML]),
    ]
    sheets = [
        [["file", "conc", "rat"], *([f"{name}_1", i / 2, i // 2] for i, name in enumerate(NAMES))],
        [["Sample", "Group"], *zip(NAMES, LABELS, strict=True)],
    ]
    return [
        *(b"f\0" + content for content in files),
        *(b"s\0" + text(sheet).encode() for sheet in sheets),
        b"x\0" + workbook_parts()[SHEET_XML],
    ]


def check(folder, data):
    """Whether the input was read; raises if it was neither read nor properly refused."""
    kind, choice, content = data[:1], sum(data[1:2]), data[2:]
    path, options = folder / "input.txt", OPTIONS[choice % len(OPTIONS)]
    path.write_bytes(as_workbook(content) if kind == b"x" else content)
    if kind == b"s":
        (folder / "data.csv").write_text(DATA)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            rp.read(folder / "data.csv", labels=path) if kind == b"s" else rp.read(path, **options)
        except ValueError as error:
            assert "input.txt" in str(error)
            return False
    return True


if __name__ == "__main__":
    import atheris

    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("ramanprep.io") else ():
            if getattr(value, "__module__", None) == name:
                for function in vars(value).values() if isinstance(value, type) else [value]:
                    function = getattr(function, "func", getattr(function, "__wrapped__", function))
                    if hasattr(function, "__code__"):
                        atheris.instrument_func(function)
    with tempfile.TemporaryDirectory() as temporary:
        work, corpus = Path(temporary), Path(temporary, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds(work)):
            (corpus / str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, str(corpus)], lambda data: check(work, data))
        atheris.Fuzz()
