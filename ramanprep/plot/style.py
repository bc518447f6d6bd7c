"""The look that all figures share, and text that is never taken for mathematics."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ramanprep._core.extras import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444")
BLUE, RED = COLOURS[:2]
GREY = "#9AA3AD"
X_MARGIN = 0.01  # so that the frame hides no spike in the first channel
WIDE, SQUARE = (8.0, 3.6), (4.8, 4.2)
DOTS: dict[str, Any] = {"s": 26, "alpha": 0.85, "edgecolors": "white", "linewidths": 0.4}
MAX_LABEL_LENGTH = 40
AXIS_TITLES = {
    "cm-1": "Raman shift (cm$^{-1}$)",
    "nm": "Wavelength (nm)",
    "pixel": "Channel",
    "arbitrary": "Position on the axis",
}


def resolve_axes(ax: Axes | None, size: tuple[float, float] = WIDE) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    if ax is None:
        ax = import_extra("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[
            1
        ]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def colours(count: int) -> list[Any]:
    """A colour for each of `count` classes."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    scale = import_extra("matplotlib", "plot").colormaps["turbo"]
    return [scale((index + 0.5) / count) for index in range(count)]


def short(label: Any) -> str:
    """A label cut to a length that leaves room for the data."""
    text = " ".join(str(label).split())
    half = MAX_LABEL_LENGTH // 2
    return text if len(text) <= MAX_LABEL_LENGTH else f"{text[:half]}…{text[1 - half :]}"


def legend(ax: Axes, handles: Sequence[Any], labels: Iterable[Any]) -> None:
    """Put a legend where it hides nothing, with the labels exactly as they are."""
    texts = [short(label) for label in labels]
    place: dict[str, Any]
    if sum(len(text) + 6 for text in texts) <= 50:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": len(texts)}
    else:
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "ncols": len(texts) // 16 + 1}
    # Set afterwards, since matplotlib drops labels that start with an underscore.
    box = ax.legend(
        handles, ["x"] * len(texts), frameon=False, fontsize="small", borderaxespad=0, **place
    )
    for entry, text in zip(box.get_texts(), texts, strict=True):
        entry.set(text=text, parse_math=False)


def title(ax: Axes, text: Any) -> None:
    ax.set_title(short(text), loc="left", fontsize="medium", parse_math=False)


def label_spectrum(ax: Axes, unit: str, quantity: str = "Intensity") -> None:
    ax.set(xlabel=AXIS_TITLES[unit], ylabel=quantity)
    ax.margins(x=X_MARGIN)
