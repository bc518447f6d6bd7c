import json
import pickle
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone, is_classifier
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

import ramanprep as rp
from ramanprep.prediction.encoding import Decoder, Encoder
from tests.prediction.data import as_classes, measure
from tests.stored.make import fitted_estimators


def through_json(value):
    encoder = Encoder()
    encoded, instances = json.loads(json.dumps([encoder.encode(value), encoder.instances]))
    return Decoder(instances, encoder.arrays).decode(encoded)


def test_every_transformer_survives():
    for estimator, X, expected in fitted_estimators():
        copy = through_json(estimator)
        assert_array_equal(copy.transform(X), expected, err_msg=repr(estimator))
        assert repr(clone(copy)) == repr(clone(estimator))


plain = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()


@given(
    st.recursive(
        plain, lambda part: st.lists(part) | st.tuples(part, part) | st.dictionaries(plain, part)
    )
)
def test_plain_values_survive(value):
    assert repr(through_json(value)) == repr(value)


@pytest.mark.parametrize(
    "steps",
    [
        [rp.Cropper((500, 1700)), rp.KPCARDDespiker(), rp.EMSCCorrector(), rp.PCALDA("auto")],
        [StandardScaler(), PCA(3), LinearDiscriminantAnalysis()],
        [FunctionTransformer(np.sqrt), SVC()],
        [RandomForestClassifier(3, random_state=0)],
        [PCA(3, whiten=True), GridSearchCV(LogisticRegression(), {"C": [1, 10]}, cv=2)],
        [rp.AugmentedModel(rp.PLSDA(), n_copies=1)],
        [rp.SpectrumNormalizer(), PLSRegression()],
        [Ridge()],
        [rp.AutoClassifier()],
        [rp.AutoRegressor()],
    ],
    ids=lambda steps: type(steps[-1]).__name__,
)
def test_a_loaded_model_predicts_as_the_saved_one(steps, tmp_path):
    train, new = measure(12, 0), measure(4, 5).to_frame()
    if is_classifier(steps[-1]):
        as_classes(train)
    fitted = make_pipeline(*steps).fit(train.to_frame(), train.labels)
    rp.save_model(fitted, tmp_path / "m")
    loaded = rp.load_model(tmp_path / "m")
    if is_classifier(fitted):
        assert_array_equal(loaded.predict(new), fitted.predict(new))
    else:
        assert_allclose(loaded.predict(new), fitted.predict(new), rtol=1e-12)
    if hasattr(fitted, "predict_proba"):
        assert loaded.predict_proba(new) == pytest.approx(fitted.predict_proba(new), rel=1e-9)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "oil.model"
    rp.save_model(rp.PLSRegressor(3), path, measure(12, 0), target="iodine value")
    return path


def test_what_is_stored_beside_the_model(saved):
    model, spectra = rp.load_model(saved), measure(12, 0)
    assert_array_equal(model.axis, spectra.axis)
    assert (model.target, model.n_spectra, model.n_groups) == (["iodine value"], 24, 12)
    assert model.versions["ramanprep"] == rp.__version__
    study = rp.run_study(rp.PLSRegressor(3), spectra, spectra.labels, cv=5)
    assert model.score["rmsecv"] == study.metrics["rmsecv"]


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        contents = json.loads(old.read("model.json"))
        new.writestr("model.json", change(json.dumps(contents)))
        for name in old.namelist()[1:]:
            new.writestr(name, old.read(name))
    return target


@pytest.mark.parametrize(
    "name",
    [
        "os:system",
        "subprocess:Popen",
        "ramanprep:read",
        "ramanprep.__main__:main",
        "ramanprep.prediction.model_file:Path",
        "ramanprep_other:PLSRegressor",
    ],
)
def test_only_classes_of_the_two_libraries_can_be_named(saved, tmp_path, name):
    path = rewritten(
        saved, tmp_path / "m", lambda text: text.replace("ramanprep:PLSRegressor", name)
    )
    with pytest.raises(ValueError, match="no class of ramanprep or scikit-learn"):
        rp.load_model(path)


@given(st.data())
def test_damage_is_refused_in_one_line_or_harmless(saved, data):
    content = bytearray(saved.read_bytes())
    place = data.draw(st.integers(0, len(content) - 1))
    if data.draw(st.booleans()):
        del content[place:]
    else:
        content[place] ^= data.draw(st.integers(1, 255))
    saved.with_name("damaged").write_bytes(content)
    try:
        model = rp.load_model(saved.with_name("damaged"))
    except ValueError as error:
        assert "\n" not in str(error) and "model file" in str(error)
    else:
        new = measure(2, 3)
        assert_array_equal(model.predict(new), rp.load_model(saved).predict(new))


def test_foreign_and_later_files(saved, tmp_path):
    (tmp_path / "pickled").write_bytes(pickle.dumps(Ridge()))
    measure(2, 0).write(tmp_path / "spectra.npz")
    for name in ("pickled", "spectra.npz"):
        with pytest.raises(ValueError, match="not a ramanprep model file"):
            rp.load_model(tmp_path / name)
    later = rewritten(saved, tmp_path / "m", lambda s: s.replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="Upgrade ramanprep"):
        rp.load_model(later)


def test_changed_answers_under_other_versions_are_reported(saved, monkeypatch, recwarn):
    monkeypatch.setattr("sklearn.__version__", "99.0")
    rp.load_model(saved)
    assert not recwarn
    monkeypatch.setattr(rp.PLSRegressor, "predict", lambda self, X: np.zeros(len(X)))
    with pytest.warns(UserWarning, match="now predicts otherwise"):
        rp.load_model(saved)


def test_what_cannot_be_stored_is_named_and_nothing_is_written(tmp_path):
    model = make_pipeline(FunctionTransformer(lambda X: X), Ridge())
    with pytest.raises(ValueError, match="holds the function <lambda>"):
        rp.save_model(model, tmp_path / "m", measure(6, 0))
    with pytest.raises(ValueError, match="not fitted"):
        rp.save_model(Ridge(), tmp_path / "m")
    assert not list(tmp_path.iterdir())
