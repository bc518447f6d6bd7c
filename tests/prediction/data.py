"""Mixtures that can be measured on any axis, so that the truth is known after a drift."""

import numpy as np

import ramanprep as rp

AXIS = np.linspace(400, 1800, 351)
BANDS = [(620, 1450), (1000, 1660), (850, 1250)]


def measure(n_samples, seed, axis=AXIS, replicates=2, noise=3.0):
    """The label is the amount of the first compound, and the group is the sample."""
    rng = np.random.default_rng(seed)
    amounts = np.repeat(rng.uniform(0.5, 1.5, (n_samples, 3)), replicates, axis=0)
    pure = [sum(1 / (1 + ((axis - at) / 9) ** 2) for at in places) for places in BANDS]
    X = 1000 * amounts @ pure + 300 + axis / 10
    X += np.random.default_rng(seed + 1).normal(0, noise, X.shape)
    groups = np.repeat([f"s{sample}" for sample in range(n_samples)], replicates)
    names = [f"{group}-{row % replicates}" for row, group in enumerate(groups)]
    return rp.Spectra(X, axis, labels=amounts[:, 0], groups=groups, names=names)


def as_classes(spectra):
    spectra.labels = np.where(spectra.labels > 1, "rich", "poor")
    return spectra
