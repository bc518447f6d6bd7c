import io
import sys
import warnings

import joblib
import pytest
from threadpoolctl import threadpool_info

import ramanprep as rp
from ramanprep._core import progress
from ramanprep._core.blocks import count_threads
from ramanprep.study._parallel import ROWS_NOTE, run_tasks
from tests.study.data import small_study


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_only_the_outermost_run_draws_a_bar(monkeypatch, n_jobs):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr("ramanprep.study._parallel.parent_process", lambda: None)
    search = rp.PipelineSearchCV(rp.PCALDA(), {"n_components": [1, 2]}, cv=2)
    with joblib.parallel_config("threading"):
        rp.run_study(search, *small_study(), cv=3, n_jobs=n_jobs)
    assert "Study" in sys.stderr.getvalue()
    assert "Search" not in sys.stderr.getvalue()
    search.fit(*small_study())
    assert "Search" in sys.stderr.getvalue()


def test_warnings_come_once_and_say_how_rows_are_counted():
    texts = ["Odd in row 3.", "Odd in rows 1, 2.", "Slow.", "Slow."]
    with pytest.warns(UserWarning) as caught:
        run_tasks(warnings.warn, [(text,) for text in texts], None, "", None)
    assert [str(one.message) for one in caught] == [f"Odd in row 3. {ROWS_NOTE}", "Slow."]


def most_threads():
    return max(count_threads(-1), *(pool["num_threads"] for pool in threadpool_info()))


def test_two_workers_share_the_cores():
    assert max(run_tasks(most_threads, [()] * 4, 2, "", None)) <= max(1, joblib.cpu_count() // 2)
