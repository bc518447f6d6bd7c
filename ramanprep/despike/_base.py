"""The former place of `Despiker`."""

from ramanprep.despike.base import Despiker

__all__ = ["Despiker"]
