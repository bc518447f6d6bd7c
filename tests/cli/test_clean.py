import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from ramanprep._core import sources
from ramanprep.cli import _large


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


def default_result(spectra):
    chain = make_pipeline(rp.GapFiller(), rp.KPCARDDespiker(), rp.AutoBaseline())
    return chain.set_output(transform="pandas").fit_transform(spectra.to_frame())


@pytest.mark.parametrize("output", ["out.csv", "new/out.npz"])
def test_only_the_intensities_change(run, cells, output):
    cells.X[3, 10:12] = np.nan
    cells.write("cells.csv")
    assert "filled 2 missing values in 1 spectrum" in run(f"clean cells.csv -o {output}")
    cleaned = rp.read(output)
    assert_allclose(cleaned.X, default_result(cells), atol=1e-6)
    for name in ("axis", "names", "labels", "groups", "positions", "map_shape"):
        assert_array_equal(getattr(cleaned, name), getattr(cells, name))
    assert cleaned.metadata["operator"] == "<b>"


def test_a_lone_saturated_spectrum_loses_its_spike_and_keeps_its_plateau(run):
    axis = np.arange(400.0, 900)
    y = 1e5 * np.exp(-(((axis - 600) / 12) ** 2)) + np.random.default_rng(0).normal(2000, 20, 500)
    y[400] += 9000
    np.savetxt("one.txt", np.c_[axis, np.minimum(y, 65535)])
    printed = run("clean one.txt -o out.csv")
    assert "Note: The detector seems saturated at 592 to 608 cm-1 in one.txt" in printed
    assert "Too few spectra" not in printed
    assert "removed near 800 cm-1 in one.txt" in printed
    (cleaned,) = rp.read("out.csv").X
    assert cleaned[400] < 300
    assert cleaned.max() == pytest.approx(65535 - 2000, abs=300)


def test_a_recipe_changes_the_axis(run, cells):
    steps = '[[steps]]\nname = "Resampler"\nstep = 10\n[[steps]]\nname = "Cropper"\n'
    write("crop.toml", f"{steps}ranges = [600, 1000]")
    run("clean cells.csv -o out.csv --recipe crop.toml")
    cleaned, axis = rp.read("out.csv"), np.arange(600, 1001, 10)
    assert_array_equal(cleaned.axis, axis)
    assert_allclose(cleaned.X[7], np.interp(axis, cells.axis, cells.X[7]))


def test_the_report_repeats_the_run(run, cells, page):
    pytest.importorskip("plotly")
    run("clean cells.csv -o out.csv --report out.html")
    report = page("out.html")
    assert report.n_figures == 4
    for words in ("<b>$\\no$ (15)", "spikes", f"ramanprep {rp.__version__}", np.__version__):
        assert words in report.text
    write("again.toml", report.recipe)
    run("clean cells.csv -o again.csv --recipe again.toml")
    assert_array_equal(rp.read("again.csv").X, rp.read("out.csv").X)


def test_wildcards_and_folders_give_each_file_once(run, refused, cells):
    for row, name in enumerate(["a/10.txt", "a/2.txt", "b[1]/3.txt"]):
        Path(name).parent.mkdir(exist_ok=True)
        np.savetxt(name, np.c_[cells.axis, cells.X[row]])
    write("keep.toml", '[[steps]]\nname = "GapFiller"')
    run("clean a/*.txt a/2.txt b[1] b[1]/3.txt -o out.csv --recipe keep.toml")
    assert_allclose(rp.read("out.csv").X, cells.X[[1, 0, 2]])
    assert "*.wdf: no file matches" in refused("clean *.wdf -o out.csv")
    assert "is an input" in refused("clean . -o cells.csv")

    np.savetxt("a/4.txt", np.c_[cells.axis + 3, cells.X[0]])
    assert "Pass --resample to" in refused("clean a -o out.csv")
    assert "Read 3 spectra" in run("clean a -o out.csv --resample --recipe keep.toml")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o ./cells.csv", "is an input"),
        ("-o out.csv --report cells.csv", "is an input"),
        ("-o out.csv --report ./out.csv", "would overwrite the output"),
        ("-o out.csv --report lam.toml --recipe lam.toml", "is an input"),
        ("-o out.pdf", "ends in .csv, .npz"),
        ("-o out.npz --columns", "ends in .csv, .txt"),
        ("-o cells.csv/", "is an input"),
        ("-o out.csv --crop 1 2", "400 to 1800"),
        ("-o out.csv --report other.csv", "ends in .html"),
        ("-o cells.csv/out.csv", "Cannot write in"),
        ("-o out.csv --recipe none.toml", "none.toml: No such file"),
        ("-o out.csv --recipe lam.toml", "Step 1, AirPLSBaseline: lam must be"),
        ("-o out.csv --recipe model.toml", "PCALDA is a model"),
        ("-o out.csv --label-column age", "--label-column age is not among"),
        ("-o out.csv --skip-rows -1", "--skip-rows must be"),
        ("-o out.csv --jobs 0", "--jobs"),
        ("", "required: -o"),
    ],
)
def test_refusals(refused, cells, flags, message):
    write("lam.toml", '[[steps]]\nname = "AirPLSBaseline"\nlam = -1')
    write("model.toml", '[[steps]]\nname = "PCALDA"')
    assert message in refused(f"clean cells.csv {flags}")


