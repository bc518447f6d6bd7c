"""How long must a detector collect light until the classes can be told apart?"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline

from ramanprep._core.folds import reusable
from ramanprep._core.seeds import as_generator
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep._core.wavenumbers import resolve_axis
from ramanprep.models import PCALDA
from ramanprep.scale import SpectrumNormalizer
from ramanprep.simulate import CCD
from ramanprep.simulate.inputs import as_irradiance
from ramanprep.study._parallel import run_tasks
from ramanprep.study.design import classifies
from ramanprep.study.display import Printable
from ramanprep.study.result import StudyResult
from ramanprep.study.run import run_study

DEFAULT_LEVEL = 0.95


class ExposureResult(Printable):
    """What `exposure_study` found. Print it for a summary.

    Attributes
    ----------
    sensitivity, specificity : DataFrame
        A row per exposure, in ascending order, and a column per class.
    studies : dict
        The `StudyResult` at each exposure, with its confidence intervals.
    """

    def __init__(self, studies: dict[float, StudyResult]) -> None:
        self.studies = studies
        exposures = pd.Index(list(studies), name="exposure")
        self.sensitivity, self.specificity = (
            pd.DataFrame([study.metrics[rate] for study in studies.values()], exposures)
            for rate in ("sensitivity", "specificity")
        )

    def shortest_exposure(self, level: float = DEFAULT_LEVEL) -> float | None:
        """The first exposure at which every sensitivity and specificity reaches `level`, if any."""
        check_number("level", level, above=0, at_most=1)
        reached = ((self.sensitivity >= level) & (self.specificity >= level)).all(axis=1)
        return float(reached.idxmax()) if reached.any() else None

    def _sections(self) -> list[str | pd.DataFrame]:
        rates = {"sensitivity": self.sensitivity, "specificity": self.specificity}
        shortest = self.shortest_exposure()
        found = "none of these" if shortest is None else f"{shortest:g} s"
        return [
            "Simulated classification against exposure in seconds",
            pd.concat(rates, axis=1).map("{:.1%}".format),
            f"Shortest exposure at which all reach {DEFAULT_LEVEL:.0%}: {found}",
        ]


def _classes_and_light(irradiances: Any) -> tuple[Array, Array]:
    labels = irradiances.index if isinstance(irradiances, pd.DataFrame) else None
    if isinstance(irradiances, Mapping):
        labels, irradiances = list(irradiances), list(irradiances.values())
    if isinstance(irradiances, list | tuple) and len({np.shape(row) for row in irradiances}) > 1:
        raise ValueError(
            "All irradiances must have the same channels; resample them onto one axis."
        )
    light = as_irradiance(irradiances)
    if light.ndim != 2 or len(light) < 2:
        raise ValueError(
            "irradiances must hold one spectrum for each of at least two classes, as a dict or "
            f"as the rows of an array; got the shape {light.shape}."
        )
    return np.arange(len(light)) if labels is None else np.asarray(labels), light


def _sorted_exposures(exposures: Any) -> list[float]:
    listed = np.ravel(exposures).tolist()
    if not listed:
        raise ValueError("exposures is empty; give the times to try, in seconds.")
    for exposure in listed:
        check_number("each of exposures", exposure, above=0)
    return sorted(set(map(float, listed)))


def _simulate_and_study(
    estimator: Any, ccd: CCD, light: Array, y: Array, cv: Any, acquisition: dict[str, Any]
) -> StudyResult:
    X = ccd.acquire(light.repeat(len(y) // len(light), axis=0), **acquisition)
    axis = acquisition["wavenumbers"]
    return run_study(estimator, X if axis is None else pd.DataFrame(X, columns=axis), y, cv=cv)


def exposure_study(
    irradiances: Any,
    ccd: CCD,
    exposures: Any,
    *,
    estimator: Any = None,
    n_spectra: int = 50,
    cv: Any = None,
    wavenumbers: Any = None,
    laser_nm: float | None = None,
    random_state: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ExposureResult:
    """Simulate and classify spectra at each exposure, after Barton (2018), chapter 5.

    Parameters
    ----------
    irradiances : dict by class, or array-like of shape (n_classes, n_channels)
        Photons per second in each channel, for instance from `estimate_irradiance`. A DataFrame's
        index names the classes.
    ccd : CCD
    exposures : array-like
        The times to try, in seconds.
    estimator : classifier, optional
        It gets raw counts. By default Barton's: area normalisation, then ``PCALDA(0.95)``.
    n_spectra : int, default=50
        Spectra of each class at each exposure.
    cv : int or splitter, optional
        As in `run_study`: leave-one-out by default.
    wavenumbers, laser_nm : optional
        The axis in cm-1 and the laser in nm, which a quantum efficiency curve needs.
    random_state : int, Generator or None, default=0
    n_jobs : int, optional
        Number of exposures to run at once.
    progress : bool, optional
        Force the progress bar on or off.

    Returns
    -------
    ExposureResult
        With ``sensitivity``, ``specificity`` and ``shortest_exposure(level)``.

    Notes
    -----
    The spectra of a class differ only by the detector's noise. Real samples also differ from one
    another, so expect to need a longer exposure. With 50 spectra, a rate near 95% has a standard
    error of 3 points: raise `n_spectra` to settle a close call.

    Examples
    --------
    >>> light = {"healthy": [100, 300, 100, 200], "tumour": [100, 300, 130, 200]}
    >>> result = exposure_study(light, CCD(read_noise=5), [0.1, 1, 30], n_spectra=20)
    >>> result.shortest_exposure(0.95)
    30.0
    """
    if not isinstance(ccd, CCD):
        raise TypeError(f"ccd must be a CCD, such as CCD.preset('idus'); got {ccd!r:.60}.")
    if estimator is None:
        estimator = make_pipeline(SpectrumNormalizer("area"), PCALDA())
    if not classifies(estimator):
        raise TypeError("An exposure study needs a classifier, such as PCALDA(), not a regressor.")
    check_number("n_spectra", n_spectra, at_least=2, integer=True)
    classes, light = _classes_and_light(irradiances)
    times = _sorted_exposures(exposures)
    optics = {
        "wavenumbers": resolve_axis(wavenumbers, irradiances, light.shape[1]),
        "laser_nm": laser_nm,
    }
    seeds = as_generator(random_state).integers(2**32, size=len(times)).tolist()

    shared = estimator, ccd, light, classes.repeat(n_spectra), reusable(cv)
    tasks = [
        (*shared, {"exposure": time, "random_state": seed, **optics})
        for time, seed in zip(times, seeds, strict=True)
    ]
    studies = run_tasks(_simulate_and_study, tasks, n_jobs, "Exposures", progress)
    return ExposureResult(dict(zip(times, studies, strict=True)))
