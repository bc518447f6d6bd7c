"""The same fits by lmfit, for tests and benchmarks."""

import numpy as np
from lmfit import models

MODELS = {
    "lorentzian": models.LorentzianModel,
    "gaussian": models.GaussianModel,
    "pseudo-voigt": models.PseudoVoigtModel,
    "voigt": models.VoigtModel,
    "bwf": models.BreitWignerModel,
}
# The map, the bands as (position, width), their shape and the window.
REAL_FITS = [
    ("butamben", [(1605, 11)], "lorentzian", (1580, 1635)),
    ("butamben", [(1172, 9)], "gaussian", (1150, 1195)),
    ("butamben", [(1172, 9)], "pseudo-voigt", (1150, 1195)),
    ("butamben-2", [(1172, 9)], "voigt", (1150, 1195)),
    ("butamben-2", [(1276, 18), (1295, 6), (1311, 9)], "lorentzian", (1240, 1340)),
    ("graphene", [(2690, 70)], "lorentzian", (2550, 2800)),
    ("graphene", [(1345, 55), (1588, 60)], "lorentzian", (1260, 1750)),
    ("graphene", [(1588, 60)], "bwf", (1480, 1720)),
    ("labspec-series", [(1074, 10)], "lorentzian", (1040, 1110)),
    ("witec-cells", [(325, 22)], "gaussian", (275, 380)),
]


class Lmfit:
    """Bands on a straight line. The model is built once, and each fit starts from good values."""

    def __init__(self, x, typical, bands, shape):
        self.x, self.shape, self.n_bands = x - x.mean(), shape, len(bands)
        self.middle = x.mean()
        self.model = models.LinearModel()
        for i in range(len(bands)):
            self.model += MODELS[shape](prefix=f"b{i}_")
        self.start = self.model.make_params(slope=0, intercept=typical.min())
        for i, (position, width) in enumerate(bands):
            height = typical[np.abs(x - position).argmin()] - typical.min()
            self.start[f"b{i}_center"].set(position - self.middle)
            self.start[f"b{i}_sigma"].set(width if shape == "bwf" else width / 2.5)
            self.start[f"b{i}_amplitude"].set(height / 100 if shape == "bwf" else height * width)
            if shape == "bwf":
                self.start[f"b{i}_q"].set(10)
            if shape == "voigt":
                self.start[f"b{i}_gamma"].set(width / 4, expr="", vary=True, min=0)
        self.start = self.model.fit(typical, self.start, x=self.x).params

    def fit(self, y, **options):
        return self.model.fit(y, self.start, x=self.x, **options)

    def best_fit(self, y):
        """lmfit cannot take q through infinity to the other sign, so that start is tried too."""
        fits = [self.fit(y, max_nfev=400)]  # a start with the wrong sign would go on for ever
        if self.shape == "bwf":
            mirrored = self.start.copy()
            mirrored["b0_q"].set(-self.start["b0_q"].value)
            fits.append(self.model.fit(y, mirrored, x=self.x, max_nfev=400))
        return min(fits, key=lambda fit: fit.chisqr)

    def values(self, result):
        """The position, height, width and area of each band."""
        rows = []
        for i in range(self.n_bands):
            get = {name[3:]: one.value for name, one in result.params.items() if name[1] == str(i)}
            if self.shape == "bwf":
                rest = [get["amplitude"] * get["q"] ** 2, get["sigma"], np.nan]
            else:
                rest = [get["height"], get["fwhm"], get["amplitude"]]
            rows.append([get["center"] + self.middle, *rest])
        return np.array(rows)


def load_map(folder, name, window):
    """The whole axis and spectra, and the channels of the window."""
    with np.load(folder / "maps" / f"{name}.npz") as data:
        x, X = data["wavenumbers"].astype(float), data["X"].astype(float)
    return x, X, (x >= window[0]) & (x <= window[1])
