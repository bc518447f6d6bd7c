import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import ramanprep as rp

DATA = rp.make_raman_classification(30, 256, spikes_per_spectrum=0.5, random_state=0)
FRAME = pd.DataFrame(DATA.X, columns=DATA.wavenumbers)
ODD_LABELS = np.array(["$\\nonsense$ <b>", "_control"])[DATA.y]


@pytest.fixture(scope="module")
def chain():
    steps = rp.KPCARDDespiker(), rp.Cropper((600, 1700)), rp.AirPLSBaseline(), rp.PCALDA(3)
    return make_pipeline(*steps).set_output(transform="pandas").fit(FRAME, DATA.y)


def texts(items):
    return [item.get_text() for item in items]


def test_matplotlib_is_not_imported_until_needed():
    code = "import sys, ramanprep as rp; rp.plot.spectra; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"pip install matplotlib"):
        rp.plot.spectra(DATA.X)


def test_class_means_are_of_all_spectra_and_pass_over_gaps():
    X = DATA.X.astype(float)
    X[0, 5] = X[:, 9] = np.nan
    given = pyplot.subplots()[1]
    ax = rp.plot.spectra(X, DATA.y, wavenumbers=DATA.wavenumbers, max_lines=0, ax=given)
    assert ax is given
    assert_allclose([line.get_ydata() for line in ax.lines], pd.DataFrame(X).groupby(DATA.y).mean())
    assert_array_equal(ax.lines[0].get_xdata(), DATA.wavenumbers)


@pytest.mark.parametrize(
    ("X", "title"),
    [
        (DATA.X[0], "Channel"),
        (FRAME.iloc[0], "Raman shift"),
        (rp.Spectra(DATA.X, DATA.wavenumbers, "nm", labels=np.linspace(0, 1, 30)), "Wavelength"),
    ],
)
def test_the_axis_is_named_for_its_unit(X, title):
    assert rp.plot.spectra(X).get_xlabel().startswith(title)


def test_labels_stay_text():
    model, names = rp.PCALDA(3).fit(DATA.X, ODD_LABELS), sorted(set(ODD_LABELS))
    spectra = rp.plot.spectra(DATA.X, ODD_LABELS)
    scores = rp.plot.scores(model, DATA.X, ODD_LABELS)
    matrix = rp.plot.confusion_matrix(rp.run_study(model, DATA.X, ODD_LABELS, cv=2))
    named = rp.Spectra(DATA.X, DATA.wavenumbers, names=ODD_LABELS)
    spikes = rp.plot.spikes(rp.SharpnessDespiker().fit(DATA.X), named, rows=range(0, 30, 5))
    baseline = rp.plot.baseline(rp.AirPLSBaseline().fit(DATA.X), named, row=DATA.y.argmin())
    for ax in (spectra, scores, matrix, spikes, baseline):
        ax.figure.canvas.draw()  # which fails on \nonsense if it is taken for mathematics
    assert texts(spectra.get_legend().texts) == [f"{name} (n=15)" for name in names]
    assert texts(scores.get_legend().texts) == texts(matrix.get_xticklabels()) == names


def test_each_step_is_drawn_on_its_own_axis(chain):
    panels = rp.plot.steps(chain, FRAME, row=4)
    assert [ax.get_title("left") for ax in panels] == [type(s).__name__ for s in chain[:-1]]
    expected = chain[:-1].transform(FRAME)
    assert_array_equal(panels[0].lines[0].get_ydata(), DATA.X[4])
    assert_allclose(panels[-1].lines[-1].get_xydata().T, [expected.columns, expected.iloc[4]])


def test_a_normalised_spectrum_gets_its_own_scale():
    (ax,) = rp.plot.steps(rp.SpectrumNormalizer().fit(DATA.X), DATA.X)
    assert len(ax.figure.axes) == 2
    assert ax.get_ylim()[1] < 1


def test_the_highest_spikes_are_marked(chain):
    row = DATA.spikes.max(axis=1).argmax()
    assert texts(rp.plot.spikes(chain, FRAME).get_yticklabels())[0] == f"row {row}"
    hit = chain[0].detect(FRAME)[row]
    marks = rp.plot.spikes(chain, FRAME, rows=row).lines[-1].get_xydata()
    assert hit.any()
    assert_array_equal(marks.T, [DATA.wavenumbers[hit], DATA.X[row, hit]])


def test_the_baseline_is_the_one_subtracted(chain):
    spectrum, baseline = (line.get_ydata() for line in rp.plot.baseline(chain, FRAME, row=2).lines)
    assert_allclose(spectrum - baseline, chain[:-1].transform(FRAME).iloc[2], atol=1e-9)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("n_measured", [12, 11])
