"""The report in headless Chromium."""

import base64
import json
import re
import shutil
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pytest
import stations
from browser import DESKTOP, PHONE, Browser
from pages import FORMULA_NAME, HTML_NAME, SQL_NAME, lengthen
from selenium.webdriver import ActionChains, Keys
from servers import ask, free_port, wait_until
from support import read_csv, topp, uniform_picks, vadose, write_survey

pytestmark = [pytest.mark.unsanitized, pytest.mark.xdist_group("browser")]


@pytest.fixture(scope="module")
def browser():
    with closing(Browser()) as chromium:
        yield chromium


def invert(folder, *options):
    vadose("invert", "-c", folder, *options, "-o", folder / "out", *(folder / "surveys").iterdir())
    return folder / "out"


@pytest.fixture(scope="module")
def dried(tmp_path_factory):
    """Four epochs of a panel 2 m wide and 3 m high, in cells of 0.5 m."""
    folder = tmp_path_factory.mktemp("dried")
    vadose("simulate", "--tiny", "--bottom", 7, "--epochs", 4, folder)
    return invert(folder)


def assert_clean(browser):
    """No error, no request but the page's own, and nothing that is broken or cut off."""
    assert browser.errors() == []
    assert set(browser.requests()) <= {browser.address, browser.address + "healthz"}
    assert not re.search(
        "NaN|undefined|Infinity|null", browser.find("main").get_attribute("outerHTML")
    )
    assert browser.run("return document.documentElement.scrollWidth") <= browser.size[0]


def numbers(text):
    return [float(n.replace("−", "-")) for n in re.findall(r"[−+]?\d+\.?\d*", text)]


def pixels(browser, index):
    """The colours of one of the four sections, as [row][column]."""
    script = """const canvas = document.querySelectorAll('#maps canvas')[arguments[0]];
        const {width, height} = canvas, copy = new OffscreenCanvas(width, height).getContext('2d');
        copy.drawImage(canvas, 0, 0);
        return [height, width, [...copy.getImageData(0, 0, width, height).data]]"""
    height, width, data = browser.run(script, index)
    return np.reshape(data, (height, width, 4))[..., :3]


def click_at(browser, selector, across, down):
    """At those shares of the element's width and height."""
    element = browser.find(selector)
    browser.run("arguments[0].scrollIntoView({block: 'center'})", element)
    x, y = (across - 0.5) * element.size["width"], (down - 0.5) * element.size["height"]
    ActionChains(browser.driver, 0).move_to_element_with_offset(element, x, y).click().perform()


def assert_shows_cell(browser, output, epoch, x_m, depth_m):
    rows = read_csv(output / "cells.csv")
    row = [r for r in rows if (float(r["x_m"]), float(r["depth_m"])) == (x_m, depth_m)][epoch]
    assert numbers(browser.text("#cell-title")) == [x_m, depth_m]
    wanted = [float(row[f"theta_{figure}"]) for figure in ("mean", "p05", "p95")]
    assert numbers(browser.text("#cell-charts figcaption"))[:3] == pytest.approx(wanted, abs=6e-4)


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_slider_and_cell_by_mouse_and_keyboard(browser, dried, size):
    browser.open(dried / "report.html", size, dark=size == PHONE)
    assert "The ground has dried" in browser.text("h1")
    assert browser.text("#tiles .value") == f"{len(read_csv(dried / 'alerts.csv'))} firing"
    shape = browser.find("#maps canvas").size
    assert shape["height"] / shape["width"] == pytest.approx(1.5, rel=0.02)
    last, scales = pixels(browser, 1), browser.texts("#maps .legend")

    click_at(browser, "#epoch", 0.02, 0.5)
    assert "baseline, 1 of 4" in browser.text("#epoch-label")
    assert np.ptp(pixels(browser, 1), axis=(0, 1)).max() == 0
    assert browser.texts("#maps .legend") == scales
    click_at(browser, "#maps canvas", 0.9, 0.1)
    assert_shows_cell(browser, dried, 0, 1.75, 4.25)

    ActionChains(browser.driver, 0).send_keys(Keys.UP, Keys.LEFT, Keys.DOWN, Keys.DOWN).perform()
    assert_shows_cell(browser, dried, 0, 1.25, 5.25)
    back = ActionChains(browser.driver, 0).key_down(Keys.SHIFT).send_keys(Keys.TAB)
    back.key_up(Keys.SHIFT).send_keys(Keys.RIGHT).perform()
    assert_shows_cell(browser, dried, 1, 1.25, 5.25)
    ActionChains(browser.driver, 0).send_keys(Keys.END).perform()
    assert (pixels(browser, 1) == last).all()
    assert_clean(browser)


