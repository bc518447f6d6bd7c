"""Telling the spectrum from the raw, dark and reference signals that are saved beside it."""

import re
import warnings
from dataclasses import replace
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import FEW_CHANNELS
from ramanprep.io.errors import FormatError, listing
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import plain_words

EVERY_COLUMN = "all"
MOST_SIGNALS = 8  # that an instrument saves for one measurement


class Stage(IntEnum):
    """What a column holds, the best to read first."""

    PROCESSED = 0
    REWORKED = 1  # processed further, in ways that are better left to the pipeline
    PLAIN = 2
    RAW = 3
    DARK = 4
    AUXILIARY = 5


CORRECTED = (
    r"(pre ?)?processed|proc|corrected|corr|sub(s?tracted|tr)?|minus|removed|net|"
    r"(without|w o) (dark|background|bg)|korrigiert|corrige|corregido"
)
BASELINE = r"(pull )?base ?line"
REWORKED = r"smooth(ed)?|normali[sz]ed|norm|filtered|despiked|baselined|cleaned|calibrated"
STAGE_WORDS = {
    Stage.PROCESSED: CORRECTED,
    Stage.REWORKED: REWORKED,
    Stage.DARK: r"dark|dunkel|background|backgr|bg|bkg|bkgd|bgd|hintergrund|noir",
    Stage.RAW: r"raw|unprocessed|uncorrected|original|roh|bruto?",
    Stage.AUXILIARY: rf"ref(erence|erenz)?|white ref\w*|{BASELINE}|noise|std? ?dev|std|sd|sem|"
    r"sigma|variance|uncertainty|err(or)?|(transmitt|absorb|reflect|irradi)ance|transmission|tr|"
    r"fit(ted)?|residuals?",
}
FILLERS = (
    r"data|raman|intens\w*|counts?|ccd|cts|signal|spectrum|spectra|values?|y|a u|au|arb\w*|units?|"
    r"sample|scope|measure\w*|frame|scan|acc(um\w*)?|acq\w*|mean|average|current|for|and|with|"
    r"i|adu|cps|spec|spektrum|daten|level|offset|result|final|foreground"
)
GLUED = r"\b(raw|dark|net|roh|dunkel)(?=dat[ae]|sub|corr|spe[ck]|counts|intens|signal)"
KNOWN_WORDS = re.compile(rf"\b({'|'.join([*STAGE_WORDS.values(), FILLERS])})\b")


class Signal(NamedTuple):
    stage: Stage
    subject: str  # the rest of the heading, which tells one measurement from another

    @property
    def is_named(self) -> bool:
        return any(map(str.isalpha, self.subject))


def _words(heading: str) -> str:
    """The words of a heading, also of "darkdata" and "Raw1"."""
    words = re.sub(GLUED, r"\1 ", plain_words(heading))
    return re.sub(r"(?<=[a-z])(?=\d)", " ", words)


def classify(heading: str) -> Signal:
    words = _words(heading)
    found = (stage for stage, known in STAGE_WORDS.items() if re.search(rf"\b({known})\b", words))
    stage = next(found, Stage.PLAIN)
    if stage == Stage.PROCESSED and re.search(rf"\b({BASELINE}|{REWORKED})\b", words):
        stage = Stage.REWORKED
    return Signal(stage, " ".join(KNOWN_WORDS.sub("", words).split()))


def names_signal(heading: str) -> bool:
    """Whether the heading is one that an instrument gives to its counts."""
    return any(map(str.isalpha, heading)) and not classify(heading).is_named


def asked_for(headings: list[str], variable: str | None) -> list[int]:
    """The columns that the option `variable` names: in full, or else by some of their words."""
    if variable is None:
        return []
    if variable == EVERY_COLUMN:
        return list(range(len(headings)))
    asked, words = _words(variable), [_words(heading) for heading in headings]
    return [i for i, own in enumerate(words) if own == asked] or [
        i for i, own in enumerate(words) if f" {asked} " in f" {own} "
    ]


def select_columns(
    headings: list[str], usual: list[int], candidates: list[int], variable: str | None
) -> tuple[list[int], dict[str, list[str]]]:
    """The `usual` columns unless others are asked for, and a note of the choice."""
    names = [headings[column] for column in candidates]
    columns = [candidates[i] for i in asked_for(names, variable)] or usual
    read = list(dict.fromkeys(headings[column] for column in columns))
    others = [name for name in dict.fromkeys(names) if name not in read]
    if variable is not None and others and not asked_for(names, variable):
        raise FormatError(f"variable={variable!r} is not among {listing(read + others, 20)}.")
    return columns, {"columns read": read, "other columns": others} if others else {}


def _subtractions(X: Array) -> list[tuple[int, int, int]]:
    """Each row that is the sum of two others but for rounding, and those two."""
    if len(X) > MOST_SIGNALS or X.shape[1] < FEW_CHANNELS:
        return []
    usable = [i for i, row in enumerate(X) if np.isfinite(row).all() and row.any()]
    found = []
    for first, second in combinations(usable, 2):
        for total in (i for i in usable if i not in (first, second)):
            noise = np.median(np.abs(np.diff(X[total])))
            # Not the largest misfit, since some programs clip what falls below zero.
            if np.median(np.abs(X[total] - X[first] - X[second])) < 0.1 * noise:
                found.append((total, first, second))
    return found