def test_a_map_lies_on_the_stage_whichever_way_it_was_scanned(order, n_measured):
    x, y = (a.ravel(order)[:n_measured] for a in np.meshgrid([30.0, 20, 10, 0], [5.0, 6, 7]))
    spectra = rp.Spectra(np.c_[x * y, x, y], [500, 600, 700], positions=np.c_[x, y])
    (mesh,) = rp.plot.band_map(spectra, 500).collections
    corners = np.asarray(mesh.get_coordinates())
    centres, values = (corners[1:, 1:] + corners[:-1, :-1]) / 2, mesh.get_array()
    assert values.count() == n_measured
    assert_allclose(values.compressed(), centres.prod(axis=-1)[~np.ma.getmaskarray(values)])


def test_a_map_from_an_array():
    ax = rp.plot.band_map(FRAME, (400, 1800), map_shape=(5, 6))
    assert_allclose(ax.images[0].get_array(), DATA.X.mean(axis=1).reshape(5, 6))


def test_scores_and_loadings_are_those_of_pca(chain):
    cleaned = chain[:-1].transform(FRAME)
    pca = PCA(3, svd_solver="full").fit(cleaned)
    points = rp.plot.scores(chain, FRAME, components=(1, 3)).collections[0].get_offsets()
    assert_allclose(abs(points), abs(pca.transform(cleaned)[:, [0, 2]]), rtol=1e-6)
    axis, loading = rp.plot.loadings(chain, components=[2]).lines[-1].get_xydata().T
    assert_array_equal(axis, cleaned.columns)
    assert_allclose(abs(loading), abs(pca.components_[1]), atol=1e-8)


@pytest.mark.parametrize("model", [rp.PLSDA(2), PLSRegression(1), PCA(2)])
def test_other_models_have_scores(model):
    ax = rp.plot.scores(model.fit(DATA.X, DATA.y), DATA.X, np.linspace(0, 1, 30))
    assert_allclose(ax.collections[0].get_offsets()[:, 1], model.transform(DATA.X)[:, -1])


def test_study_figures_show_the_held_out_predictions():
    classes = rp.run_study(rp.PCALDA(2), DATA.X, DATA.y, cv=3)
    counts = classes.metrics["confusion_matrix"].to_numpy().ravel()
    assert texts(rp.plot.confusion_matrix(classes).texts) == list(map(str, counts))
    amounts = pd.DataFrame({"a": DATA.X[:, 0], "b": DATA.X[:, 9]})
    calibration = rp.run_study(PLSRegression(2), DATA.X, amounts, cv=3)
    points = rp.plot.predicted_vs_measured(calibration, target="b").collections[0].get_offsets()
    assert_array_equal(points, calibration.predictions[["y_true_b", "y_pred_b"]])
    with pytest.raises(ValueError, match="predicted_vs_measured"):
        rp.plot.confusion_matrix(calibration)


def test_a_searched_value_gets_its_best_score():
    grid = {"n_components": [4, 1, 2], "priors": [None, [9, 1]]}
    search = GridSearchCV(rp.PCALDA(), grid, cv=2).fit(DATA.X, DATA.y)
    best = pd.DataFrame(search.cv_results_).groupby("param_n_components")["mean_test_score"].max()
    curve = rp.plot.search_scores(search, "n_components").lines[0]
    assert_allclose(curve.get_xydata().T, [best.index, best])
    assert texts(rp.plot.search_scores(search, "priors").get_xticklabels()) == ["None", "[9, 1]"]
    with pytest.raises(ValueError, match="n_components, priors"):
        rp.plot.search_scores(search)


def test_bad_input_is_named(chain):
    for draw, message in [
        (lambda: rp.plot.spectra(FRAME, [0, 1]), "each of the 30"),
        (lambda: rp.plot.steps(chain, FRAME, row=30), "row must be"),
        (lambda: rp.plot.steps(chain, FRAME, ax=pyplot.subplots()[1]), "3 axes"),
        (lambda: rp.plot.steps(chain, FRAME.iloc[:, ::-1]), "reversed"),
        (lambda: rp.plot.spikes(chain[1:], FRAME), "needs a fitted despiker"),
        (lambda: rp.plot.baseline(rp.AirPLSBaseline(), FRAME), "not fitted"),
        (lambda: rp.plot.loadings(chain, components=[0]), "components must be"),
        (lambda: rp.plot.band_map(FRAME, 1000), "map_shape"),
    ]:
        with pytest.raises(ValueError, match=message):
            draw()
