"""Recognising a spectral axis, by its values or by its heading."""

import re
import warnings
from functools import lru_cache

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.text import MISSING, plain_words

FEW_CHANNELS = 16  # fewer numbers can be in order by chance
# Best first: B&W Tek's "Wavenumber" is absolute, and stands beside its "Raman Shift".
AXIS_WORDS = (
    (r"\b(raman ?)?shifts?\b|verschiebung|decalage|deplacement|desplazamiento|位移|シフト", "cm-1"),
    (
        r"wave ?n(um|o\b)|\bwn\b|cm ?1\b|\b1 cm\b|wellenzahl|nombre d onde|numero d\w* onda|波数",
        "cm-1",
    ),
    (
        r"wave ?length|\bnm\b|nanomet|\b(wl|lambda|λ)\b|wellenl|"
        r"longueur d onde|de onda|波长|波長",
        "nm",
    ),
    (r"\b(m?ev|thz|ghz|2 ?theta|axis arbitrary)\b", "arbitrary"),
    (r"^(wave|(x ?|spectral )?axis|raman|freq|frequency)$", None),
    (r"\b(pixels?|px|channels?)\b|^(pix|pxl|chan|kanal|pixel(no|nr|num\w*|index))$", "pixel"),
)
UNIT_SETTING = (
    r"(x ?(axis ?)?|(spectral|horizontal|abscissa) (axis )?|axis )(units?|label|title)( 1)?|"
    r"units? x"
)
# These may speak of something else, so count only if they name a unit that suits the values.
VAGUE_UNIT_SETTING = r"(wave ?length )?units?|x ?axis|abscissa"
OTHER_UNITS = (
    r"[μum]m|micro(n|met\w+)s?|a|angstroms?|[mμun]?s|sec(ond)?s?|min(ute)?s?|h|hours?|time|[km]?hz|"
    r"deg(ree)?s?|kelvin|m?v|volts?|ppm|m z|temperature( [ck])?"
)
# Raman spectra span less than this, and a silicon detector is blind beyond that wavelength.
WIDEST_SHIFT, SILICON_LIMIT_NM = 6000, 1200
SHORTEST_NM = 150
INTENSITY_WORDS = (
    r"(raman )?(intens\w*|counts?|ccd cts|cts|signal|values?|y)"
    r"( a u| au| arb\w*( units?)?| counts)?"
)


@lru_cache(maxsize=4096)
def axis_rank(heading: str) -> int | None:
    """How good an axis the heading names, 0 being best; None if it names none."""
    words = plain_words(heading)
    if re.search(r"\d{2}|intens|laser|excitation", words):  # "532 nm" names a spectrum
        return None
    return next((i for i, (word, _) in enumerate(AXIS_WORDS) if re.search(word, words)), None)


def names_intensity(heading: str) -> bool:
    return re.fullmatch(INTENSITY_WORDS, plain_words(heading)) is not None


def named_unit(*headings: str) -> str | None:
    """The unit that the headings state. A symbol outranks a word, as in "Wavelength (cm-1)"."""
    words = " | ".join(plain_words(heading) for heading in headings)
    symbols = ((r"cm ?1\b|\b1 cm\b", "cm-1"), (r"\bnm\b", "nm"), AXIS_WORDS[3])
    if re.search(r"wave ?length (in )?([μu]m|micro\w+|a|angstroms?)( \||$)", words):
        return "arbitrary"
    return next(
        (unit for word, unit in (*symbols, *AXIS_WORDS) if unit and re.search(word, words)), None
    )


def stated_unit(setting: str) -> str | None:
    """The unit in a setting such as XUNITS; "arbitrary" for one like seconds or µm."""
    other = re.fullmatch(rf"(.* )?({OTHER_UNITS})", plain_words(setting))
    return named_unit(setting) or ("arbitrary" if other else None)


