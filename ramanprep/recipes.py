"""Pipelines as TOML files. Every later release must open them."""

import difflib
import inspect
import json
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, MetaEstimatorMixin
from sklearn.cross_decomposition import PLSRegression
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.pipeline import Pipeline, make_pipeline

from ramanprep import auto, axis, bands, baseline, despike, models, scale, smooth, transfer
from ramanprep._core.files import PathLike, atomic_write
from ramanprep._core.pipelines import flatten, is_passthrough

__all__ = ["format_recipe", "parse_recipe", "read_recipe", "write_recipe"]

_VERSION = 1
_NONE = "none"  # TOML has no null
_EXAMPLE = 'Each step is a [[steps]] line followed by one such as name = "AirPLSBaseline".'
# Beside PLS, these are what the best pipeline of an automatic model may end in.
_FROM_SCIKIT_LEARN = (PLSRegression, Nystroem, Ridge, RidgeClassifier)
_STEPS: dict[str, Any] = {
    name: step
    for family in (axis, despike, baseline, smooth, scale, transfer, bands, models, auto)
    for name in family.__all__
    if isinstance(step := getattr(family, name), type)
    and issubclass(step, BaseEstimator)
    and not issubclass(step, MetaEstimatorMixin)
} | {step.__name__: step for step in _FROM_SCIKIT_LEARN}


def _refuse_unknown(what: str, name: str, known: Iterable[str]) -> None:
    spellings = {one.lower(): one for one in known}
    if name in spellings.values():
        return
    near = [one for one in spellings if name and one.startswith(name.lower())]
    near += difflib.get_close_matches(name.lower(), spellings, n=1)
    cure = (
        f"Did you mean {spellings[near[0]]!r}?"
        if near
        else f"Choose from {', '.join(spellings.values())}."
    )
    raise ValueError(f"unknown {what} {name!r}. {cure}")


def _from_toml(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_toml(item) for item in value]
    if isinstance(value, dict):
        return {key: _from_toml(item) for key, item in value.items()}
    return None if value == _NONE else value


def _build_step(table: dict[str, Any]) -> Any:
    parameters = {key: _from_toml(value) for key, value in table.items() if key != "name"}
    name = table.get("name")
    if not isinstance(name, str):
        raise ValueError(f"it has no name. {_EXAMPLE}")
    _refuse_unknown("step", name, _STEPS)
    accepted = inspect.signature(_STEPS[name]).parameters
    # A step that hands its options on checks them itself, in fit.
    if all(one.kind is not one.VAR_KEYWORD for one in accepted.values()):
        for key in parameters:
            _refuse_unknown(f"{name} parameter", key, accepted)
    return _STEPS[name](**parameters)


def parse_recipe(text: str) -> Pipeline:
    """Build the unfitted pipeline that the text of a recipe describes.

    Examples
    --------
    >>> parse_recipe('''
    ... [[steps]]
    ... name = "AirPLSBaseline"
    ... lam = 1e5
    ... ''')
    Pipeline(steps=[('airplsbaseline', AirPLSBaseline(lam=100000.0))])
    """
    try:
        recipe = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"not valid TOML: {error}. Text needs quotes. {_EXAMPLE}") from None
    version = recipe.get("version", _VERSION)
    if type(version) is not int or version < 1:
        raise ValueError(f"version must be {_VERSION}; got {version!r}.")
    if version > _VERSION:
        raise ValueError(f"this recipe is of version {version}. Upgrade ramanprep to open it.")
    try:
        for key in recipe:
            _refuse_unknown("key", key, ["steps", "version"])
    except ValueError as error:
        raise ValueError(f"{error} {_EXAMPLE}") from None
    tables = recipe.get("steps")
    if not (tables and isinstance(tables, list) and all(isinstance(one, dict) for one in tables)):
        raise ValueError(f"there is no list of steps. {_EXAMPLE}")
    steps = []
    for number, table in enumerate(tables, 1):
        try:
            steps.append(_build_step(table))
        except ValueError as error:
            raise ValueError(f"step {number}: {error}") from None
    return make_pipeline(*steps)


def read_recipe(path: PathLike) -> Pipeline:
    """Build the unfitted pipeline that a recipe file describes. No code in it is ever run."""
    data = Path(path).expanduser().read_bytes()
    # PowerShell redirects to UTF-16, and a comment may be in any code page.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return parse_recipe(data.decode(encoding, errors="replace"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _to_key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else json.dumps(key, ensure_ascii=False)


def _to_toml(value: Any, name: str) -> str:
    value = np.asarray(value).tolist() if hasattr(value, "__array__") else value
    if value is None or isinstance(value, str | bool):
        return json.dumps(_NONE if value is None else value, ensure_ascii=False)
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(_to_toml(item, name) for item in value)}]"
    if isinstance(value, dict):
        entries = (f"{_to_key(str(key))} = {_to_toml(item, name)}" for key, item in value.items())
        return f"{{{', '.join(entries)}}}"
    raise ValueError(f"A recipe holds numbers, text and lists, but {name} is {value!r:.60}.")


def format_recipe(pipeline: Any) -> str:
    """Give the text of the recipe of a pipeline, or of one step: its settings, not what it learned.

    Defaults are written too, so that the recipe outlives a change in them.

    Examples
    --------
    >>> from ramanprep import Cropper
    >>> print(format_recipe(Cropper((600, 1800))))
    version = 1
    <BLANKLINE>
    [[steps]]
    name = "Cropper"
    ranges = [600, 1800]
    """
    lines = [f"version = {_VERSION}"]
    for _, step in flatten(pipeline):
        if is_passthrough(step):
            continue
        name = type(step).__name__
        if _STEPS.get(name) is not type(step):
            raise ValueError(
                f"A recipe cannot hold {name}, only ramanprep's own steps, PLS and ridge. "
                "Save this pipeline with save_model or joblib.dump."
            )
        lines += ["", "[[steps]]", f'name = "{name}"']
        values = step.get_params(deep=False)
        defaults = {
            key: one.default for key, one in inspect.signature(type(step)).parameters.items()
        }
        for key in filter(values.__contains__, defaults | values):
            if values[key] is not None or defaults.get(key, _NONE) is not None:
                lines.append(f"{key} = {_to_toml(values[key], f'{key} of {name}')}")
    return "\n".join(lines) + "\n"


def write_recipe(pipeline: Any, path: PathLike) -> None:
    """Save the text of `format_recipe`, for `read_recipe` and ``ramanprep clean --recipe``."""
    text = format_recipe(pipeline)
    with atomic_write(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
