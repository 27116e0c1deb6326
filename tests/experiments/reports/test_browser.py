"""report.html in a real browser. With MWFS_REQUIRE_BROWSER=1, having none is a failure."""

import os
import shutil

import pytest

from experiments.reports import publish
from tests.support.studies import AWKWARD, result, study_of

MARKUP = "</pre><script>document.title='obeyed'</script>"
_BROWSERS = ("google-chrome", "chromium", "chromium-browser")


def _without_browser(reason):
    (pytest.fail if os.environ.get("MWFS_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    binary, driver = (
        next(filter(None, map(shutil.which, _BROWSERS)), None),
        shutil.which("chromedriver"),
    )
    if not (binary and driver):
        _without_browser("Chromium or Chrome, and chromedriver, are not installed")
    try:
        from selenium import webdriver
        from selenium.common import WebDriverException
    except ImportError:
        _without_browser("selenium is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    try:
        chrome = webdriver.Chrome(options, webdriver.ChromeService(driver))
    except WebDriverException as error:
        _without_browser(f"the browser does not start: {error.msg}")
    with chrome:
        chrome.set_network_conditions(offline=True, latency=0, throughput=0)
        yield chrome


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    weights = {(AWKWARD, 10): 10, (AWKWARD, 100): 50, ("greedy", 10): 11, ("greedy", 100): None}
    rows = [result(name, w, requests=n, bound=12.0) for (name, n), w in weights.items()]
    rows[-1]["message"] = MARKUP
    rows.append(result("light_ordering", 20, scope="light"))
    folder = tmp_path_factory.mktemp("study")
    study = study_of(rows, command=f"mwfs run output='{MARKUP}'")
    study.claims.loc[1] = ["lemma_2_2", "never applies", "paper"]
    publish(study, folder)
    return folder


@pytest.fixture
def page(browser, folder, tmp_path):
    """Opened away from its folder, as when it is sent by mail."""
    shutil.copy(folder / "report.html", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    return browser


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
    return page.execute_script(script, selector)


def test_every_figure_is_a_png_and_a_pdf(folder):
    names = ("bound_used", "profile", "quality_by_time", "ratio_by_requests", "time_by_size")
    files = sorted(path.name for path in (folder / "figures").iterdir())
    assert files == [f"{name}.{kind}" for name in names for kind in ("pdf", "png")]
    assert b"/Type3" not in (folder / "figures/profile.pdf").read_bytes()


def test_it_opens_offline_with_the_answer_and_every_picture(page):
    assert texts(page, "h1") == [f"{AWKWARD} has a mean ratio of 6.000"]
    assert texts(page, "header strong") == ["Every claim that was tested held; 1 run failed."]
    widths = page.execute_script("return [...document.images].map((image) => image.naturalWidth)")
    assert len(widths) == 5 + 3
    assert min(widths) > 500
    assert page.execute_script("return performance.getEntriesByType('resource')") == []
    assert page.get_log("browser") == []
    links = "return [...document.links].map((a) => document.querySelector(a.hash)?.tagName)"
    assert set(page.execute_script(links)) == {"H2"}


def test_names_stay_text(page):
    assert page.title.startswith("mwfs: ")
    assert AWKWARD in texts(page, "#ratios-table td")
    assert MARKUP in texts(page, "#failures-table td")
    assert texts(page, "pre") == [f"mwfs run output='{MARKUP}'"]
    assert texts(page, "b") == []


def test_a_click_sorts_by_number_within_each_scope(page):
    place = texts(page, "#ratios-table th").index("mean") + 1
    button = page.find_element("css selector", f"#ratios-table th:nth-child({place}) button")
    for order in (["2.000", "9.091", "10.000"], ["10.000", "9.091", "2.000"]):
        button.click()
        assert texts(page, f"#ratios-table td:nth-child({place})") == [*order, "–†", "5.000"]


@pytest.mark.parametrize("width", [360, 1280])
def test_the_page_is_never_wider_than_the_screen(page, width):
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 500}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    assert page.execute_script("return document.documentElement.scrollWidth") <= width
    # The answer, and each algorithm's mean, are read without scrolling sideways.
    answer, mean = (
        page.execute_script(
            "return document.querySelector(arguments[0]).getBoundingClientRect()", s
        )
        for s in ("#answer dd", "#overview-table td.n")
    )
    assert answer["bottom"] <= 800
    assert mean["right"] <= width


def test_claims_with_nothing_to_check_are_folded_away(page):
    assert texts(page, "#claims-table td.name") == ["theorem_3_1"]
    folded = page.find_element("css selector", "#unchecked td.name")
    assert not folded.is_displayed()
    page.find_element("css selector", "#unchecked summary").click()
    assert folded.text == "lemma_2_2"
