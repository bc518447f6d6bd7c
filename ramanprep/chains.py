"""Ready-made pipelines."""

from sklearn.pipeline import Pipeline

from ramanprep.axis import GapFiller
from ramanprep.baseline import AirPLSBaseline, AutoBaseline
from ramanprep.despike import KPCARDDespiker, PCADespiker


def make_default_chain(*, n_jobs: int | None = None) -> Pipeline:
    """Build the default chain, which ``ramanprep clean`` runs unless it is given a recipe.

    Its steps are ``"gaps"`` (`GapFiller`), ``"despike"`` (`KPCARDDespiker`) and ``"baseline"``
    (`AutoBaseline`). It keeps every spectrum and channel, and the scale of the intensities.

    Examples
    --------
    >>> make_default_chain().set_params(despike__protect=(995, 1010))["despike"]
    KPCARDDespiker(protect=(995, 1010))
    """
    return Pipeline(
        [
            ("gaps", GapFiller(n_jobs=n_jobs)),
            ("despike", KPCARDDespiker(n_jobs=n_jobs)),
            ("baseline", AutoBaseline(n_jobs=n_jobs)),
        ]
    )


def make_apri(*, n_jobs: int | None = None) -> Pipeline:
    """Build APRI, the chain of Zhang et al. (2017) for Raman images, with the paper's settings.

    Its steps are ``"baseline"`` (airPLS with first differences, ``lam=1e7`` and 20 iterations) and
    ``"despike"`` (`PCADespiker`).

    Examples
    --------
    >>> make_apri().set_params(despike__half_window=10)["despike"]
    PCADespiker(half_window=10)
    """
    return Pipeline(
        [
            ("baseline", AirPLSBaseline(lam=1e7, diff_order=1, max_iter=20, n_jobs=n_jobs)),
            ("despike", PCADespiker(n_jobs=n_jobs)),
        ]
    )
