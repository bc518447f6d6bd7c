"""Finding the row of a sample sheet that belongs to each spectrum."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import combinations
from pathlib import PurePosixPath
from typing import NamedTuple
from unicodedata import normalize

from ramanprep.io.columns.roles import find_role, names_individual
from ramanprep.io.errors import FormatError, listing
from ramanprep.io.spectra import Spectra

WORD = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")
MAX_WORDS = 30


def normal(name: str) -> str:
    return normalize("NFC", name).strip().replace("\\", "/").removeprefix("./").casefold()


def as_words(name: str) -> str:
    """A sample's name, alike whether it is written "Mouse 3", "mouse_03" or "mouse3"."""
    return " ".join(re.sub(r"^0+(?=\d)", "", word) for word in WORD.findall(normal(name)))


class Identity(NamedTuple):
    """What is known of a spectrum by which a sheet could refer to it."""

    name: str
    file: str
    samples: tuple[str, ...]  # from columns of the data such as "patient"

    def aliases(self) -> list[str]:
        """What a sheet may call the spectrum or its file, the most exact first."""
        path = PurePosixPath(normal(self.file))
        bare = path.with_suffix("") if path.name not in ("", "..") else path
        names = (normal(self.name), str(path), str(bare), path.name, bare.name)
        return [name for name in names if name not in ("", ".")]

    def find_samples(self, known: Collection[str]) -> list[str]:
        """The `known` samples that it may be of: by a column, a folder, or a part of its name."""
        *folders, name = normal(self.file).split("/")
        words = as_words(re.sub(r"\.[^\W\d]\w{1,3}$", "", name)).split()[:MAX_WORDS]
        spans = [
            (start, stop)
            for start, stop in combinations(range(len(words) + 1), 2)
            if " ".join(words[start:stop]) in known
        ]
        widest = [
            s for s in spans if not any(o != s and o[0] <= s[0] and s[1] <= o[1] for o in spans)
        ]
        for candidates in (
            map(as_words, self.samples),
            [as_words("/".join(folders))],
            map(as_words, folders),
            (" ".join(words[:stop]) for start, stop in widest if start == 0),
            (" ".join(words[start:stop]) for start, stop in widest),
        ):
            if found := [one for one in dict.fromkeys(candidates) if one and one in known]:
                return found
        return []


def identify(spectra: Spectra) -> list[Identity]:
    names = [""] * len(spectra) if spectra.names is None else spectra.names.tolist()
    files = spectra.annotations["file"].tolist() if "file" in spectra.annotations else names
    columns = [
        values.astype(str).tolist()
        for key, values in spectra.annotations.items()
        if names_individual(key) or find_role("groups", [key])
    ]
    return [
        Identity(name, str(file), tuple(samples))
        for name, file, *samples in zip(names, files, *columns, strict=True)
    ]


def _refuse_unlisted(identities: list[Identity], keys: list[str]) -> None:
    lacking = [
        one.file or "a spectrum" for one, key in zip(identities, keys, strict=True) if not key
    ]
    if lacking:
        raise FormatError(
            f"there is no label for {listing(dict.fromkeys(lacking))}. Add them, or leave them out "
            "with pattern=."
        )


def match_files(identities: list[Identity], known: Collection[str]) -> list[str]:
    """The `known` name of each spectrum or of its file."""
    keys = [next((name for name in one.aliases() if name in known), "") for one in identities]
    _refuse_unlisted(identities, keys)
    meant = defaultdict(set)
    for key, one in zip(keys, identities, strict=True):
        meant[key].add(one.file)
    for key, files in meant.items():
        if len(files) > 1:
            raise FormatError(
                f"{key!r} could be any of {listing(sorted(files))}. Give its whole path."
            )
    return keys


def match_samples(identities: list[Identity], known: Collection[str]) -> list[str]:
    """The `known` sample of each spectrum."""
    keys = []
    for one in identities:
        found = one.find_samples(known)
        if len(found) > 1:
            raise FormatError(
                f"{one.file!r} could be of any of the samples {listing(found)}. Give the sheet a "
                "row for each file."
            )
        keys.append(found[0] if found else "")
    _refuse_unlisted(identities, keys)
    return keys
