import ramanprep as rp
from tests.bands.truth import noisy_bands

MARKUP = "<img src=x onerror=alert(1)></script>"


def test_report_draws_the_values_and_keeps_names_as_text(browse):
    x, X, _ = noisy_bands("shot", 12)
    spectra = rp.Spectra(X, x, names=[f"{MARKUP}{row}" for row in range(12)], map_shape=(3, 4))
    result = rp.workflows.bands(spectra, fit={"<b>G": 1000}, clean=False)
    page = browse(result)
    page.wait_for_selector(".hm image")
    images = page.evaluate(
        "[...document.querySelectorAll('.plot')].flatMap(plot => plot.data || [])"
        ".filter(trace => trace.type === 'heatmap').map(trace => trace.z)"
    )
    assert abs(images[0][1][2] - result.table["<b>G position"][6]) < 1e-3
    assert f"A typical fit: {MARKUP}" in page.inner_text("main")
    assert page.locator("main img, main b").count() == 0