def unit_in_brackets(heading: str) -> str | None:
    """The unit of a heading such as "Distance (µm)"."""
    brackets = re.search(r"[(\[]([^()\[\]]{1,20})[)\]]\W*$", heading[-40:])
    return brackets and stated_unit(brackets[1])


def plausible_unit(unit: str, axis: Array, heading: str) -> str:
    """The unit that the heading names, or with a warning another if the values contradict it."""
    low, high, taken = axis.min(), axis.max(), unit
    if unit == "pixel" and (low < 0 or np.any(axis % 0.5)):  # binned pixels are centred on halves
        doubt, taken = "pixels", "cm-1"
    elif unit == "nm" and low < SHORTEST_NM:
        doubt, taken = "wavelengths in nm", assumed_unit(axis)
    elif unit == "nm" and high > SILICON_LIMIT_NM and 1e7 / low - 1e7 / high > WIDEST_SHIFT:
        doubt = "the wavelengths of a Raman spectrum"
        taken = "nm" if re.search(r"\bnm\b|nanomet", plain_words(heading)) else "cm-1"
    elif unit == "cm-1" and len(axis) >= FEW_CHANNELS and not heading and max(high, -low) < 100:
        doubt = "Raman shifts, and may be the distances in a picture"
    else:
        return unit
    warnings.warn(
        f"The axis runs from {low:g} to {high:g}, which can hardly be {doubt}. It was taken as "
        f"{taken}; pass unit= to say what it is.",
        stacklevel=2,
    )
    return taken


def warn_of_absolute_wavenumbers(axis: Array, unit: str) -> None:
    """Files of any format state these in cm-1 too, and every method would take them for shifts."""
    if unit == "cm-1" and len(axis) >= FEW_CHANNELS and axis.min() > WIDEST_SHIFT:
        warnings.warn(
            f"The axis runs from {axis.min():g} to {axis.max():g}, which can hardly be Raman "
            "shifts. If these are absolute wavenumbers, subtract them from that of the laser; "
            "otherwise pass unit= to say what they are.",
            stacklevel=3,
        )


def is_counter(values: Array) -> bool:
    """Whether the values run 0, 1, 2, ... or 1, 2, 3, ..."""
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def counts_channels(values: Array) -> bool:
    """Whether there are too many values for their counting from 0 or 1 to be a chance."""
    return len(values) >= FEW_CHANNELS and is_counter(values)


def assumed_unit(axis: Array) -> str:
    """The unit of an axis about which the file says nothing."""
    return "pixel" if is_counter(axis) else "cm-1"


def is_ordered(values: Array) -> bool:
    """Whether the values rise or fall throughout, but for the seams of a stitched scan."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < 1 or 2 * len(steps) < len(values) - 1 or (usual := np.median(steps)) == 0:
        return False
    ratio = steps / usual
    return bool((ratio > 0).all() or np.mean((ratio > 0.25) & (ratio < 4)) >= 0.9)


def is_spectral(values: Array) -> bool:
    """Whether the values are those of cm-1 or nm, rather than a count, a time or a distance."""
    values = values[np.isfinite(values)]
    return is_ordered(values) and values[0] not in (0, 1) and 100 <= np.abs(values).max() <= 50_000


def restarts(axis: Array) -> Array:
    """The indices at which the axis jumps back to begin another spectrum."""
    steps = np.diff(axis)
    backwards = -steps * np.sign(np.sign(steps).sum())
    return np.flatnonzero(backwards > 0.8 * np.ptp(axis)) + 1


def is_broken_end(cell: str, axis: Array) -> bool:
    """Whether text next to the start of `axis` is a damaged value of it, such as "ca. 400"."""
    if cell.lower() in MISSING:
        return bool(cell)
    numbers = re.findall(r"(?<![^\W_])-?\d{2,}(?:[.,]\d+)?", cell)
    if len(numbers) != 1 or len(axis) < 2 or axis_rank(cell) is not None:
        return False
    step = axis[1] - axis[0]
    return bool(abs(float(numbers[0].replace(",", ".")) + step - axis[0]) < abs(step))
