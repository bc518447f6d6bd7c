"""Andor SIF files, through sif-parser."""

import io

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep.io.axes import is_counter
from ramanprep.io.errors import decoding
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra


class _EndingFile(io.BufferedReader):
    """Raises at the end of the file, where the package would wait for ever for a delimiter."""

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        if size and not data:
            raise EOFError("the header breaks off")
        return data


def recognise(source: Source) -> bool:
    return source.head.startswith(b"Andor Technology Multi-Channel")


def read(source: Source) -> list[Spectra]:
    sif_parser = import_extra("sif_parser", "formats")
    with decoding("SIF"), _EndingFile(io.FileIO(source.path)) as file:
        frames, info = sif_parser.np_open(file)
        width = frames.shape[2]
        parts = [(frames.reshape(-1, width), info.get("Calibration_data") or (0, 1))]
        if "Calibration_data_for_frame_1" in info:
            parts = [(X, info[f"Calibration_data_for_frame_{i}"]) for i, X in enumerate(frames, 1)]
        metadata = {
            key: value.decode("cp1252", errors="replace") if isinstance(value, bytes) else value
            for key, value in info.items()
            if isinstance(value, str | bytes | int | float) and value == value
            if not key.startswith("timestamp_of")
        }
        # The calibration is in nm even then; otherwise the laser's field holds a leftover.
        laser = metadata.get("RamanExWavelength") if b"Raman" in info["FrameAxis"] else None
        axes = [
            np.polynomial.polynomial.polyval(np.arange(1, width + 1), terms) for _, terms in parts
        ]
        return [
            Spectra(
                X,
                axis,
                "pixel" if is_counter(axis) else "nm",
                laser_nm=float(laser) if laser else None,
                metadata={**metadata, "format": "Andor SIF"},
            )
            for (X, _), axis in zip(parts, axes, strict=True)
        ]


FORMAT = Format("Andor SIF", recognise, read, "sif", needs_extra=True)
