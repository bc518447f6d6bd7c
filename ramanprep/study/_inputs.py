"""Moved to ``ramanprep.study.design``."""

from ramanprep.study.design import design_study

__all__ = ["design_study"]
