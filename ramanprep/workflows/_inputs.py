"""What the workflows take as spectra and as a recipe."""

import os
import re
from typing import Any

from sklearn.base import clone

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.pipelines import flatten, is_passthrough
from ramanprep.axis import Cropper, GapFiller
from ramanprep.io import Spectra, read
from ramanprep.plot.inputs import as_data
from ramanprep.recipes import format_recipe, read_recipe
from ramanprep.workflows._notes import noting_warnings

POSITIONS = re.compile(r'^(ranges|protect|ignore|anchor|band|peaks|step|target) = [^"]', re.M)


def open_spectra(spectra: Any, notes: list[str], reading: dict[str, Any]) -> Spectra:
    """Take a `Spectra`, a DataFrame labelled with its axis, an array, or paths to `read`.

    `reading` holds the options of `read`, whose warnings are added to `notes`.
    """
    paths = spectra if isinstance(spectra, list | tuple) else [spectra]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        with noting_warnings(notes):
            return read(spectra, **reading)
    if reading:
        raise TypeError(
            f"Unknown option {next(iter(reading))!r}. The options of read() apply only to paths."
        )
    return as_data(spectra, None)


def open_recipe(recipe: Any) -> tuple[list[Any], Any]:
    """Unfitted copies of the steps of a file or pipeline, and of its model or None."""
    is_file = isinstance(recipe, str | os.PathLike)
    pipeline = read_recipe(recipe) if is_file else clone(recipe)
    steps = [step for _, step in flatten(pipeline) if not is_passthrough(step)]
    model = steps.pop() if steps and hasattr(steps[-1], "predict") else None
    for step in steps:
        if not isinstance(step, SpectrumTransformer):
            raise ValueError(
                f"{recipe if is_file else 'The recipe'}: {type(step).__name__} is not one of "
                "ramanprep's preprocessing steps, and only the last step may be a model."
            )
    return steps, model


def with_crop(steps: list[Any], crop: Any) -> list[Any]:
    """Crop before all else but the filling of gaps, so that what is cut off misleads no step."""
    if crop is None:
        return steps
    first = int(bool(steps) and isinstance(steps[0], GapFiller))
    return [*steps[:first], Cropper(crop), *steps[first:]]


def recipe_text(pipeline: Any) -> str | None:
    """The recipe of a pipeline, or None if it holds what no recipe can."""
    try:
        return format_recipe(pipeline)
    except ValueError:
        return None


def has_positions(recipe: str | None) -> bool:
    """Whether the text of a recipe names places on the axis."""
    return bool(POSITIONS.search(recipe or ""))
