import re

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.pipeline import make_pipeline

import ramanprep as rp

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AXIS = np.arange(600.0, 1240, 5)


def band(position):
    return np.exp(-(((AXIS - position) / 20) ** 2))


def cells(n_groups=12, effect=1.0):
    rng, groups = np.random.default_rng(0), np.arange(3 * n_groups) // 3
    X = 3 * band(700) + effect * np.outer(groups % 2, band(1000))
    X += rng.normal(0, 0.1, (n_groups, len(AXIS)))[groups] + rng.normal(0, 0.02, X.shape)
    names = [f"{row}.txt" for row in range(len(X))]
    labels = np.array(["healthy", "ill"])[groups % 2]
    return rp.Spectra(X, AXIS, names=names, labels=labels, groups=groups)


def study(spectra, *steps, **options):
    recipe = make_pipeline(rp.GapFiller(), *steps)
    return rp.workflows.study(spectra, recipe=recipe, **{"folds": 3} | options)


def test_the_raw_spectra_get_a_tuned_model_whatever_the_recipe():
    answer = study(cells(), DummyClassifier()).answer
    assert "chance gives 50.0% and a tuned model on the raw spectra 100.0%" in answer
    assert "not been shown to do better than guessing" in answer
    assert re.search(r"loss against raw spectra, 50.0 points .*, is more than chance.$", answer)


def test_few_groups_settle_nothing():
    answer = study(cells(6), DummyClassifier()).answer
    assert "more than chance" not in answer
    assert answer.endswith("With only 6 groups, the intervals mean little.")


def test_replicates_do_not_leak():
    result = study(cells(24, effect=0))
    assert (result.predictions.groupby("group")["fold"].nunique() == 1).all()
    assert "not been shown to do better than guessing" in result.answer


def test_the_crop_holds_for_the_raw_spectra_too():
    accuracies = study(cells(24), crop=(600, 900)).comparison.metrics["accuracy"]
    assert (accuracies < 0.8).all()


def test_the_report_names_the_model_the_band_and_the_doubtful_file(tmp_path):
    spectra = cells()
    spectra.X[7] += 5 * band(850)
    result = study(spectra, rp.PLSDA(2))
    assert result.doubtful["name"].tolist() == ["7.txt"]
    assert "most at 850" in result.doubtful["reason"].item()
    assert "7.txt" in result.predictions["name"].tolist()
    assert result.answer.startswith("PLS-DA predicts")
    result.write_report(tmp_path / "study.html")
    html = (tmp_path / "study.html").read_text(encoding="utf-8")
    for words in ("depends most on 1000,", "kept in the study: 7.txt", "Barker and Rayens, 2003"):
        assert words in html


def test_default_folds_do_not_outnumber_the_largest_class():
    twelve = cells()[::3]
    assert (
        rp.workflows.study(twelve, recipe=rp.AutoClassifier([None]))
        .comparison.studies["raw"]
        .n_folds
        == 6
    )
    with pytest.raises(ValueError, match="largest class has only 6"):
        study(twelve, folds=8)


def test_a_class_with_fewer_spectra_than_folds_needs_no_note():
    spectra = cells()
    rare = spectra[(spectra.labels == "healthy") | np.isin(np.arange(36), [3, 9, 15])]
    assert not [note for note in study(rare, folds=4).notes if "n_splits" in note]
