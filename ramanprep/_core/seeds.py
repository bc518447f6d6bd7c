"""Random generators from whatever a `random_state` may be."""

from typing import Any

import numpy as np

from ramanprep._core.validation import check_number


def as_generator(random_state: Any) -> np.random.Generator:
    """Return a generator for None, a seed, a Generator or a RandomState."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31 - 1, size=4))
    if not isinstance(random_state, np.random.Generator | np.random.SeedSequence):
        check_number("random_state", random_state, at_least=0, integer=True, also=[None])
    return np.random.default_rng(random_state)
