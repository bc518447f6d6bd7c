"""LabSpec's XML export: the tree of records, and after it a matrix of the intensities."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.errors import decoding
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.labspec import tree
from ramanprep.io.instruments.support.markup import numbers_in, parse_xml
from ramanprep.io.instruments.support.measurement import charge_parts
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import decode


def recognise(source: Source) -> bool:
    return source.opening.lstrip().startswith("<") and "<LSX_Data" in source.opening


def _read_array(element: Element) -> Array:
    values = numbers_in(element.text)
    if len(values) != int(element.get("Size", len(values))):
        raise tree.unknown_variant(f"a list has {len(values)} of {element.get('Size')} values")
    return values


def _read_record(element: Element) -> Any:
    kind, text = int(element.attrib["Format"]), (element.text or "").strip()
    if kind == tree.TABLE:
        return tree.Table([(int(one.attrib["ID"], 16), _read_record(one)) for one in element])
    if kind == tree.ARRAY:
        return _read_array(element)
    try:
        return int(text) if kind == tree.INTEGER else float(text) if kind == tree.REAL else text
    except ValueError:  # such as Windows' 1.#INF
        return text


def read(source: Source) -> list[Spectra]:
    with decoding("LabSpec XML"):
        text = decode(source.path.read_bytes(), source.options.encoding)
        document = parse_xml(text, source.budget)
        roots, matrices = document.findall("LSX_Tree"), document.findall("LSX_Matrix")
        if len(roots) != len(matrices):
            raise tree.unknown_variant("it lacks the matrix of intensities")
        charge_parts(len(roots), source.budget)
        parts = []
        for root, matrix in zip(roots, matrices, strict=True):
            rows = np.array([_read_array(row) for row in matrix])
            if [int(row.get("Index", i)) for i, row in enumerate(matrix)] != [*range(len(rows))]:
                raise tree.unknown_variant("its rows are out of order")
            parts.append(tree.to_spectra(_read_record(root), rows.ravel()))
            if parts[-1].X.shape != rows.shape:
                raise tree.unknown_variant("its rows do not fit the spectral axis")
        return parts


FORMAT = Format("Horiba LabSpec XML", recognise, read, "xml")
