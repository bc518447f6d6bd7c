"""`PipelineSearchCV`: `_fold` fits the candidates, `_scoring` scores and `_results` tabulates."""

from ramanprep.study.search._estimator import PipelineSearchCV

__all__ = ["PipelineSearchCV"]
