"""Moved to ``ramanprep._core.pipelines``."""

from ramanprep._core.pipelines import flatten, is_passthrough

__all__ = ["flatten", "is_passthrough"]
