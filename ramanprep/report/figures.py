"""Interactive figures, as the plain data that plotly.js draws.

plotly.js reads tags and entities in all its text, so every name and label is escaped here.
"""

from collections.abc import Iterable
from html import escape
from typing import Any, Self

import numpy as np
import pandas as pd

from ramanprep._core.blocks import sample_rows
from ramanprep._core.types import Array
from ramanprep._core.unusable import blocked_channels
from ramanprep.io import Spectra
from ramanprep.plot.data import lay_out_map, mean_spectrum
from ramanprep.plot.style import COLOURS, GREY, short

LASER_TAIL = 150  # cm-1; up to here, the laser line may outshine the bands
SAMPLE_ROWS = 256
DIGITS = 7
DASHES = ("solid", "dash", "dot")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
COLOUR_BAR = {"thickness": 12, "exponentformat": "power", "minexponent": 6}
AXIS_TITLES = {
    "cm-1": "Raman shift (cm⁻¹)",
    "nm": "Wavelength (nm)",
    "pixel": "Channel",
    "arbitrary": "Position on the axis",
}


def plain(text: Any) -> str:
    """Text that plotly.js shows as it is."""
    return escape(str(text), quote=False)


def numbers(values: Any) -> list[Any]:
    """Values for JSON, to a few digits, with None for what is not finite."""
    array = np.asarray(values, dtype=np.float64)
    if array.ndim > 1:
        return [numbers(row) for row in array]
    finite = np.isfinite(array).tolist()
    return [
        float(f"{value:.{DIGITS}g}") if known else None
        for value, known in zip(array.tolist(), finite, strict=True)
    ]


def colour(index: int) -> str:
    """The colour of the class or series at `index`, from a set that suits colour-blind readers."""
    return COLOURS[index % len(COLOURS)]


def beyond_laser(spectra: Spectra) -> Array:
    """The channels whose height should set the scale of a figure.

    They leave out unusable channels, and the tail of the laser line as far as its lowest point.
    """
    axis = spectra.axis if spectra.unit == "cm-1" else None
    shown = blocked_channels(spectra.X, axis) == 0
    if axis is not None and (tail := shown & (axis > 0) & (axis < LASER_TAIL)).any():
        heights = mean_spectrum(sample_rows(spectra.X, SAMPLE_ROWS))[tail]
        shown &= axis >= axis[tail][np.nan_to_num(heights, nan=np.inf).argmin()]
    return np.flatnonzero(shown) if shown.mean() > 0.25 else np.arange(len(shown))


