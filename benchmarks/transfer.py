"""Standardisation between three real instruments: ``python -m benchmarks.transfer``.

A glucose calibration is fitted on one instrument and applied to another, with 15 of the 52 shared
mixtures as standards. The published methods give chemotools' results, as the tests check, and each
gets the best of its settings in hindsight for every pair of instruments.
"""

import warnings
from itertools import permutations

import numpy as np
import pandas as pd
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder

N_STANDARDS, N_DRAWS = 15, 3
SETTINGS = {
    "direct": [{}],
    "piecewise": [{"half_window": w, "n_components": n} for w in (5, 25) for n in (1, 2)],
    "spectral-space": [{"n_components": n} for n in (2, 5, 10, 14)],
}


def load() -> tuple[dict[str, pd.DataFrame], pd.Series]:
    """The mean spectrum of each mixture on each instrument, and its glucose."""
    data = np.load(real_data_folder() / "labelled" / "glucose-three-instruments.npz")
    X = pd.DataFrame(data["X"].astype(float), columns=data["wavenumbers"])
    means = X.groupby([data["instrument"], data["groups"]]).mean()
    glucose = pd.Series(data["y"]).groupby(data["groups"]).mean()
    return {name: means.loc[name] for name in means.index.levels[0]}, glucose


def errors(primary, secondary, glucose, standards, test) -> dict[tuple[str, str], float]:
    """The squared errors on the `test` mixtures, by method and setting."""
    train = primary.drop(test)
    model = make_pipeline(rp.EMSCCorrector(), rp.PLSRegressor()).fit(train, glucose[train.index])
    found = {("same instrument", ""): primary.loc[test], ("none", ""): secondary.loc[test]}
    ours = rp.InstrumentStandardizer(secondary.loc[standards], primary.loc[standards])
    found["auto", ""] = ours.fit_transform(secondary.loc[test])
    predicted = {key: model.predict(np.asarray(X)) for key, X in found.items()}
    # The rivals may also work on spectra that EMSC has corrected, which suits them better.
    corrected = rp.EMSCCorrector().fit_transform(secondary), model[0].transform(primary)
    corrected = [
        pd.DataFrame(X, one.index) for X, one in zip(corrected, (secondary, primary), strict=True)
    ]
    for stage, (new, known), rest in (
        ("raw", (secondary, primary), model),
        ("EMSC", corrected, model[1]),
    ):
        # Spectral space transformation fails unless both instruments count in like units.
        new = new * known.loc[standards].to_numpy().std() / new.loc[standards].to_numpy().std()
        for method, grid in SETTINGS.items():
            for setting in grid:
                step = rp.InstrumentStandardizer(
                    new.loc[standards], known.loc[standards], method=method, **setting
                )
                predicted[method, f"{stage} {setting}"] = rest.predict(
                    step.fit_transform(new.loc[test])
                )
    return {key: np.mean((y - glucose[test]) ** 2) for key, y in predicted.items()}


def main() -> None:
    spectra, glucose = load()
    shared = np.array(sorted(set.intersection(*(set(X.index) for X in spectra.values()))))
    table = {}
    for source, target in permutations(spectra, 2):
        runs = []
        for seed in range(N_DRAWS):
            standards, rest = np.split(
                np.random.default_rng(seed).permutation(shared), [N_STANDARDS]
            )
            runs += [
                errors(spectra[source], spectra[target], glucose, standards, rest[test])
                for _, test in KFold(3).split(rest)
            ]
        relative = np.sqrt(pd.DataFrame(runs).mean()) / glucose[shared].std()
        table[f"{source} to {target}"] = relative.groupby(lambda key: key[0], sort=False).min()
    table = pd.DataFrame(table).T
    table.loc["mean"] = table.mean()
    print_table(
        ["Model moved from", *table],
        ([name, *row.map("{:.3g}".format)] for name, row in table.iterrows()),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
