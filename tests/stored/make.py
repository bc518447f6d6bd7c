"""Store what this release writes, for later ones to open: ``python -m tests.stored.make``."""

import inspect
import pickle
from pathlib import Path

import numpy as np
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from ramanprep.recipes import write_recipe
from tests.prediction.data import as_classes, measure
from tests.synthetic import noisy_mixtures

AXIS = np.linspace(400.0, 1800.0, 96)


def spectra():
    return rp.Spectra(
        [[1.5, np.nan, 3e-7], [4, 5, 6]],
        [1002.5, 1001.0, 999.25],
        names=["Zoë, left", "=1+1"],
        labels=["tumour", "normal"],
        groups=[7, 8],
        annotations={"dose": [0.5, 2.0]},
        positions=[[0, 0], [1.5, 0]],
        laser_nm=785,
        metadata={"objective": "50x"},
    )


def fitted_estimators():
    """Every estimator of the package, with new spectra and what it makes of them."""
    X = noisy_mixtures(28, axis=AXIS)
    X[::5, 40] += 5000
    train, new, y = X[:24], X[24:], np.arange(24) % 2
    needed = {
        "Cropper": {"ranges": (600, 1700)},
        "IntensityCalibrator": {"measured": 1 + AXIS / 2000, "certified": np.ones(len(AXIS))},
        "InstrumentStandardizer": {"secondary": X[1:5] * AXIS / 1000, "primary": X[1:5]},
        "Resampler": {"step": 20},
    }
    for name in rp.__all__:
        kind = getattr(rp, name)
        if hasattr(kind, "fit_transform"):
            axis = {"wavenumbers": AXIS} if "wavenumbers" in kind().get_params() else {}
            estimator = kind(**axis, **needed.get(name, {}))
            takes_groups = "groups" in inspect.signature(estimator.fit).parameters
            estimator.fit(train, y, **({"groups": np.arange(24) // 4} if takes_groups else {}))
            yield estimator, new, estimator.transform(new)


def models():
    """A model of each kind, by the name of its file, with its training spectra."""
    chain = make_pipeline(rp.make_default_chain(), rp.EMSCCorrector(), rp.PLSRegressor())
    axis = np.linspace(400.0, 1800.0, 141)
    return {
        "chain": (chain, measure(10, 0, axis)),
        "auto-regressor": (rp.AutoRegressor(), measure(10, 0, axis)),
        "auto-classifier": (rp.AutoClassifier(), as_classes(measure(10, 0, axis))),
    }


def predictions(path):
    """What a model file says of new spectra on a drifted axis, of which the last is empty."""
    new = measure(3, 7, np.linspace(401.0, 1801.0, 141))
    new.X[-1] = 300
    return rp.workflows.predict(path, new).table


if __name__ == "__main__":
    folder = Path(__file__).parent / rp.__version__
    folder.mkdir()
    for suffix in ("csv", "npz"):
        spectra().write(folder / f"spectra.{suffix}")
    write_recipe(rp.make_apri(), folder / "apri.toml")
    (folder / "estimators.pickle").write_bytes(pickle.dumps(list(fitted_estimators()), protocol=4))
    for name, (model, training) in models().items():
        path = folder / f"{name}.model"
        rp.save_model(model, path, training)
        predictions(path).to_csv(path.with_suffix(".csv"), index=False)
