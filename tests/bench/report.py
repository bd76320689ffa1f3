"""The size of the report and the time that it takes to write and to draw, with 60 epochs of a
4 x 15 m panel and with 1,000."""

import argparse
import base64
import statistics
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from browser import DESKTOP, PHONE, Browser
from pages import embedded, lengthen
from support import BUILD, vadose

MB = 1e6
LOADS = 3
STEP_MS = """const slider = document.getElementById('epoch'), began = performance.now();
    for (let step = 0; step < 20; step++) {
        slider.value = step;
        slider.dispatchEvent(new Event('input'));
        document.body.offsetHeight;
    }
    return (performance.now() - began) / 20"""
PICTURE_STYLE = """document.body.appendChild(document.createElement('style')).textContent =
    '#state, #tiles, #histories, .heading, #thinning, #quality, #cell-help, ' +
    '#threshold, .masthead {display: none} h1 {margin-top: 0} #standfirst {margin-bottom: 16px}'"""


def invert(folder, *options, zones=()):
    vadose("simulate", *options, folder)
    with open(folder / "site.conf", "a", encoding="utf-8") as settings:
        for top_m in zones:
            settings.write(f"[zone at{top_m}]\ndepth_m = {top_m} {top_m + 2}\n")
            settings.write(f"[alert at{top_m}-drying]\nzone = at{top_m}\ndrop_by = 0.01\n")
    surveys = (folder / "surveys").iterdir()
    vadose("invert", "-c", folder, "-o", folder / "out", *surveys, timeout=None)
    return folder / "out"


def measure(browser, output, page):
    probe = [BUILD / "tests/probe_report", output, page, max(output.glob("*.h5"))]
    write_s, refresh_s = map(float, subprocess.check_output(probe).split())
    figures = {
        "mb": page.stat().st_size / MB,
        "sections": len(embedded(page)["site"]["panels"][0]["detailed"]),
        "write_cpu_s": write_s,
        "refresh_cpu_s": refresh_s,
    }
    for name, size in (("draw_s", DESKTOP), ("phone_width_draw_s", PHONE)):
        figures[name] = statistics.median(browser.open(page, size) for _ in range(LOADS))
    figures["slider_step_ms"] = browser.run(STEP_MS)
    assert browser.errors() == []
    return figures


def take_picture(browser, folder, path):
    browser.open(
        invert(folder, "--epochs", 10, "--days", 7, "--spacing", 5, "--bottom", 10) / "report.html"
    )
    browser.run(PICTURE_STYLE)
    ground = browser.find("#ground").rect
    clip = {"x": 40, "y": 0, "width": 1200, "height": ground["y"] + ground["height"] + 24}
    shot = browser.tell("Page.captureScreenshot", clip=clip | {"scale": 1})
    path.write_bytes(base64.b64decode(shot["data"]))
    return {"picture_kb": path.stat().st_size / 1000}


def measure_both(browser, folder, output):
    options = ("--epochs", 60, "--days", 1.5, "--bottom", 19, "--step", 0.375)
    output = output or invert(folder / "usual", *options, zones=range(5, 19, 2))
    outputs = {"report": output, "report_1000": lengthen(output, folder / "long", 1000)}
    return {
        f"{prefix}_{name}": figure
        for prefix, each in outputs.items()
        for name, figure in measure(browser, each, folder / f"{prefix}.html").items()
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inverted", type=Path, help="the output of 60 epochs, to save the time")
    parser.add_argument("--picture", type=Path, help="make the manual's picture instead")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, closing(Browser()) as browser:
        if arguments.picture:
            figures = take_picture(browser, Path(folder), arguments.picture)
        else:
            figures = measure_both(browser, Path(folder), arguments.inverted)
    for figure, number in figures.items():
        print(f"{figure} {number:.3g}")


if __name__ == "__main__":
    main()
