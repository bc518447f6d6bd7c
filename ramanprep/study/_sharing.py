"""Work that the folds of a study can share, without anything learned passing between them."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

from sklearn.base import clone

from ramanprep._core.base import learns_nothing
from ramanprep._core.pipelines import assemble, flatten, is_passthrough
from ramanprep._core.validation import as_spectra
from ramanprep.models import linear
from ramanprep.study.design import Design

# Preparing the updates costs as much as a few fits.
FEWEST_FOLDS_TO_UPDATE = 8


class Head(NamedTuple):
    """The leading steps of a pipeline that learn nothing, and so are run once for all folds."""

    steps: list[Any]  # fitted
    rest: Any  # the estimator with placeholders in their place
    design: Design  # with the spectra as these steps leave them

    def restored(self, fitted_rest: Any) -> Any:
        """Put the steps back into a fitted copy of `rest`."""
        later = [step for _, step in flatten(fitted_rest)[len(self.steps) :]]
        return assemble(fitted_rest, iter(deepcopy(self.steps) + later))


def run_head(estimator: Any, design: Design) -> Head:
    """Apply the leading steps that learn nothing to all rows. They never see y."""
    steps = [step for _, step in flatten(estimator)]
    X, fitted = design.X, []
    for step in steps[:-1]:
        if learns_nothing(step):
            step = clone(step)
            X = step.fit_transform(X)
        elif not is_passthrough(step):
            break
        fitted.append(step)
    # Each fold copies them, and an unfitted step is the quicker to copy.
    later = [step if is_passthrough(step) else clone(step) for step in steps[len(fitted) :]]
    rest = assemble(estimator, iter(["passthrough"] * len(fitted) + later))
    return Head(fitted, rest, replace(design, X=X))


def updated_models(estimator: Any, design: Design) -> Iterator[Any] | None:
    """The model of each fold from exact updates, if `estimator` is a lone linear model.

    A fold that needs a fit of its own gives None.
    """
    *earlier, model = (step for _, step in flatten(estimator))
    held_out = [fold.test for fold in design.folds]
    if not (
        all(map(is_passthrough, earlier))
        and len(held_out) >= FEWEST_FOLDS_TO_UPDATE
        and all(fold.listed_train is None for fold in design.folds)
        and linear.shares_work(model, held_out)
    ):
        return None
    return linear.fit_without(model, as_spectra(design.X), design.y, held_out)
