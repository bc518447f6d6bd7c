"""The shapes of bands, with their derivatives and areas.

A band has four parameters: position, height, full width at half maximum and a `FORM`, which is
the Lorentzian share of a pseudo-Voigt or Voigt band and 1/q of a Breit-Wigner-Fano band. The
parameters of a window are those of its bands, then the offset and the slope of the background.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx

from ramanprep._core.jit import reordering_kernel
from ramanprep._core.types import Array

POSITION, HEIGHT, FWHM, FORM = range(4)
PER_BAND = 4
LORENTZIAN, GAUSSIAN, PSEUDO_VOIGT, VOIGT, FANO = range(5)
LN2 = math.log(2)
# Olivero and Longbothum: a Voigt width is a L + sqrt((1 - a)^2 L^2 + G^2), to 0.02%.
OLIVERO = 0.5346
FADDEEVA_TERMS = 20  # good to 1e-8


class Shape(NamedTuple):
    """The name of a shape; the name, start and limits of its form, if that is fitted."""

    name: str
    form: str | None
    start: float
    limits: tuple[float, float]


SHAPES = (
    Shape("lorentzian", None, 1.0, (1.0, 1.0)),
    Shape("gaussian", None, 0.0, (0.0, 0.0)),
    Shape("pseudo-voigt", "lorentzian share", 0.5, (0.0, 1.0)),
    Shape("voigt", "lorentzian share", 0.5, (0.0, 0.9999)),  # at 1 the Gaussian has no width
    Shape("bwf", "asymmetry", 0.0, (-1.0, 1.0)),
)


def _weideman_series(n_terms: int) -> tuple[float, Array]:
    """The scale and coefficients of Weideman's (1994) series for the Faddeeva function."""
    scale = math.sqrt(n_terms / math.sqrt(2))
    angles = np.pi * np.arange(1 - 2 * n_terms, 2 * n_terms) / (2 * n_terms)
    t = scale * np.tan(angles / 2)
    with np.errstate(under="ignore"):
        values = np.exp(-(t**2)) * (scale**2 + t**2)
    return scale, np.cos(np.outer(np.arange(n_terms, 0, -1), angles)) @ values / (4 * n_terms)


SERIES_SCALE, SERIES = _weideman_series(FADDEEVA_TERMS)


@reordering_kernel
def _faddeeva(real: float, imaginary: float) -> tuple[float, float, float]:
    """The real part of w(z), and its derivatives by the real and the imaginary part of z."""
    across = SERIES_SCALE + imaginary
    norm = 1 / (across * across + real * real)
    u = complex(across * norm, real * norm)  # 1 / (scale - iz)
    ratio = 2 * SERIES_SCALE * u - 1
    series = slope = 0j
    for term in range(FADDEEVA_TERMS):
        slope = slope * ratio + series
        series = series * ratio + SERIES[term]
    w = u * (2 * series * u + 1 / math.sqrt(math.pi))
    by_iz = u * u * (4 * u * (series + SERIES_SCALE * slope * u) + 1 / math.sqrt(math.pi))
    return w.real, -by_iz.imag, -by_iz.real


