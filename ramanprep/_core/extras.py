"""Optional dependencies, imported on first use."""

import importlib
from types import ModuleType


def import_extra(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install it. Its package must have the same name on PyPI."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}. Install it with: python -m pip install {package} (or, in the "
            f"folder of ramanprep, the '{extra}' extra: python -m pip install \".[{extra}]\")."
        ) from error
