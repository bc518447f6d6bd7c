import re
import sys

from ramanprep._core import progress


def test_silent_when_nobody_watches(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    assert list(progress.track(range(3), 3, "folds")) == [0, 1, 2]
    assert capsys.readouterr() == ("", "")


def test_drawn_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert list(progress.track(range(3), 3, "folds")) == [0, 1, 2]
    assert re.search(r"folds: 100%.* 3/3", capsys.readouterr().err)