def test_the_flag_that_an_error_names_settles_it(run, refused, cells):
    np.savetxt("bare.txt", cells.X)
    assert "--no-axis" in refused("clean bare.txt -o out.csv")
    np.savetxt("nm.txt", np.linspace(800, 900, 256))
    run("clean bare.txt -o out.csv --no-axis --axis nm.txt --unit nm --laser-nm 785")
    assert rp.read("out.csv").axis[0] == pytest.approx(1e7 / 785 - 1e7 / 800)


@pytest.mark.parametrize("large_bytes", [0, 2**25])
def test_an_array_gives_the_same_result_streamed_or_loaded(run, cells, monkeypatch, large_bytes):
    monkeypatch.setattr(_large, "LARGE_BYTES", large_bytes)
    np.save("raw.npy", np.vstack([cells.axis, cells.X]))
    run("clean raw.npy -o out.npy")
    assert_allclose(np.load("out.npy"), default_result(cells), atol=1e-6)
    assert_allclose(np.loadtxt("out-axis.txt"), cells.axis)


@pytest.mark.parametrize(("peaks", "noted"), [('"auto"', False), ("[40]", True)])
def test_positions_on_a_pixel_axis_are_pointed_out(run, cells, peaks, noted):
    np.save("raw.npy", cells.X)
    write("smooth.toml", f'[[steps]]\nname = "MLESGSmoother"\npeaks = {peaks}')
    assert ("taken in pixel" in run("clean raw.npy -o out.csv --recipe smooth.toml")) == noted


def test_a_large_array_is_fitted_as_in_python(run, cells, monkeypatch):
    monkeypatch.setattr(_large, "LARGE_BYTES", 0)
    monkeypatch.setattr(sources, "SAMPLE_ROWS", 7)
    np.save("raw.npy", cells.X)
    write("emsc.toml", '[[steps]]\nname = "EMSCCorrector"')
    run("clean raw.npy -o out.npy --recipe emsc.toml")
    expected = rp.fit_on_sample(rp.EMSCCorrector(), "raw.npy").transform(cells.X)
    assert_allclose(np.load("out.npy"), expected, atol=1e-6)


def test_a_large_array_is_never_loaded(run, refused, monkeypatch):
    X = np.ones((40_000, 256))
    X[39_999, 7] = np.nan
    np.save("raw.npy", X)
    write("keep.toml", '[[steps]]\nname = "GapFiller"')
    monkeypatch.setattr(sources, "SAMPLE_VALUES", 2**15)
    rp.GapFiller().fit_transform(X[:2])  # so that the compiler's memory does not count
    tracemalloc.start()
    try:
        printed = run("clean raw.npy -o out.npy --recipe keep.toml")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < X.nbytes / 2
    assert "filled 1 missing value" in printed
    assert (np.load("out.npy") == 1).all()
    assert "40,000" in run("info raw.npy")
    monkeypatch.setattr(_large, "MAX_LOADED_BYTES", 2**20)
    assert "-o must end in .npy" in refused("clean raw.npy -o out.csv")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_real_files_keep_every_row_and_channel(run, real_data):
    folders = [*(real_data / "files").glob("*/"), real_data / "references"]
    files = [file for folder in folders for file in folder.iterdir()]
    assert len(files) > 40
    for file in files:
        run(f"clean '{file}' -o out.npz")
        raw, cleaned = rp.read(file), rp.read("out.npz")
        assert cleaned.X.shape == raw.X.shape, file
        assert np.isfinite(cleaned.X).all(), file
        assert_array_equal(cleaned.axis, raw.axis)


def test_plain_columns_and_folders(run, cells):
    pytest.importorskip("openpyxl")
    for row in range(2):
        Path("raw/day1").mkdir(parents=True, exist_ok=True)
        np.savetxt(f"raw/day1/{row}.txt", np.c_[cells.axis, cells.X[row]])
    write("keep.toml", '[[steps]]\nname = "GapFiller"')
    for output in ("out.txt", "out.xlsx", "out.csv --columns", "out", "v1.0/ --report v1.0/r.html"):
        run(f"clean raw --recipe keep.toml --crop 600 1000 -o {output}")
    kept = (cells.axis >= 600) & (cells.axis <= 1000)
    expected = np.c_[cells.axis, cells.X[:2].T][kept]
    for table in (pd.read_table("out.txt"), pd.read_excel("out.xlsx"), pd.read_csv("out.csv")):
        assert_allclose(table, expected)
    for folder in ("out", "v1.0"):
        assert_allclose(pd.read_table(f"{folder}/day1/1.txt"), expected[:, [0, 2]])


def test_the_flag_that_a_note_names_cuts_off_the_laser_line(run):
    axis = np.arange(-60.0, 1000, 2)
    y = 5e4 * np.exp(-((axis / 8) ** 2)) + 900 / (1 + ((axis - 520) / 6) ** 2)
    np.savetxt("si.txt", np.c_[axis, y + np.random.default_rng(0).normal(500, 5, len(axis))])
    printed = run("clean si.txt -o out.csv")
    assert re.search(r"laser line at -\d+ to \d+ cm-1 in si.txt.*--crop-unusable", printed)
    assert_array_equal(rp.read("out.csv").axis, axis)
    assert "laser line" not in run("clean si.txt -o out.csv --crop-unusable")
    assert 10 < rp.read("out.csv").axis[0] < 200
