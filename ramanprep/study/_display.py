"""Moved to ``ramanprep.study.display``."""

from ramanprep.study.display import with_interval

__all__ = ["with_interval"]
