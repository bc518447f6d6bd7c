import shlex
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import ramanprep as rp
from ramanprep.cli import main


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAMANPREP_DEBUG", raising=False)


@pytest.fixture
def run(capsys):
    """Run a command that must succeed, and give what it printed."""

    def command(line):
        code = main(shlex.split(line))
        printed = capsys.readouterr()
        assert code == 0, printed.err
        return printed.out

    return command


@pytest.fixture
def refused(capsys):
    """Run a command that must fail in one line and leave all files alone; give that line."""

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def command(line):
        before = files()
        assert main(shlex.split(line)) != 0
        (error,) = capsys.readouterr().err.splitlines()
        assert files() == before
        return error

    return command


@pytest.fixture
def page():
    """Parse a report, which must load nothing from outside."""

    def parse(path):
        tags, words = [], []
        parser = HTMLParser()
        parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
        parser.handle_data = lambda text: parser.lasttag == "script" or words.append(text)
        parser.feed(Path(path).read_text(encoding="utf-8"))
        names = [tag for tag, _ in tags]
        assert not {"link", "b", "img"} & set(names)
        assert not any({"src", "href"} & set(one) for _, one in tags)
        recipe = next(text for text in words if text.startswith("version = "))
        return SimpleNamespace(text=" ".join(words), n_figures=names.count("figure"), recipe=recipe)

    return parse


@pytest.fixture
def cells():
    """A labelled map, saved as cells.csv."""
    data = rp.make_raman_classification(30, 256, spikes_per_spectrum=0.5, random_state=0)
    spectra = rp.Spectra(
        data.X,
        data.wavenumbers,
        names=[f"<b>{row}" for row in range(30)],
        labels=np.array(["<b>$\\no$", "=1+1 \N{GREEK SMALL LETTER ALPHA}"])[data.y],
        groups=data.groups,
        positions=np.c_[np.arange(30) % 6, np.arange(30) // 6],
        metadata={"operator": "<b>"},
    )
    spectra.write("cells.csv")
    return spectra
