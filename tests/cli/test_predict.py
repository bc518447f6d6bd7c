from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp
from tests.prediction.data import AXIS, measure


@pytest.fixture(autouse=True)
def model(own_folder):
    rp.save_model(rp.PLSRegressor(3), "oil.model", measure(12, 0), target="<b>iodine")


def test_files_that_each_have_their_own_axis_in_a_folder_for_each_sample(run):
    for row, drift in enumerate([0.8, 0.8, -1.1, 0.3]):
        new = measure(2, 7, AXIS + drift)
        Path("new", new.groups[row]).mkdir(parents=True, exist_ok=True)
        np.savetxt(f"new/{new.groups[row]}/{row}.txt", np.c_[new.axis, new.X[row]])
    printed = run("predict oil.model new -o out.csv --report out.html")
    table = pd.read_csv("out.csv")
    assert_allclose(table["predicted"], new.labels, atol=0.03)
    assert table["group"].tolist() == ["s0", "s0", "s1", "s1"]
    assert "90% interval" in printed
    report = Path("out.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;iodine" in report and "<b>iodine" not in report and "Vovk" in report


def test_refusals(refused):
    measure(2, 7, AXIS[100:]).write("short.csv")
    assert "needs 400 to 1800 cm-1" in refused("predict oil.model short.csv -o out.csv")
    assert "not a ramanprep model" in refused("predict short.csv short.csv")
    assert "never overwritten" in refused("predict oil.model short.csv -o short.csv")
