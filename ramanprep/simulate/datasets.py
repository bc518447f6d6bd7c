"""Labelled data sets with known truth."""

import math
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import softmax

from ramanprep._core.seeds import as_generator
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.simulate._compounds import (
    GLYCOGEN,
    LIPID,
    NUCLEIC_ACID,
    PROTEIN,
    resolve_compounds,
)
from ramanprep.simulate._experiment import Experiment

CELL_COMPOUNDS = (PROTEIN, LIPID, NUCLEIC_ACID, GLYCOGEN)
# Class 1 is denser, and for its protein has more nucleic acid and less lipid and glycogen.
CELL_CLASSES = np.array([[1.0, 0.40, 0.25, 0.12], [1.4, 0.46, 0.46, 0.13]])
MIXTURE_COMPOUNDS = (NUCLEIC_ACID, PROTEIN, LIPID)


def make_raman_classification(
    n_spectra: int = 100,
    n_channels: int | None = None,
    *,
    n_replicates: int = 5,
    bands: Any = None,
    spectra: Any = None,
    wavenumbers: Any = None,
    return_X_y: bool = False,
    random_state: Any = None,
    **conditions: Any,
) -> Any:
    """Simulate spectra of subjects from several classes, by default two kinds of cell.

    Parameters
    ----------
    n_spectra : int, default=100
        Shared evenly among the classes.
    n_channels : int, optional
        By default as many as `spectra` or `wavenumbers` have, or else 1024.
    n_replicates : int, default=5
        Spectra of each subject.
    bands : list of lists of (position, width, height), optional
        The Lorentzian bands of each class; position and full width in cm-1.
    spectra : array-like of shape (n_classes, n_channels), optional
        Instead of `bands`, a low-noise spectrum of each class. Negative values count as 0.
    wavenumbers : array-like of shape (n_channels,), optional
        By default the column labels of `spectra`, or 400 to 1800 cm-1, widened to hold `bands`.
    return_X_y : bool, default=False
        Return only ``(X, y)``.
    random_state : int, Generator or RandomState, optional

    Other Parameters
    ----------------
    ccd : CCD, default=CCD(dark_current=0.05, read_noise=6, gain=2, cosmic_ray_rate=1e-4)
    exposure : float, default=10
        Seconds of each acquisition.
    n_acquisitions : int, default=1
        Acquisitions averaged into each spectrum.
    laser_nm : float, default=785
        It places the axis on the detector's quantum efficiency curve, if there is one.
    peak_irradiance : float or None, default=200
        Photons per second at the tallest band. None takes `spectra` or the heights of `bands`
        as photons per second.
    fluorescence, substrate : float, default=2 and 0
        Mean heights of the two backgrounds, in units of the tallest band.
    substrate_spectrum : array-like of shape (n_channels,), optional
        The shape of the substrate's background. Glass-like by default.
    variation : float, default=0.08
        Relative spread of each compound's amount. Brightness varies twice as much and the
        backgrounds four times; parts of the axis vary against each other a fifth as much. Half
        of the variance is between subjects, half within them.
    drift : float, default=0.3
        Standard deviation of the axis error between subjects, in cm-1.
    spikes_per_spectrum : float, optional
        Mean number of cosmic rays. By default it follows `ccd` and `exposure` (about 0.25).
    interpolation : {"linear", "cubic", "sinc"}, optional
        Record on channels that are evenly spaced in wavelength, and interpolate onto the axis, as
        the software of many instruments does. That correlates the noise and widens the spikes.
        ``spikes`` then holds their ringing too, and ``spike_mask`` the channels that lie within
        one detector channel of a hit.
    oversampling : float, default=1
        With `interpolation`, the mean number of channels of ``X`` to one of the detector.

    Returns
    -------
    data : Bunch
        ``X``, ``y`` (0, 1, ...), ``groups`` (the subject), ``wavenumbers``, and the truth:
        ``X = clean + baseline + spikes + noise``, all in counts and of the shape
        (n_spectra, n_channels); ``spike_mask``; and ``shifts``, each spectrum's drift.
        The baseline holds the backgrounds, the mean dark signal and the bias.

    Notes
    -----
    The default cells are mixed from protein, lipid, nucleic acid and glycogen. Class 1 is denser,
    so it is brighter, and it is richer in nucleic acid. The background fills the first principal
    components, so `PCALDA` needs more of them on the raw spectra than on corrected ones.

    Examples
    --------
    >>> data = make_raman_classification(60, random_state=0)
    >>> data.X.shape, len(set(data.groups))
    ((60, 1024), 12)
    """
    experiment, rng = Experiment.from_conditions(conditions), as_generator(random_state)
    compounds = resolve_compounds(bands, spectra, wavenumbers, n_channels, CELL_COMPOUNDS)
    built_in = bands is None and spectra is None
    classes = CELL_CLASSES if built_in else np.eye(compounds.n_compounds)
    groups = _subjects(n_spectra, n_replicates, len(classes))
    if not built_in and not 2 <= len(classes) <= n_spectra:
        raise ValueError(
            f"bands or spectra must describe at least 2 classes, and at most n_spectra="
            f"{n_spectra}; got {len(classes)}. Give one spectrum per class, such as its mean."
        )
    y = groups % len(classes)
    amounts = classes[y] * experiment.factors(rng, groups, classes.shape[1])
    shifts = rng.standard_normal(groups.max() + 1)[groups]
    data = experiment.record(compounds, amounts, classes, groups, shifts, rng)
    data.update(y=y, groups=groups)
    return (data.X, y) if return_X_y else data