def _identify(names: list[str], X: Array | None) -> list[Signal]:
    """What each column holds: by its heading, by the other headings, and by its values."""
    signals = [classify(name) for name in names]
    stages: dict[str, set[Stage]] = {}
    for signal in signals:
        stages.setdefault(signal.subject, set()).add(signal.stage)
    # "oak raw" may be a sample beside "oak processed", but not if there is an "oak dark" too.
    measured = [key for key, own in stages.items() if Stage.DARK in own and len(own) > 2]
    numbers = {subject: str(number) for number, subject in enumerate(measured)}
    if len(numbers) == len(stages):
        signals = [Signal(stage, numbers[subject]) for stage, subject in signals]
    if X is None:
        return signals
    is_known = any(signal.stage == Stage.PROCESSED for signal in signals)
    for total, *pair in _subtractions(X):
        darks = [i for i in pair if signals[i].stage == Stage.DARK]
        if darks and signals[total].stage != Stage.PROCESSED:
            dark = min(darks, key=lambda i: len(names[i]))  # "Dark" beside "Raw-Dark"
            result = sum(pair) - dark
            if not is_known or signals[result].stage == Stage.PROCESSED:
                subject = "" if signals[result].is_named else signals[result].subject
                for i, stage in (total, Stage.RAW), (dark, Stage.DARK), (result, Stage.PROCESSED):
                    signals[i] = Signal(stage, subject)
    # A program fills the column that it did not compute with blanks or zeros.
    better = [i for i, signal in enumerate(signals) if signal.stage < Stage.RAW]
    has_raw = any(signal.stage == Stage.RAW for signal in signals)
    if has_raw and len(better) == 1 and np.ptp(np.nan_to_num(X[better[0]])) == 0:
        signals[better[0]] = Signal(Stage.AUXILIARY, "")
    return signals


def _best_columns(signals: list[Signal]) -> list[int] | None:
    """The spectra among an instrument's signals; None if the headings may well name samples."""
    stages = {signal.stage for signal in signals if not signal.is_named}
    best = min(stages, default=Stage.AUXILIARY)
    if best > Stage.RAW or len(stages) < 2:
        return None
    is_sure = len(stages) > 2 and min(stages - {Stage.PLAIN}) <= Stage.RAW
    if any(signal.is_named for signal in signals) and not is_sure:
        return None
    if stages == {Stage.PLAIN, Stage.AUXILIARY} and len(signals) > 2:
        return None  # samples and their reference
    # A numbered measurement that lacks the best stage is read at the best that it has.
    usable = [(i, s) for i, s in enumerate(signals) if s.stage <= Stage.RAW and not s.is_named]
    ranked = sorted(usable, key=lambda item: item[1].stage, reverse=True)
    best_of = {signal.subject: signal.stage for _, signal in ranked}
    if len(best_of) == len({signal.stage for _, signal in usable}) == len(usable):
        return [i for i, signal in usable if signal.stage == best]
    return [i for i, signal in usable if signal.stage == best_of[signal.subject]]


def _point_out_sums(names: list[str], X: Array) -> None:
    """Warn of a subtraction among columns whose headings do not tell which is the dark."""
    for rows in _subtractions(X)[:1]:
        total, first, second = (names[row] for row in rows)
        warnings.warn(
            f"{total!r} is the sum of {first!r} and {second!r}, so these may be the raw, dark and "
            "corrected signals of one spectrum. All were read; to read one, head the columns so, "
            "or pass variable= its heading.",
            stacklevel=2,
        )


def _point_out(names: list[str], signals: list[Signal]) -> None:
    """Warn of what looks like an instrument's signals among named samples."""
    processed = {signal.subject for signal in signals if signal.stage <= Stage.REWORKED}
    doubtful = [
        name
        for name, signal in zip(names, signals, strict=True)
        if (signal.stage == Stage.DARK and not signal.is_named)
        or (signal.stage in (Stage.RAW, Stage.DARK) and signal.subject in processed)
    ]
    if doubtful:
        warnings.warn(
            f"{listing(dict.fromkeys(doubtful))} may be raw or dark signals, but were read as "
            "spectra like the others. To read only some, pass variable= a word of their headings.",
            stacklevel=2,
        )


def choose_signals(parts: list[Spectra], variable: str | None) -> list[Spectra]:
    """Keep the spectra whose names say that they are the result, or that `variable` asks for."""
    X = parts[0].X if len(parts) == 1 else None
    if any(part.names is None for part in parts):
        if X is not None and len(X) <= MOST_SIGNALS:
            _point_out_sums([f"spectrum {row + 1}" for row in range(len(X))], X)
        return parts
    names = [name for part in parts for name in np.asarray(part.names).tolist()]
    signals = _identify(names, X)
    best = _best_columns(signals)
    if best is None and not asked_for(names, variable):
        _point_out(names, signals)
        if X is not None:
            _point_out_sums(names, X)
        return parts
    kept, noted = select_columns(names, best or [], list(range(len(names))), variable)
    if not noted:
        return parts
    if variable is None and not {Stage.PROCESSED, Stage.DARK} <= {s.stage for s in signals}:
        read, others = noted.values()
        warnings.warn(
            f"Read {listing(read)}, and not {listing(others)}. For another column pass variable= "
            f"its heading, or for every one variable={EVERY_COLUMN!r}.",
            stacklevel=2,
        )
    keep = np.isin(np.arange(len(names)), kept)
    masks = np.split(keep, np.cumsum([len(part) for part in parts[:-1]], dtype=int))
    return [
        replace(part[mask], metadata=part.metadata | noted)
        for part, mask in zip(parts, masks, strict=True)
        if mask.any()
    ]
