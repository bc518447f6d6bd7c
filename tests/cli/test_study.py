import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

import ramanprep as rp
from ramanprep.recipes import parse_recipe

RECIPE = '[[steps]]\nname = "SpectrumNormalizer"\n'


@pytest.fixture(autouse=True)
def quick_recipe(own_folder):
    Path("quick.toml").write_text(RECIPE, encoding="utf-8")


@pytest.fixture
def no_plotly(monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.offline", None)


def test_predictions_are_those_of_scikit_learn(run, cells, page):
    pytest.importorskip("plotly")
    Path("model.toml").write_text(f'{RECIPE}[[steps]]\nname = "PCALDA"', encoding="utf-8")
    printed = run("study cells.csv -o held-out.csv --recipe model.toml")
    report, table = page("ramanprep-study.html"), pd.read_csv("held-out.csv")
    expected = cross_val_predict(
        parse_recipe(report.recipe),
        cells.to_frame(),
        cells.labels,
        groups=cells.groups,
        cv=LeaveOneGroupOut(),
    )
    assert table["y_pred"].tolist() == [f"'{y}" if y[0] == "=" else y for y in expected]
    assert table["name"].tolist() == cells.names.tolist()
    assert f"{np.mean(expected == cells.labels):.1%}" in printed
    assert report.n_figures == 8


def test_the_spectra_of_a_file_stay_together(run, cells, no_plotly):
    for group in np.unique(cells.groups):
        rows = cells.groups == group
        folder = "a" if cells.labels[rows][0] == cells.labels[0] else "b"
        rp.Spectra(cells.X[rows], cells.axis).write(f"tissue/{folder}/{group}.npz")
    assert "30 spectra in 6 groups, 6 folds" in run("study tissue --recipe quick.toml")


@pytest.mark.parametrize(("ill", "well"), [("cancer", "Normal"), ("tumour", "healthy")])
def test_the_sensitivity_is_that_to_the_disease(run, cells, no_plotly, ill, well):
    replace(cells, labels=np.where(cells.labels == cells.labels[0], ill, well)).write("cells.csv")
    assert f"sensitivity ({ill})" in run("study cells.csv --recipe quick.toml")


def test_the_sheet_is_explained_and_names_the_target_of_the_saved_model(run, cells, no_plotly):
    Path("tissue").mkdir()
    for row, spectrum in enumerate(cells.X):
        np.savetxt(f"tissue/{row}.txt", np.c_[cells.axis, spectrum])
    sheet = {
        "File": [f"{row}.txt" for row in range(30)],
        "Diagnosis": np.where(cells.labels == cells.labels[0], "healthy", "ill"),
        "Patient": cells.groups,
        "Operator": "A",
    }
    pd.DataFrame(sheet).to_csv("sheet.csv", index=False)
    printed = run("study tissue --labels sheet.csv --recipe quick.toml --folds 3 --save my.model")
    for words in (
        "column 'Diagnosis'",
        "column 'Patient'",
        "Not used: 'Operator'",
        "predicts Diag",
    ):
        assert words in printed
    assert rp.load_model("my.model").target == ["Diagnosis"]
    run("predict my.model tissue -o calls.csv")
    assert (pd.read_csv("calls.csv")["predicted"] == sheet["Diagnosis"]).mean() > 0.8


def test_missing_groups_are_pointed_out(run, cells, no_plotly):
    replace(cells, groups=None).write("cells.csv")
    printed = run("study cells.csv --recipe quick.toml --folds 3")
    assert "give --group-column" in printed
    assert "3 folds" in printed


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_note_comes_once_and_names_the_spectrum(run, cells, no_plotly, jobs):
    cells.X[29, 10:30] = np.nan
    cells.write("cells.csv")
    Path("fill.toml").write_text('[[steps]]\nname = "GapFiller"', encoding="utf-8")
    printed = run(f"study cells.csv --recipe fill.toml --jobs {jobs}")
    (note,) = (line for line in printed.splitlines() if "Gaps" in line)
    assert "<b>29:" in note


def test_amounts_give_a_calibration(run, page):
    pytest.importorskip("plotly")
    rng = np.random.default_rng(0)
    y, compounds = np.linspace(0.1, 0.9, 18), rng.uniform(size=(2, 64))
    X = np.c_[y, 1 - y] @ compounds + rng.normal(0, 0.002, (18, 64))
    rp.Spectra(X, np.arange(400, 464), labels=y).write("mixtures.csv")
    assert "RMSECV" in run("study mixtures.csv --recipe quick.toml --folds 3 -o held-out.csv")
    assert abs(pd.read_csv("held-out.csv")["y_pred"] - y).max() < 0.03
    assert page("ramanprep-study.html").n_figures == 7


@pytest.mark.parametrize(
    ("labels", "flags", "message"),
    [
        (None, "", "no labels"),
        (["a"] * 30, "", "only one class"),
        (["a", "b"] * 14 + ["", "a"], "", "no label for <b>28"),
        (["a", "b"] * 15, "--task calibrate", "holds text"),
        (["a", "b"] * 15, "--folds 7", "only 6"),
        (["a", "b"] * 15, "-o cells.csv", "is an input"),
        (["a", "b"] * 15, "--save cells.csv", "is an input"),
        (["a", "b"] * 15, "-o out.csv --save out.csv", "would overwrite the output"),
        (["a", "b"] * 15, "--save .", "overwrite the report"),
    ],
)
def test_refusals(refused, cells, labels, flags, message):
    replace(cells, labels=labels).write("cells.csv")
    assert message in refused(f"study cells.csv {flags}")


def test_the_demo_needs_no_extra(run, page, no_plotly):
    printed = run("demo")
    for rate in ("sensitivity", "specificity"):
        line = next(line for line in printed.splitlines() if line.startswith(rate))
        assert float(line.split()[-4].rstrip("%")) >= 85
    assert re.search("The gain over raw spectra, .*, is more than chance", printed)
    report = page("ramanprep-demo.html")
    for words in ("automatic classifier predicts", "was a blend of", "Hoerl, A. E."):
        assert words in report.text
    assert isinstance(parse_recipe(report.recipe)[-1], rp.AutoClassifier)
    assert report.n_figures == 0
    assert "pip install plotly" in printed
    assert "pip install plotly" in report.text


def test_the_demo_succeeds_where_it_cannot_write(run, cells, monkeypatch, no_plotly):
    quick = rp.workflows.study(cells, recipe="quick.toml")
    monkeypatch.setattr("ramanprep.workflows.demo.run_demo", lambda: quick)
    Path("ramanprep-demo.html").mkdir()
    assert "cannot be written here" in run("demo")
