"""Fitted estimators as JSON values and plain arrays, so that reading them runs no stored code.

An instance is stored as the name of its class and its attributes. Only classes of ramanprep and
scikit-learn can be named, no function of theirs can, and no constructor is called but that of a
decision tree. Instances and arrays are listed once and referred to by number.
"""

import importlib
import re
import sys
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.types import Array

# No part may be a script or a test, which would do more on import than define names.
TRUSTED_MODULE = re.compile(r"(ramanprep|sklearn)(\.(?!__|tests\b|conftest\b|externals\b)\w+)*")
CONTAINERS: dict[str, Any] = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}
TREE = "sklearn.tree._tree:Tree"


def _class_name(kind: type) -> str:
    """Name a class by the shortest module that offers it, since private modules move."""
    if not TRUSTED_MODULE.fullmatch(kind.__module__):
        raise TypeError(f"a {kind.__module__}.{kind.__name__}")
    parts = kind.__module__.split(".")
    for depth in range(1, len(parts) + 1):
        module = ".".join(parts[:depth])
        if vars(sys.modules[module]).get(kind.__name__) is kind:
            return f"{module}:{kind.__name__}"
    raise TypeError(f"a {kind.__qualname__}")


def _trusted_class(name: str) -> Any:
    module, _, attribute = name.partition(":")
    if TRUSTED_MODULE.fullmatch(module):
        kind = vars(importlib.import_module(module)).get(attribute)
        if isinstance(kind, type) and TRUSTED_MODULE.fullmatch(kind.__module__):
            return kind
    raise ValueError(f"it names {name!r:.60}, which is no class of ramanprep or scikit-learn")


class Encoder:
    """Turns values into JSON, and collects the `instances` and `arrays` that they refer to.

    A value that cannot be stored raises a TypeError that names it.
    """

    def __init__(self) -> None:
        self.instances: list[dict[str, Any]] = []
        self.arrays: list[Array] = []
        # Each value is kept beside its reference, so that its id is not given out again.
        self._seen: dict[int, tuple[Any, Any]] = {}

    def encode(self, value: Any) -> Any:
        """Give a JSON scalar, or a list of a tag and its parts."""
        if value is None or type(value) in (bool, int, float, str):
            return value
        if id(value) not in self._seen:
            self._seen[id(value)] = value, self._tagged(value)
        return self._seen[id(value)][1]

    def _tagged(self, value: Any) -> list[Any]:
        if type(value) in CONTAINERS.values():
            return [type(value).__name__, *map(self.encode, value)]
        if type(value) is dict:
            return ["dict", self.encode(list(value)), self.encode(list(value.values()))]
        if isinstance(value, range | slice):
            return [type(value).__name__, *map(self.encode, (value.start, value.stop, value.step))]
        if isinstance(value, np.ndarray):
            if value.dtype.kind == "O":
                return ["objects", self.encode(value.shape), self.encode(value.ravel().tolist())]
            self.arrays.append(np.asarray(value))
            return ["array", len(self.arrays) - 1]
        if isinstance(value, np.generic):
            return ["scalar", self.encode(np.asarray(value))]
        if isinstance(value, np.dtype):
            return ["dtype", value.str]
        if isinstance(value, type) and issubclass(value, np.number):
            return ["number type", np.dtype(value).str]
        if isinstance(value, np.ufunc) and vars(np).get(name := value.__name__) is value:
            return ["ufunc", name]
        if isinstance(value, np.random.RandomState):
            return ["random state", self.encode(value.get_state())]
        if isinstance(value, pd.Index | pd.Series | pd.DataFrame):
            return self._labelled(value)
        if callable(value) and hasattr(value, "__name__"):
            raise TypeError(f"the function {value.__name__}")
        return self._instance(value)

    def _labelled(self, value: pd.Index | pd.Series | pd.DataFrame) -> list[Any]:
        if isinstance(value, pd.Index):
            return ["index", *map(self.encode, (value.to_numpy(), value.name))]
        if isinstance(value, pd.Series):
            return ["series", *map(self.encode, (value.to_numpy(), value.index, value.name))]
        columns = [column.to_numpy() for _, column in value.items()]
        return ["frame", *map(self.encode, (columns, value.index, value.columns))]

    def _instance(self, value: Any) -> list[Any]:
        # A search is kept as its winner, without the scorers and the table of all that it tried.
        if hasattr(value, "cv_results_") and hasattr(value, "best_estimator_"):
            return self.encode(value.best_estimator_)
        name, parts, state = _class_name(type(value)), [], None
        if isinstance(value, Enum):
            parts = [value.value]
        elif isinstance(value, tuple | dict):
            parts = list(value.items() if isinstance(value, dict) else value)
        elif name == TREE:
            _, parts, state = value.__reduce__()
        elif hasattr(value, "__dict__") and type(value).__reduce__ is object.__reduce__:
            state = dict(value.__getstate__() or {})
        else:
            raise TypeError(f"a {type(value).__name__}")
        entry = {"class": name, "parts": self.encode(list(parts)), "state": self.encode(state)}
        self.instances.append(entry)
        return ["instance", len(self.instances) - 1]


class Decoder:
    """Undoes `Encoder`. Malformed input may raise any exception."""

    def __init__(self, instances: list[dict[str, Any]], arrays: list[Array]) -> None:
        self._arrays = arrays
        self._instances: list[Any] = []
        # An instance is listed after all that it holds.
        for entry in instances:
            parts, state = self.decode(entry["parts"]), self.decode(entry["state"])
            self._instances.append(_rebuild(entry["class"], parts, state))

    def decode(self, node: Any) -> Any:
        """Give the value that `Encoder.encode` was given."""
        if not isinstance(node, list):
            return node
        tag, *parts = node[0], *map(self.decode, node[1:])
        if tag in CONTAINERS:
            return CONTAINERS[tag](parts)
        match tag, *parts:
            case "instance", number:
                return self._instances[number]
            case "array", number:
                return self._arrays[number]
            case "dict", keys, values:
                return dict(zip(keys, values, strict=True))
            case "range" | "slice", start, stop, step:
                return (range if tag == "range" else slice)(start, stop, step)
            case "objects", shape, list(items):
                return np.fromiter(items, dtype=object).reshape(shape)
            case "scalar", array:
                return array[()]
            case "dtype", code:
                return np.dtype(code)
            case "number type", code if np.dtype(code).kind in "iufc":
                return np.dtype(code).type
            case "ufunc", name if isinstance(vars(np).get(name), np.ufunc):
                return vars(np)[name]
            case "random state", state:
                generator = np.random.RandomState()
                generator.set_state(state)
                return generator
            case "index", values, name:
                return pd.Index(values, name=name)
            case "series", values, index, name:
                return pd.Series(values, index, name=name)
            case "frame", columns, index, labels:
                return pd.DataFrame(dict(enumerate(columns)), index).set_axis(labels, axis=1)
        raise ValueError(f"it holds a value of the unknown kind {tag!r:.40}")


def _rebuild(name: str, parts: list[Any], state: Any) -> Any:
    kind = _trusted_class(name)
    if issubclass(kind, Enum):
        return kind(*parts)
    if issubclass(kind, tuple):
        return tuple.__new__(kind, parts)
    if issubclass(kind, dict):
        mapping = dict.__new__(kind)
        mapping.update(parts)
        return mapping
    instance = kind(*parts) if name == TREE else object.__new__(kind)
    if hasattr(kind, "__setstate__"):
        kind.__setstate__(instance, state)
    else:
        vars(instance).update(state)
    return instance
