"""Thermo OMNIC files: one spectrum (spa) or a group of them (spg).

A directory lists the blocks by their kind. Each spectrum has a header and a block of intensities;
interferograms, backgrounds and pictures are blocks of other kinds.
"""

from collections import defaultdict

import numpy as np

from ramanprep.io.errors import FormatError, decoding
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.binary import array_at, field_at, fields_at, text_of
from ramanprep.io.instruments.support.measurement import (
    charge_parts,
    laser_of_wavenumber,
    warn_of_technique,
)
from ramanprep.io.spectra import Spectra

TITLE_AT, N_BLOCKS_AT, DIRECTORY_AT, ENTRY_BYTES = 30, 294, 304, 16
HEADER, INTENSITIES, TITLE = 2, 3, 107
LASER_IN_HEADER_AT = 96
UNITS = {1: "cm-1", 32: "cm-1", 3: "nm"}
RAMAN_INTENSITY = 31
OTHER_QUANTITIES = {11: "reflectance", 12: "log(1/R)", 15: "an infrared single beam"}
OTHER_QUANTITIES |= {16: "transmittance", 17: "absorbance", 20: "Kubelka-Munk units"}
OTHER_QUANTITIES |= {21: "reflectance", 22: "an interferogram", 26: "a photoacoustic signal"}


def recognise(source: Source) -> bool:
    return source.head.startswith(b"Spectral Data File") and b"\0" in source.head


def _read_spectrum(data: bytes, header: int, block: tuple[int, int], title: str) -> Spectra:
    n_points, unit, quantity, first, last = fields_at(data, "<4xIB3xB3xff", header)
    start, size = block
    if size != 4 * n_points:
        raise FormatError(
            f"its header claims {n_points} points, but its data hold {size // 4}. It is damaged, "
            "or of an unknown version: export it as CSV."
        )
    warn_of_technique(OTHER_QUANTITIES.get(quantity))
    laser = laser_of_wavenumber(field_at(data, "<f", header + LASER_IN_HEADER_AT))
    return Spectra(
        array_at(data, "<f4", n_points, start),
        np.linspace(first, last, n_points),
        UNITS.get(unit, "arbitrary"),
        names=np.array([title]) if title else None,
        laser_nm=laser if quantity == RAMAN_INTENSITY else None,
        metadata={"format": "Thermo OMNIC"},
    )


def read(source: Source) -> list[Spectra]:
    data = source.path.read_bytes()
    blocks = defaultdict(list)
    for entry in range(field_at(data, "<H", N_BLOCKS_AT)):
        kind, start, size = fields_at(data, "<HII", DIRECTORY_AT + ENTRY_BYTES * entry)
        blocks[kind].append((start, size))
    if len(blocks[HEADER]) != len(blocks[INTENSITIES]):
        raise FormatError("its headers and its spectra do not pair up. Export it as CSV.")
    charge_parts(len(blocks[HEADER]), source.budget)
    source.budget.charge_values(sum(size // 2 for _, size in blocks[INTENSITIES]))
    title_starts = [start for start, _ in blocks[TITLE]]
    if len(title_starts) != len(blocks[HEADER]):
        title_starts = [TITLE_AT] * len(blocks[HEADER])
    with decoding("OMNIC"):
        return [
            _read_spectrum(data, header, block, text_of(field_at(data, "256s", title)))
            for (header, _), block, title in zip(
                blocks[HEADER], blocks[INTENSITIES], title_starts, strict=True
            )
        ]


FORMAT = Format("Thermo OMNIC", recognise, read, "spa, spg", "Not series (srs) or maps.")
