"""The figure of an outlier detector."""

from typing import Any

from ramanprep.plot.style import BLUE, DOTS, GREY, RED, SQUARE, Axes, legend, resolve_axes, short

MAX_NAMED = 8
SMALLEST_SHOWN = 1e-3  # of a limit; a logarithmic axis has no zero


def outliers(detector: Any, X: Any, *, ax: Axes | None = None) -> Axes:
    """Draw Q against Hotelling's T2 for each row of `X`, and name the worst outliers.

    `detector` is a fitted `OutlierDetector`. To see the bands to blame, draw
    ``spectra(detector.residuals(X))``.
    """
    ax, table = resolve_axes(ax, SQUARE), detector.explain(X)
    table[["t2", "q"]] = table[["t2", "q"]].clip(lower=SMALLEST_SHOWN)
    ordinary, flagged = table[~table["outlier"]], table[table["outlier"]]
    dots = [
        ax.scatter(ordinary["t2"], ordinary["q"], color=BLUE, **DOTS),
        ax.scatter(flagged["t2"], flagged["q"], color=RED, marker="s", **DOTS),
    ]
    worst = flagged.assign(distance=flagged[["t2", "q"]].max(axis=1)).nlargest(
        MAX_NAMED, "distance"
    )
    for name, t2, q in worst[["t2", "q"]].itertuples():
        style: dict[str, Any] = {"ha": "center", "fontsize": "x-small", "parse_math": False}
        ax.annotate(short(name), (t2, q), (0, 5), textcoords="offset points", **style)
    ax.axhline(1, color=GREY, linestyle=":")
    ax.axvline(1, color=GREY, linestyle=":")
    ax.set(
        xscale="log", xlabel="Hotelling's T$^2$ / limit", yscale="log", ylabel="Q residual / limit"
    )
    ax.margins(0.12)
    legend(ax, dots, ["ordinary", "outlier"])
    return ax
