"""Which of the columns that describe the spectra holds the names, the labels and the groups."""

import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from ramanprep._core.types import Array
from ramanprep.io.columns.spelling import comparable
from ramanprep.io.text import plain_words

NUMBERED = r" ?(id|no|nr|num|number|code|name|tag)?"
ROLE_WORDS = {  # best first
    "names": ("names?", "(spectrum|file) ?(name|id)?", "sample ?(name|id)?", "id", "column 1"),
    "labels": ("labels?", "class(es)?( ?(name|label))?", "target", "y", "category|diagnosis"),
    "groups": ("groups?", f"(patient|subject|donor)s?{NUMBERED}"),
}
# These say who or what was measured. "Animal" or "Sample" may yet be the class, if nothing else is.
INDIVIDUALS = (
    ROLE_WORDS["groups"][1],
    f"(mouse|mice|rat|animal|pig|rabbit|individual|participant|volunteer|person){NUMBERED}",
    f"(specimen|biopsy|sample){NUMBERED}",
)
REPEATS = (
    rf"(bio\w* |tech\w* )?(rep(licate|eat|etition)?|batch|lot|run|day|session|plate)s?{NUMBERED}"
)
AMOUNTS = r"\b(conc\w*|amount|content|dose|level|grade|stage|score|time|days?|weeks?|age|ph)\b|%"
MIN_NUMBERED = 4  # fewer numbers in a row are as likely to be classes
REMARKS = r"notes?|comments?|remarks?|date|operator|frame"


def _first_match(patterns: Iterable[str], headings: Iterable[str]) -> str | None:
    words = {heading: plain_words(heading) for heading in headings}
    return next((key for word in patterns for key in words if re.fullmatch(word, words[key])), None)


def find_role(role: str, headings: Iterable[str]) -> str | None:
    """The heading that best names the role."""
    return _first_match(ROLE_WORDS[role], headings)


def has_role(heading: str) -> bool:
    return any(find_role(role, [heading]) for role in ROLE_WORDS)


def names_individual(heading: str) -> bool:
    return _first_match(INDIVIDUALS, [heading]) is not None


def names_repeat(heading: str) -> bool:
    return _first_match([REPEATS], [heading]) is not None


def find_heading(asked: str, headings: Collection[str]) -> str | None:
    """The heading that the user means, in any letter case."""
    alike = (heading for heading in headings if plain_words(heading) == plain_words(asked))
    return asked if asked in headings else next(alike, None)


def _codes(values: Array) -> Array:
    cells = [comparable(cell) for cell in values.tolist()] if values.dtype.kind == "U" else values
    return pd.factorize(np.asarray(cells), use_na_sentinel=False)[0]


def repeats(values: Array) -> bool:
    return bool(_codes(values).max() + 1 < len(values))


def subdivides(inner: Array, outer: Array) -> bool:
    """Whether `inner` splits the values of `outer` further, as animals split their treatments."""
    return _lies_within(inner, outer) and not _lies_within(outer, inner)


def is_aside(heading: str) -> bool:
    """Whether the heading is that of a replicate or a remark, which is never the label."""
    return _first_match([REPEATS, REMARKS], [heading]) is not None


def _may_name_individuals(heading: str, values: Array) -> bool:
    """Text may, and so may the numbers 1, 2, 3, ... unless their heading is that of an amount."""
    if values.dtype.kind != "i":
        return values.dtype.kind == "U"
    numbers = np.unique(values)
    in_a_row = len(numbers) >= MIN_NUMBERED and (np.diff(numbers) == 1).all()
    return bool(in_a_row) and not re.search(AMOUNTS, heading.casefold().replace("_", " "))


def _lies_within(inner: Array, outer: Array) -> bool:
    """Whether each value of `inner` occurs with one value of `outer` only."""
    return len(set(zip(_codes(inner), _codes(outer), strict=True))) == _codes(inner).max() + 1


def choose_roles(
    columns: dict[str, Array], label: str | None = None, text_only: bool = False
) -> tuple[str | None, str | None]:
    """The headings of the labels, unless that is given, and of the groups; None where unclear.

    A column whose heading says nothing is the label if it is the only one. With `text_only`, it
    must also hold text that repeats.
    """
    label = label or find_role("labels", columns)
    rest = [key for key in columns if key != label]
    # To a biologist "Group" is the treatment, and to a statistician the individual.
    group = _first_match(ROLE_WORDS["groups"][:1], rest)
    individual = find_role("groups", [key for key in rest if key != group]) or _first_match(
        INDIVIDUALS, [key for key in rest if repeats(columns[key]) or (group and not label)]
    )
    if group and individual:
        if label is None:
            return group, individual
        is_class = _lies_within(columns[label], columns[group])
        is_wider = _lies_within(columns[individual], columns[group]) and not is_class
        return label, group if is_wider else individual
    if label is not None:
        return label, group or individual
    candidates = [
        key
        for key in rest
        if key not in (group, individual) and not is_aside(key)
        if not text_only or (columns[key].dtype.kind == "U" and repeats(columns[key]))
    ]
    if len(candidates) != 1:
        return None, group or individual
    (label,) = candidates
    # Classes that each lie in one group could not be cross-validated: these are individuals.
    values = columns[label]
    if group and _may_name_individuals(label, values) and subdivides(values, columns[group]):
        return group, label
    return label, group or individual