def test_pictures_show_the_archive(browser, dried):
    browser.open(dried / "report.html", fragment="#of=theta&level=0.06")
    with h5py.File(max(dried.glob("*.h5"))) as archive:
        mean, lower, upper, pdf = (
            archive[f"theta_{n}"][:] for n in ("mean", "lower", "upper", "pdf")
        )
        rms_ns, kept = archive.attrs["rms_ns"], archive["picks/kept"][:] > 0
        ends = [archive[f"picks/{name}"][:][kept] for name in ("tx_depth_m", "rx_depth_m")]
    share = np.clip(100 * ((0.06 - lower) / (upper - lower))[..., None] - np.arange(100), 0, 1)
    below = (pdf * share).sum(axis=-1).T
    table = np.array(browser.run("return site.colours.probability"))
    nearest = np.linalg.norm(pixels(browser, 3)[..., None, :] - table, axis=-1).argmin(axis=-1)
    assert np.ptp(below) > 0.5
    np.testing.assert_allclose(nearest / (len(table) - 1), below, atol=0.025)
    assert np.corrcoef(pixels(browser, 0).sum(axis=-1).ravel(), mean.T.ravel())[0, 1] < -0.9

    detail = "const detail = detailOf(view.panel, view.epoch); return "
    residual_ns = np.array(browser.run(detail + "[...detail.rays.residual]"))[kept]
    assert np.sqrt(np.mean(residual_ns**2)) == pytest.approx(rms_ns, rel=0.01)
    lengths_m = browser.run(detail + "[...rayCoverage(detail)]")
    assert sum(lengths_m) == pytest.approx(np.hypot(2, ends[0] - ends[1]).sum(), rel=0.01)
    assert np.mean(browser.run(detail + "[...unpack(detail.sirt)]")) == pytest.approx(
        mean.mean(), abs=0.01
    )
    assert base64.b64decode(browser.tell("Page.printToPDF")["data"]).startswith(b"%PDF")
    assert_clean(browser)


def test_ground_without_rays_looks_poorly_known(browser, tmp_path):
    """Also a page of one epoch and no zone."""
    write_survey("surveys/2025-03-03.csv", uniform_picks())
    Path("site.conf").write_text("[grid]\ncell_m = 0.5\n[panel main]\ndepth_m = 4 9\n")
    browser.open(invert(tmp_path) / "report.html", PHONE)
    assert browser.text("h1") == "The baseline is in"
    assert "There is no zone" in browser.text("#zones")
    assert numbers(browser.text("#standfirst"))[:2] == pytest.approx([topp(9)] * 2, abs=0.02)
    assert not browser.find("#epoch").is_displayed()
    assert not any("Change" in caption for caption in browser.texts("#ground figcaption"))
    saturation = np.ptp(pixels(browser, 0), axis=-1)
    assert saturation[-1].max() < 0.5 * saturation[1:3].min()
    hatched, whole = browser.find("#maps .unlit").rect, browser.find("#maps canvas").rect
    assert 0.5 <= hatched["height"] / whole["height"] <= 0.62
    assert hatched["y"] + hatched["height"] == pytest.approx(whole["y"] + whole["height"], abs=2)
    assert_clean(browser)


def test_chains_that_have_not_converged_give_no_verdict(browser, tmp_path):
    vadose("simulate", "--tiny", "--epochs", 2, "--method", "mcmc", tmp_path)
    with open("site.conf", "a", encoding="utf-8") as settings:
        settings.write(
            "[mcmc]\npilot_points = 4\nmost_rhat = 1.001\nmost_solves = 400\nmembers = 256\n"
        )
    output = invert(tmp_path)
    assert {row["converged"] for row in read_csv(output / "epochs.csv")} == {"false"}
    browser.open(output / "report.html")
    assert "in doubt" in browser.text("h1")
    assert set(browser.texts(".zone .verdict b")) == {"In doubt"}
    assert "has not converged" in browser.find("#epoch-warning").text
    assert "Chains" in browser.texts("#quality h3")
    assert browser.texts("#quality .memory")
    assert_clean(browser)


def test_a_poor_last_survey_is_shown_but_does_not_speak(browser, dried, tmp_path):
    with h5py.File(max(shutil.copytree(dried, tmp_path / "out").glob("*.h5")), "r+") as archive:
        archive.attrs["sound"] = "false"
        archive["zones/change_mean"][:] = 5
    vadose("report", "-o", "poor.html", "out")
    browser.open("poor.html")
    assert "The ground has dried" in browser.text("h1")
    assert "The last survey was poor, so this is as of 31 Mar" in browser.text("#standfirst")
    assert browser.text("#histories .when") == "31 Mar"
    assert browser.find("#histories .line").get_attribute("d").count("L") == 2
    ring, frame = browser.find("#histories .poor").rect, browser.find("#histories svg").rect
    assert frame["y"] < ring["y"] < frame["y"] + 20
    assert "This survey is poor" in browser.find("#epoch-warning").text
    assert_clean(browser)


def test_thinning_is_told(browser, dried, tmp_path):
    vadose("report", "--megabytes", 0.1, "-o", "long.html", lengthen(dried, tmp_path / "long", 30))
    browser.open("long.html")
    stops = int(browser.find("#epoch").get_attribute("max")) + 1
    assert f"have {stops} of the 30 surveys" in browser.text("#thinning")
    assert_clean(browser)


