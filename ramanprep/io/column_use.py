"""The record of where the labels and the groups came from."""

from dataclasses import dataclass

from ramanprep.io.errors import listing

SUBFOLDERS = "the subfolders"


@dataclass(frozen=True)
class ColumnUse:
    """Which columns `read` used. As text, it is a few sentences to show to the user.

    Attributes
    ----------
    labels, groups : str or None
        The heading of the column, "the subfolders", or None if there are no labels or groups.
    unused : tuple of str
        The headings of the other columns, which are among the annotations.
    sheet : str or None
        The name of the sample sheet, if there was one.
    """

    labels: str | None = None
    groups: str | None = None
    unused: tuple[str, ...] = ()
    sheet: str | None = None

    def __str__(self) -> str:
        sentences = [f"The sample sheet is {self.sheet}."] if self.sheet else []
        for role, origin in (("labels", self.labels), ("groups", self.groups)):
            place = origin if origin == SUBFOLDERS else f"the column {origin!r}"
            sentences.append(
                f"The {role} come from {place}." if origin else f"There are no {role}."
            )
        if self.unused:
            sentences.append(f"Not used: {listing(self.unused, 20)}.")
        return " ".join(sentences)
