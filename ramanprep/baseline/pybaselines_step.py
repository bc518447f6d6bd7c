"""Any method of pybaselines as a pipeline step."""

import inspect
from typing import Any, Self

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice
from ramanprep.baseline._base import BaselineTransformer

OWN_PARAMETERS = ("method", "ignore", "anchor", "wavenumbers", "n_jobs")
NOT_PER_SPECTRUM = ("collab_pls",)  # would make a row depend on its batch
FEWEST_CHANNELS = 5


def _fitter_class() -> Any:
    return import_extra("pybaselines", "baselines").Baseline


class PybaselinesBaseline(BaselineTransformer):
    """Subtract the baseline of any method of pybaselines, which the "baselines" extra installs.

    Parameters
    ----------
    method : str, default="snip"
        Name of a method of ``pybaselines.Baseline``.
    ignore : (float, float), list of such pairs, or "auto", optional
        Regions in cm-1 that have no say in the baseline; None is an open end. "auto" stands for
        the unusable channels: the laser line, filter edges, bad ends and saturation.
    anchor : (float, float) or list of such pairs, optional
        Regions in cm-1 that hold no band. The baseline is bent through the spectrum there.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. It becomes ``x_data``.
    n_jobs : int, optional
        Number of threads. pybaselines holds the GIL for much of its work, so expect little gain.
    **options
        Passed to the method. They are parameters like the others: `set_params` and a search can
        change them, and can add ones that were not given here.

    Attributes
    ----------
    n_iter_ : int
        Iterations that the method reported for one training spectrum, or else 1.

    Notes
    -----
    The defaults are those of pybaselines, and no setting is learned. A constant spectrum, or one
    of fewer than five channels, is its own baseline. ``collab_pls`` is refused, because it
    would let the spectra of one batch affect each other.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> snip = PybaselinesBaseline("snip", max_half_window=20)
    >>> snip.fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    def __init__(
        self,
        method: str = "snip",
        *,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
        **options: Any,
    ) -> None:
        self.method = method
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs
        self._options = options

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters, the method's options among them."""
        return super().get_params(deep) | self._options

    def set_params(self, **params: Any) -> Self:
        """Set parameters; any unknown name is an option of the method, checked in `fit`."""
        own = {name: params.pop(name) for name in OWN_PARAMETERS if name in params}
        self._options = self._options | params
        return super().set_params(**own)

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _fit(self, X: Array) -> None:
        signatures = {
            name: inspect.signature(function).parameters
            for name, function in inspect.getmembers(_fitter_class(), inspect.isfunction)
            if not name.startswith("_") and name not in NOT_PER_SPECTRUM
        }
        check_choice("method", self.method, list(signatures))
        known = [
            name
            for name, parameter in signatures[self.method].items()
            if name not in ("self", "data") and parameter.kind is not parameter.VAR_KEYWORD
        ]
        for name in self._options:
            if name not in known:
                raise ValueError(
                    f"{name} is not an option of {self.method!r}, which takes {', '.join(known)}."
                )
        # One trial makes a bad value fail here, not in `transform`.
        self._choose_channels(X)
        sample, channels = self._training_sample(X)
        self.n_iter_ = self._estimate_segment(sample[:1], np.empty(sample[:1].shape), channels)

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> int:
        find_baseline = getattr(_fitter_class()(self._axis_of(channels)), self.method)
        most_steps = 1
        for spectrum, baseline in zip(block, out, strict=True):
            if len(spectrum) < FEWEST_CHANNELS or np.ptp(spectrum) == 0:
                baseline[:] = spectrum
                continue
            baseline[:], details = find_baseline(spectrum.copy(), **self._options)
            most_steps = max(most_steps, len(details.get("tol_history", ())))
        if not np.isfinite(out).all():
            raise ValueError(
                f"pybaselines' {self.method!r} gave NaN or infinity with the options "
                f"{self._options}. Change them, or choose another method."
            )
        return most_steps