@reordering_kernel
def evaluate(x: Array, shapes: Array, parameters: Array, model: Array, jacobian: Array) -> None:
    """Fill in the `model` on the ascending axis `x`, and its derivative by each parameter.

    The derivative by a height is that band at unit height.
    """
    n, last = len(x), PER_BAND * len(shapes)
    middle, per_half_window = (x[0] + x[n - 1]) / 2, 2 / (x[n - 1] - x[0])
    offset, slope = parameters[last], parameters[last + 1]
    for i in range(n):
        jacobian[last, i] = 1.0
        jacobian[last + 1, i] = (x[i] - middle) * per_half_window
        model[i] = offset + slope * jacobian[last + 1, i]
    for band in range(len(shapes)):
        first, shape = PER_BAND * band, shapes[band]
        position, height = parameters[first + POSITION], parameters[first + HEIGHT]
        per_half_width, form = 2 / parameters[first + FWHM], parameters[first + FORM]
        # Each shape is a function of s, the distance from the position in half widths.
        s, unit = jacobian[first + FWHM], jacobian[first + HEIGHT]
        by_s, by_form = jacobian[first + POSITION], jacobian[first + FORM]
        for i in range(n):
            s[i] = (x[i] - position) * per_half_width
        if shape in (LORENTZIAN, FANO):
            asymmetry = form if shape == FANO else 0.0
            for i in range(n):
                skew, lorentz = 1 + asymmetry * s[i], 1 / (1 + s[i] * s[i])
                unit[i] = skew * skew * lorentz
                by_s[i] = 2 * lorentz * (asymmetry * skew - s[i] * unit[i])
                by_form[i] = 2 * s[i] * skew * lorentz
        elif shape == VOIGT:
            gauss_squared = 1 - 2 * OLIVERO * form + (2 * OLIVERO - 1) * form * form
            stretch = math.sqrt(LN2 / gauss_squared)
            growth = (OLIVERO - (2 * OLIVERO - 1) * form) / gauss_squared  # of log(stretch)
            damping, damping_by_form = form * stretch, stretch * (1 + form * growth)
            top, _, top_by_damping = _faddeeva(0.0, damping)
            for i in range(n):
                value, by_real, by_damping = _faddeeva(s[i] * stretch, damping)
                unit[i] = value / top
                by_s[i] = by_real * stretch / top
                by_damping = (by_damping - unit[i] * top_by_damping) / top
                by_form[i] = by_s[i] * s[i] * growth + by_damping * damping_by_form
        else:
            for i in range(n):
                unit[i] = math.exp(-LN2 * min(s[i] * s[i], 200.0))  # no slow, subnormal numbers
            for i in range(n):
                gauss, lorentz = unit[i], 1 / (1 + s[i] * s[i])
                unit[i] = gauss + form * (lorentz - gauss)
                by_s[i] = -2 * s[i] * (form * lorentz * lorentz + (1 - form) * LN2 * gauss)
                by_form[i] = lorentz - gauss
        for i in range(n):
            model[i] += height * unit[i]
            by_form[i] *= height
            by_s[i] *= -height * per_half_width  # now by the position
            s[i] *= by_s[i] / 2  # now by the width


def model_and_jacobian(x: Array, shapes: Array, parameters: Array) -> tuple[Array, Array]:
    """`evaluate`, for one set of parameters."""
    model, jacobian = np.empty(len(x)), np.empty((len(parameters), len(x)))
    evaluate(x, shapes, parameters, model, jacobian)
    return model, jacobian


def parts(x: Array, shapes: Array, parameters: Array) -> Array:
    """Each band and then the background, of shape (n_rows, n_bands + 1, len(x))."""
    curves = np.empty((len(parameters), len(shapes) + 1, len(x)))
    for row, values in zip(curves, parameters, strict=True):
        jacobian = model_and_jacobian(x, shapes, values)[1]
        row[:-1] = values[HEIGHT:-2:PER_BAND, None] * jacobian[HEIGHT:-2:PER_BAND]
        row[-1] = values[-2:] @ jacobian[-2:]
    return curves


def area(shape: int, band: Array, window: Array) -> Array:
    """The area of bands whose four parameters run along the last axis.

    It includes the wings beyond the `window`, except for a Fano band, where they are infinite.
    """
    position, height, fwhm, form = np.moveaxis(band, -1, 0)
    if shape == FANO:
        s = 2 * np.subtract.outer(window, position) / fwhm
        integral = form**2 * s + (1 - form**2) * np.arctan(s) + form * np.log1p(s**2)
        unit = integral[1] - integral[0]
    elif shape == VOIGT:
        stretch = np.sqrt(LN2 / (1 - 2 * OLIVERO * form + (2 * OLIVERO - 1) * form**2))
        unit = np.sqrt(np.pi) / (stretch * erfcx(form * stretch))
    else:
        unit = form * np.pi + (1 - form) * np.sqrt(np.pi / LN2)
    return unit * height * fwhm / 2