class Figure:
    """One pair of axes. Each method adds to it and returns it.

    Series that are given an `index` differ in colour and in their dashes or symbols, so that they
    stay apart in print.
    """

    def __init__(self, x_title: str, y_title: str, *, height: int = 340) -> None:
        self.traces: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {
            "height": height,
            "xaxis": {"title": {"text": plain(x_title)}},
            "yaxis": {"title": {"text": plain(y_title)}},
            "shapes": [],
        }

    def _add(self, name: Any, **trace: Any) -> Self:
        self.traces.append({"name": plain(short(name)), "showlegend": str(name) != "", **trace})
        return self

    def line(self, x: Any, y: Any, name: Any = "", index: int = 0, **style: Any) -> Self:
        """Add a curve; `style` may give its ``color``, ``width`` and ``dash``."""
        dash = DASHES[index // len(COLOURS) % len(DASHES)]
        line = {"color": colour(index), "width": 1.4, "dash": dash} | style
        return self._add(name, x=numbers(x), y=numbers(y), mode="lines", line=line)

    def shade(self, x: Any, low: Any, high: Any, index: int = 0) -> Self:
        """Shade the area between two curves."""
        outline = {"x": numbers(np.r_[x, x[::-1]]), "y": numbers(np.r_[low, high[::-1]])}
        style = {"fill": "toself", "fillcolor": colour(index), "opacity": 0.18, "mode": "none"}
        return self._add("", **outline, **style, hoverinfo="skip")

    def points(
        self, x: Any, y: Any, name: Any = "", index: int = 0, *, labels: Iterable[Any] = ()
    ) -> Self:
        """Add markers, each of which shows one of `labels` on hover."""
        marker = {"color": colour(index), "symbol": SYMBOLS[index % len(SYMBOLS)], "size": 7}
        texts = [plain(label) for label in labels]
        style = {"mode": "markers", "marker": marker, "opacity": 0.8}
        return self._add(name, x=self._places(x), y=numbers(y), hovertext=texts, **style)

    def error_bars(self, half_width: float) -> Self:
        """Give the points that were added last a bar of this length above and below."""
        bars = {"type": "constant", "value": numbers([half_width])[0], "thickness": 1, "width": 0}
        self.traces[-1]["error_y"] = bars | {"color": GREY}
        return self

    def crosses(self, x: Any, y: Any, name: str, *, labels: Iterable[Any] = ()) -> Self:
        """Add points that are not to be trusted."""
        self.points(x, y, name, labels=labels)
        self.traces[-1]["marker"] = {"color": "black", "symbol": "x", "size": 8}
        return self

    def categories(self, names: Iterable[Any]) -> Self:
        """Put names along the x axis, in this order. `points` and `bars` then take names as x."""
        order = list(dict.fromkeys(map(plain, names)))
        self.layout["xaxis"] |= {"type": "category", "categoryarray": order}
        return self

    def _places(self, x: Any) -> list[Any]:
        return list(map(plain, x)) if "categoryarray" in self.layout["xaxis"] else numbers(x)

    def bars(self, categories: Any, y: Any, name: Any = "", index: int = 0) -> Self:
        x = self.categories(categories)._places(categories)
        return self._add(name, type="bar", x=x, y=numbers(y), marker={"color": colour(index)})

    def annotate(self, x: Any, y: Any, texts: Iterable[Any]) -> Self:
        """Write a text above each point."""
        style = {"mode": "text", "textposition": "top center", "cliponaxis": False}
        words = list(map(plain, texts))
        return self._add("", x=numbers(x), y=numbers(y), text=words, hoverinfo="skip", **style)

    def guide(self, *, x: float | None = None, y: float | None = None) -> Self:
        """Add a dotted line across the figure, at a limit or at zero."""
        along, across, place = ("x", "y", x) if y is None else ("y", "x", y)
        (place,) = numbers([place])
        ends = {f"{along}0": place, f"{along}1": place, f"{across}0": 0, f"{across}1": 1}
        line = {"color": GREY, "width": 1, "dash": "dot"}
        self.layout["shapes"].append({"type": "line", f"{across}ref": "paper", "line": line} | ends)
        return self

    def diagonal(self, low: float, high: float) -> Self:
        """Add the line on which x equals y."""
        self.line([low, high], [low, high], color=GREY, width=1, dash="dot")
        self.traces[-1]["hoverinfo"] = "skip"
        return self

    def scale_to(self, values: Any) -> Self:
        """Open on the range of `values`. A double click shows all."""
        finite = np.asarray(values)[np.isfinite(values)]
        if finite.size and (span := np.ptp(finite)):
            ends = finite.min() - 0.05 * span, finite.max() + 0.05 * span
            self.layout["yaxis"]["range"] = numbers(ends)
        return self

    def as_dict(self) -> dict[str, Any]:
        return {"traces": self.traces, "layout": self.layout}


def spectrum_figure(unit: str, y_title: str = "Intensity", *, height: int = 340) -> Figure:
    """An empty figure over a spectral axis in `unit`."""
    return Figure(AXIS_TITLES[unit], y_title, height=height)


def confusion_figure(counts: pd.DataFrame) -> Figure:
    """Counts by true class (rows) and predicted class, each shaded by its share of the row."""
    names, values = list(map(plain, counts.index)), counts.to_numpy()
    figure = Figure("Predicted class", "True class", height=380).categories(counts.index)
    figure.layout["yaxis"] |= {"type": "category", "autorange": "reversed"}
    return figure._add(
        "",
        type="heatmap",
        x=names,
        y=names,
        z=numbers(values / np.maximum(values.sum(axis=1, keepdims=True), 1)),
        zmin=0,
        zmax=1,
        text=values.tolist(),
        texttemplate="%{text}",
        hovertemplate="%{y} taken for %{x}: %{text}<extra></extra>",
        colorscale=[[0, "#f4f8fb"], [1, "#56B4E9"]],
        showscale=False,
    )


def is_map(spectra: Spectra) -> bool:
    return spectra.map_fast_axis is not None or min(spectra.map_shape or (1,)) > 1


def image_figure(image: Array, x: Array, y: Array, titles: list[str], value_title: str) -> Figure:
    """An image whose colours span the middle 99% of its values, on the pixel centres `x`, `y`."""
    figure = Figure(*titles, height=440)
    finite = image[np.isfinite(image)]
    low, high = numbers(np.percentile(finite, [0.5, 99.5])) if finite.size else (0, 0)
    figure._add(
        "",
        type="heatmap",
        x=numbers(x),
        y=numbers(y),
        z=numbers(image),
        colorscale="Viridis",
        colorbar={"title": {"text": plain(value_title), "side": "right"}} | COLOUR_BAR,
        hoverongaps=False,
        **({"zmin": low, "zmax": high} if low < high else {}),
    )
    # Downwards, as in the microscope's picture.
    figure.layout["yaxis"] |= {"autorange": "reversed", "constrain": "domain", "showgrid": False}
    figure.layout["xaxis"] |= {"constrain": "domain", "showgrid": False}
    if 0.2 * np.ptp(y) < np.ptp(x) < 5 * np.ptp(y):
        figure.layout["yaxis"]["scaleanchor"] = "x"
    return figure


def map_figure(spectra: Spectra, values: Any, title: str) -> Figure:
    """The image of one value per spectrum, on the stage's coordinates where they are known."""
    return image_figure(*lay_out_map(spectra, np.asarray(values, dtype=np.float64)), title)