def make_raman_regression(
    n_spectra: int = 100,
    n_channels: int | None = None,
    *,
    n_replicates: int = 5,
    target_range: tuple[float, float] = (0.0, 0.3),
    bands: Any = None,
    spectra: Any = None,
    wavenumbers: Any = None,
    return_X_y: bool = False,
    random_state: Any = None,
    **conditions: Any,
) -> Any:
    """Simulate replicate spectra of mixtures; ``y`` is the fraction of the first compound.

    `bands` or `spectra` describe the pure compounds, by default nucleic acid, protein and lipid.
    Each sample draws its ``y`` uniformly from `target_range`, and the other compounds share the
    rest at random. The other parameters and the result are those of
    `make_raman_classification`, with ``concentrations`` of the shape (n_spectra, n_compounds).

    Examples
    --------
    >>> X, y = make_raman_regression(40, 500, return_X_y=True, random_state=0)
    >>> X.shape, bool(y.max() <= 0.3)
    ((40, 500), True)
    """
    experiment, rng = Experiment.from_conditions(conditions), as_generator(random_state)
    compounds = resolve_compounds(bands, spectra, wavenumbers, n_channels, MIXTURE_COMPOUNDS)
    if compounds.n_compounds < 2:
        raise ValueError("bands or spectra must describe at least 2 compounds to mix; got 1.")
    low, high = _pair("target_range", target_range, at_least=0, at_most=1)
    if low >= high:
        raise ValueError(f"target_range must run from low to high; got {target_range!r}.")
    groups, n_compounds = _subjects(n_spectra, n_replicates, 1), compounds.n_compounds
    target = rng.uniform(low, high, (groups.max() + 1, 1))
    others = rng.gamma(5, size=(len(target), n_compounds - 1))
    amounts = np.hstack([target, (1 - target) * others / others.sum(axis=1, keepdims=True)])[groups]
    shifts = rng.standard_normal(len(target))[groups]
    data = experiment.record(compounds, amounts, np.eye(n_compounds), groups, shifts, rng)
    data.update(y=amounts[:, 0].copy(), groups=groups, concentrations=amounts)
    return (data.X, data.y) if return_X_y else data


def make_raman_map(
    n_spectra: int | None = None,
    n_channels: int | None = None,
    *,
    map_shape: tuple[int, int] | None = None,
    domain_size: float = 3.0,
    bands: Any = None,
    spectra: Any = None,
    wavenumbers: Any = None,
    return_X_y: bool = False,
    random_state: Any = None,
    **conditions: Any,
) -> Any:
    """Simulate a map of compounds that form domains, scanned line by line.

    `map_shape` is (lines, points per line); by default the squarest grid of `n_spectra`, or of
    400. `domain_size` is the pixels over which the composition is smoothed. The other parameters
    and the result are those of `make_raman_regression`, but ``y`` is each pixel's main compound,
    ``groups`` its line, the axis drifts steadily during the scan, and ``map_shape`` comes back.

    Examples
    --------
    >>> data = make_raman_map(map_shape=(8, 10), random_state=0)
    >>> data.X.reshape(*data.map_shape, -1).shape
    (8, 10, 1024)
    """
    experiment, rng = Experiment.from_conditions(conditions), as_generator(random_state)
    compounds = resolve_compounds(bands, spectra, wavenumbers, n_channels, MIXTURE_COMPOUNDS)
    check_number("domain_size", domain_size, at_least=0)
    shape, n_compounds = _grid(n_spectra, map_shape), compounds.n_compounds
    pixels = np.arange(math.prod(shape))
    fields = gaussian_filter(rng.standard_normal((*shape, n_compounds)), domain_size, axes=(0, 1))
    fields = fields.reshape(-1, n_compounds) - fields.mean(axis=(0, 1))
    amounts = softmax(2 * fields / (fields.std() or 1), axis=1)
    ramp = (pixels - pixels.mean()) / (pixels.std() or 1)
    data = experiment.record(compounds, amounts, np.eye(n_compounds), pixels, ramp, rng)
    data.update(
        y=amounts.argmax(axis=1), groups=pixels // shape[1], concentrations=amounts, map_shape=shape
    )
    return (data.X, data.y) if return_X_y else data


def _subjects(n_spectra: int, n_replicates: int, n_classes: int) -> Array:
    """Each spectrum's subject, such that ``subject % n_classes`` gives classes of even size."""
    check_number("n_spectra", n_spectra, at_least=1, integer=True)
    check_number("n_replicates", n_replicates, at_least=1, integer=True)
    turn, label = np.divmod(np.arange(n_spectra), n_classes)
    return np.sort(turn // n_replicates * n_classes + label)


def _grid(n_spectra: int | None, map_shape: Any) -> tuple[int, int]:
    check_number("n_spectra", n_spectra, at_least=1, integer=True, also=[None])
    if map_shape is None:
        size = n_spectra or 400
        lines = max(n for n in range(1, math.isqrt(size) + 1) if size % n == 0)
        return lines, size // lines
    lines, points = _pair("map_shape", map_shape, at_least=1, integer=True)
    if n_spectra not in (None, lines * points):
        raise ValueError(f"map_shape={map_shape} does not hold n_spectra={n_spectra}; give one.")
    return int(lines), int(points)


def _pair(name: str, pair: Any, **limits: Any) -> tuple[Any, Any]:
    if np.shape(pair) != (2,):
        raise ValueError(f"{name} must be a pair of numbers; got {pair!r}.")
    for value in pair:
        check_number(f"Each value of {name}", value, **limits)
    return pair[0], pair[1]
