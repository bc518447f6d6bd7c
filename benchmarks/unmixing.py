"""MCRALS against pyMCR and simulated truth, and the lowest content that it finds.

python -m benchmarks.unmixing [truth] [butamben] [content]
"""

import logging
import sys
import time

import numpy as np
from pymcr.constraints import ConstraintNonneg
from pymcr.mcr import McrAR
from scipy.optimize import linear_sum_assignment

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder
from tests.bands.peers import load_map
from tests.synthetic import lorentzian

TRACE_BANDS = [(643, 9, 0.4), (829, 9, 1.0), (1179, 10, 0.5), (1614, 11, 0.5)]


def pymcr(X, start, rounds):
    """Amounts and spectra after as many rounds of non-negative least squares."""
    logging.getLogger("pymcr").setLevel(logging.ERROR)
    peer = McrAR(
        c_regr="NNLS",
        st_regr="NNLS",
        c_constraints=[ConstraintNonneg()],
        st_constraints=[ConstraintNonneg()],
        max_iter=rounds,
    )
    peer.fit(X, ST=start)
    return peer.C_opt_, peer.ST_opt_


def likeness(found, true):
    """The correlation of each true row with the found row that is paired with it."""
    correlations = np.corrcoef(true, found)[: len(true), len(true) :]
    return correlations[linear_sum_assignment(-correlations)]


def both(X, n_components):
    """Each program's name, amounts, spectra and CPU time, from the same purest pixels."""
    rp.MCRALS(n_components).fit(X[::5])
    start = time.process_time()
    ours = rp.MCRALS(n_components)
    amounts = ours.fit_transform(X)
    yield "MCRALS", amounts, ours.components_, time.process_time() - start
    start = time.process_time()
    yield "pyMCR", *pymcr(X, X[ours.purest_rows_], ours.n_iter_), time.process_time() - start


def lack_of_fit(X, amounts, spectra):
    return f"{np.linalg.norm(X - amounts @ spectra) / np.linalg.norm(X):.3%}"


def truth():
    data = rp.make_raman_map(900, spikes_per_spectrum=0, variation=0, drift=0, random_state=0)
    X = data.X - data.baseline
    pure = np.linalg.lstsq(data.concentrations, data.clean, rcond=None)[0]
    rows = (
        (
            name,
            lack_of_fit(X, amounts, spectra),
            f"{likeness(spectra, pure).min():.4f}",
            f"{likeness(amounts.T, data.concentrations.T).min():.4f}",
            f"{seconds:.2f}",
        )
        for name, amounts, spectra, seconds in both(X, 3)
    )
    print("A simulated map of three compounds: the lowest correlation with the truth")
    print_table(["Program", "Lack of fit", "Spectra", "Amounts", "CPU seconds"], rows)


def butamben():
    x, X, _ = load_map(real_data_folder(), "butamben", (0, 0))
    X = rp.workflows.clean(rp.Spectra(X, x)).spectra.X
    results = list(both(X, 2))
    rows = (
        (
            name,
            lack_of_fit(X, amounts, spectra),
            f"{likeness(spectra, results[0][2]).min():.5f}",
            f"{likeness(amounts.T, results[0][1].T).min():.5f}",
            f"{seconds:.2f}",
        )
        for name, amounts, spectra, seconds in results
    )
    print("The butamben map in two components: the lowest correlation with MCRALS")
    print_table(["Program", "Lack of fit", "Spectra", "Amounts", "CPU seconds"], rows)
    for spectrum in results[0][2]:
        print("Tallest peaks:", *rp.find_peaks(spectrum, x).nlargest(5, "height").position.round())


def powder(seed, spikes_per_spectrum, share, n_particles=5):
    """A map of three compounds, with a fourth in a few pixels at `share` of their height."""
    data = rp.make_raman_map(
        900, spikes_per_spectrum=spikes_per_spectrum, fluorescence=0, random_state=seed
    )
    rng = np.random.default_rng(seed)
    trace = sum(h * lorentzian(data.wavenumbers, at, width) for at, width, h in TRACE_BANDS)
    trace *= np.median(data.clean.max(axis=1)) / trace.max()
    particles = rng.choice(len(data.X), n_particles, replace=False)
    X = data.X - data.baseline
    X[particles] += rng.poisson(share * trace, (n_particles, len(trace)))
    hosts = np.linalg.lstsq(data.concentrations, data.clean, rcond=None)[0]
    return X, hosts, trace, particles


def content(n_maps=5, shares=(1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01)):
    def found(seed, rate, share, despike):
        """Whether the richest pixels are the particles, with their spectrum known and unknown."""
        X, hosts, trace, particles = powder(seed, rate, share)
        X = rp.KPCARDDespiker().fit_transform(X) if despike else X
        unmixers = (
            rp.MCRALS(known_spectra=[*hosts, trace]),
            rp.MCRALS(len(hosts) + 1, known_spectra=hosts),
        )
        richest = [one.fit_transform(X)[:, -1].argsort()[-len(particles) :] for one in unmixers]
        return [np.isin(particles, rows).mean() for rows in richest]

    def rows():
        for rate, despike in ((0, False), (0.01, False), (0.01, True), (0.25, False), (0.25, True)):
            lowest, going = ["not found", "not found"], np.ones(2, bool)
            for share in shares:
                hits = np.mean(
                    [found(seed, rate, share, despike) for seed in range(n_maps)], axis=0
                )
                going &= hits >= 0.9
                if not going.any():
                    break
                for i in np.flatnonzero(going):
                    lowest[i] = f"{share:.0%} ({share * 5 / 900:.3%})"
            yield rate, "yes" if despike else "no", *lowest

    print("The lowest share of a pixel (and of the map) at which 90% of the particles are found")
    print_table(["Spikes per spectrum", "Despiked", "Spectrum known", "Spectrum unknown"], rows())


if __name__ == "__main__":
    parts = {"truth": truth, "butamben": butamben, "content": content}
    for part in sys.argv[1:] or parts:
        parts[part]()
