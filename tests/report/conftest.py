import shutil

import pytest


@pytest.fixture(scope="module")  # Playwright holds the event loop, which notebooks and Dask need
def browser():
    pytest.importorskip("plotly")
    api = pytest.importorskip("playwright.sync_api")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def browse(browser, tmp_path):
    """Open the report of a result, or some HTML. It must log no error and request nothing."""
    context = browser.new_context(viewport={"width": 1200, "height": 1000}, offline=True)
    context.set_default_timeout(120_000)
    path, problems = tmp_path / "report.html", []

    def requested(request):
        if request.url != path.as_uri() and not request.url.startswith(("data:", "blob:")):
            problems.append(request.url)

    def open_report(result):
        if isinstance(result, str):
            path.write_text(result, encoding="utf-8")
        else:
            result.write_report(path)
        page = context.new_page()
        page.on("request", requested)
        page.on("pageerror", problems.append)
        page.on("console", lambda entry: entry.type == "error" and problems.append(entry.text))
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert problems == []
