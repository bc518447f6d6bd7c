"""Settings, beside the defaults, under which the contract suite runs."""

import numpy as np

import ramanprep as rp
from tests.synthetic import AXIS, gaussian

CASES = [
    rp.AirPLSBaseline(1e7, diff_order=1, max_iter=20),
    rp.ArPLSBaseline(diff_order=1),
    rp.MPLSBaseline(20, lam=1e5, p=0.01, diff_order=3),
    rp.PolynomialBaseline(3, method="modpoly", wavenumbers=AXIS**1.3),
    rp.AutoBaseline(150, ignore=(950, 1050), anchor=[(500, 560), (1750, None)], wavenumbers=AXIS),
    rp.AsLSBaseline(1e6, ignore=[(None, 450), (950, 1050)], anchor=(1150, 1200), wavenumbers=AXIS),
    rp.PolynomialBaseline(ignore="auto"),
    rp.RubberbandBaseline(3, wavenumbers=AXIS[::-1]),
    rp.PybaselinesBaseline("rolling_ball", half_window=30),
    rp.EMSCCorrector(
        "median",
        order=2,
        backgrounds=gaussian(AXIS, 1380, 200),
        analytes=gaussian(AXIS, 1003, 10),
        weights=np.linspace(0, 2, len(AXIS)),
    ),
]
