import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ramanprep as rp
from ramanprep.cli._flags import as_flags
from ramanprep.cli._main import COMMANDS
from ramanprep.cli._reading import READ_OPTIONS


def launch(*arguments, **options):
    root = str(Path(rp.__file__).parents[1])
    env = os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONPATH": root}
    command = [sys.executable, "-m", "ramanprep", *arguments]
    return subprocess.run(command, env=env, stderr=subprocess.PIPE, **options)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(run, command):
    text = run(f"{command} --help")
    assert f"  ramanprep {command}" in text
    assert text.isascii()


def test_version(run):
    assert run("--version") == f"ramanprep {rp.__version__}\n"


def test_every_option_of_read_is_a_flag():
    assert set(inspect.signature(rp.read).parameters) == {"path", "has_axis", *READ_OPTIONS}
    assert all(as_flags(f"{name}=").startswith("--") for name in READ_OPTIONS)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("pass skip_rows=3; or layout='columns'.", "pass --skip-rows 3; or --layout columns."),
        ("mark: decimal=',' or decimal='.'.", 'mark: --decimal "," or --decimal ".".'),
        ("set delimiter=, or encoding=.", "set --delimiter, or --encoding."),
        ("Pass has_axis=False if", "Pass --no-axis if"),
        ("data/unit=5.txt: no", "data/unit=5.txt: no"),
    ],
)
def test_messages_name_flags(message, expected):
    assert as_flags(message) == expected


def test_info_on_an_ascii_console(cells):
    done = launch("info", "cells.csv", stdout=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (0, b"")
    for fact in (b"256 channels, 400 to 1800 cm-1", b"5 lines of 6", b"\\u03b1 (15)", b"operator"):
        assert fact in done.stdout


def test_a_closed_pipe_loses_no_file(cells):
    Path("keep.toml").write_text('[[steps]]\nname = "Cropper"', encoding="utf-8")
    reader, writer = os.pipe()
    os.close(reader)
    done = launch("clean", "cells.csv", "-o", "out.csv", "--recipe", "keep.toml", stdout=writer)
    os.close(writer)
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1
    assert len(rp.read("out.csv")) == 30


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (KeyboardInterrupt(), "Interrupted"),
        (MemoryError(), "not enough memory"),
        (RuntimeError("two\nlines"), "RuntimeError: two lines"),
    ],
)
def test_a_failure_while_writing_keeps_the_earlier_result(
    refused, cells, monkeypatch, error, message
):
    def fail(_):
        raise error

    cells.write("out.csv")
    monkeypatch.setattr(os, "fsync", fail)
    assert message in refused("clean cells.csv -o out.csv")


@pytest.mark.parametrize(
    ("line", "message"),
    [("klean", "invalid choice"), ("info none.wdf", "no such file"), ("info", "required: INPUT")],
)
def test_mistakes(refused, line, message):
    assert message in refused(line)