def test_the_live_page_fills_up_and_names_stay_text(browser, site):
    site.set("web", port=(port := free_port()))
    site.set("site", name=HTML_NAME)
    for zone, panel in ((HTML_NAME, "main"), (SQL_NAME, FORMULA_NAME)):
        site.set(f"zone {zone}", panel=panel)
        site.set(f"alert {zone}", zone=zone, theta_below=0.9)
    daemon = site.start()
    daemon.wait_for_log("serving")
    page = site.folder / "state/report.html"
    wait_until(page.exists, "the page")
    browser.open(address := f"http://127.0.0.1:{port}/", PHONE)
    assert browser.text("h1") == "No survey yet"

    file_name = HTML_NAME.replace("/", "") + ".csv"
    (site.inbox / file_name).write_text("no survey")
    site.drop(site.surveys[0])
    site.drop(site.surveys[1], into=FORMULA_NAME)
    wait_until(
        lambda: '"detail-1-0"' in page.read_text()
        and "alert(1)>\\u003c!--.csv" in page.read_text(),
        "both panels",
    )
    browser.run("document.dispatchEvent(new Event('visibilitychange'))")
    wait_until(lambda: browser.texts("#panel-select option") == [FORMULA_NAME, "main"], "a reload")
    assert browser.driver.title.startswith(HTML_NAME)
    assert {HTML_NAME, SQL_NAME} <= set(browser.texts(".zone .name bdi"))
    assert {HTML_NAME, SQL_NAME, file_name} <= set(browser.texts("#attention b"))
    assert browser.texts("#histories bdi") == [SQL_NAME]
    browser.find("#panel-select").send_keys(Keys.DOWN)
    assert HTML_NAME in browser.texts("#histories bdi")
    browser.find("#zones h3 button").click()
    assert browser.texts("#histories bdi") == [SQL_NAME]
    assert browser.texts("img") == []
    assert set(browser.requests()) == {address, address + "healthz"}
    assert_clean(browser)

    daemon.stop()
    browser.run("document.dispatchEvent(new Event('visibilitychange'))")
    wait_until(lambda: "does not answer" in browser.text("#news"), "the warning")


def test_the_live_page_shows_a_station(browser, site):
    site.set("web", port=(port := free_port()))
    site.set("surface plot", layers="cover soil", offset_m=0.06, antenna="line", pulse="gaussian")
    site.set("layer cover", thickness_m=0.05, eps_limits="2 4")
    site.set("layer soil", thickness_m=0.15, eps_limits="5 15")
    site.set("alert soil-drying", zone="soil", drop_by=0.05)
    site.set("waveform", chains=4, least_ess=50, most_rhat=1.3)
    for day, eps in ((1, 12), (4, 7)):
        field = stations.solve([(0.05, 3), (0.15, eps)], "--antenna", "line")
        trace = stations.record(*field, np.random.default_rng(day), noise=0.005, clutter=0.002)
        stations.write_trace(site.inbox / f"plot/2025-06-0{day}.csv", *trace)
    site.start().wait_for_log("serving")
    site.wait_for_epochs(2)
    address = f"http://127.0.0.1:{port}/"
    wait_until(lambda: "detail-0-1" in ask(port, "/").body, "the page")
    wait_until(lambda: "soil-drying" in ask(port, "/api/zones").body, "the zones")
    zones = {zone["zone"]: zone for zone in json.loads(ask(port, "/api/zones").body)["zones"]}
    assert zones["soil"]["change_mean"] == pytest.approx(topp(7) - topp(12), abs=0.02)
    assert "vadose_last_epoch_sound" in ask(port, "/metrics").body

    for size in (DESKTOP, PHONE):
        browser.open(address, size)
        assert "dried" in browser.text("h1")
        assert browser.texts(".zone .name bdi") == ["cover", "soil"]
        assert numbers(browser.text("#bases dd"))[0] == pytest.approx(0.05, abs=0.005)
        before, after = pixels(browser, 0)[12].sum(axis=-1)
        assert after > before + 50

        click_at(browser, "#maps canvas", 0.25, 0.62)
        assert "baseline" in browser.text("#epoch-label")
        assert numbers(browser.text("#cell-brief"))[:2] == pytest.approx(
            [0.125, topp(12)], abs=0.02
        )
        ActionChains(browser.driver, 0).send_keys(Keys.RIGHT, Keys.DOWN).perform()
        assert numbers(browser.text("#cell-brief"))[:2] == pytest.approx([0.135, topp(7)], abs=0.02)
        assert_clean(browser)

    browser.open(address)
    with h5py.File(max((site.folder / "state/archive").iterdir())) as archive:
        for style, name in ((".ink", "observed"), (":not(.ink)", "fit_mean")):
            path = browser.find(f"[aria-label^=Trace] .line{style}").get_attribute("d")
            heights = np.reshape(numbers(path), (-1, 2))[:, 1]
            assert np.corrcoef(heights, archive["waveform"][name][:])[0, 1] < -0.9999
