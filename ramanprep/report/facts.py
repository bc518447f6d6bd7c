"""What a data set holds, in a few named facts."""

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.plot.data import is_quantity, split_classes
from ramanprep.report.wording import count, count_spectra, describe_axis, listing


def _describe_labels(labels: Array) -> str:
    if is_quantity(labels):
        return f"values from {np.nanmin(labels):.6g} to {np.nanmax(labels):.6g}"
    return listing([f"{label} ({len(rows)})" for label, rows in split_classes(labels).items()])


def _describe_values(X: Array) -> dict[str, str]:
    finite = np.isfinite(X)
    low, high = X.min(where=finite, initial=np.inf), X.max(where=finite, initial=-np.inf)
    missing, blank = finite.size - np.count_nonzero(finite), np.count_nonzero(~X.any(axis=1))
    incomplete = count_spectra(np.count_nonzero(~finite.all(axis=1)))
    return {
        "Intensities": f"{low:.6g} to {high:.6g}" if finite.any() else "",
        "Missing": f"{count(missing, 'value')} in {incomplete}" if missing else "",
        "All zero": count_spectra(blank) if blank else "",
    }


def describe(spectra: Spectra, n_spectra: int | None = None) -> dict[str, str]:
    """The facts that apply, by name. `spectra` may be a sample of `n_spectra`."""
    sampled = n_spectra not in (None, len(spectra))
    values = _describe_values(spectra.X)
    facts = {
        "Format": str(spectra.metadata.get("format", "")),
        "Files": f"{len(spectra.sources):,}" if len(spectra.sources) > 1 else "",
        "Spectra": f"{n_spectra or len(spectra):,}",
        "Axis": describe_axis(spectra),
        "Laser": f"{spectra.laser_nm:.6g} nm" if spectra.laser_nm else "",
        "Map": "{} lines of {} points".format(*spectra.map_shape) if spectra.map_shape else "",
        **{f"{name} (in a sample)" if sampled else name: text for name, text in values.items()},
    }
    if spectra.positions is not None and np.isfinite(spectra.positions).all():
        spans = zip("xyz", spectra.positions.min(0), spectra.positions.max(0), strict=False)
        facts["Stage"] = ", ".join(
            f"{name} {low:.6g}" + (f" to {high:.6g}" if high > low else "")
            for name, low, high in spans
        )
    if spectra.names is not None and not sampled:
        facts["Names"] = listing(spectra.names.tolist())
    if spectra.labels is not None:
        facts["Labels"] = _describe_labels(spectra.labels)
    if spectra.groups is not None:
        facts["Groups"] = f"{len(np.unique(spectra.groups)):,}"
    facts["Other columns"] = ", ".join(spectra.annotations)
    facts["Columns used"] = str(spectra.column_use or "")
    return {name: text for name, text in facts.items() if text}
