"""`vadose report`, and the report of `vadose invert` and of the daemon, as files."""

import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from pages import FORMULA_NAME, embedded, lengthen
from servers import wait_until
from support import column, read_csv, uniform_picks, vadose, write_survey

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def inverted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inverted")
    vadose("simulate", "--tiny", "--epochs", 4, folder)
    vadose("invert", "-c", folder, "-o", folder / "out", *(folder / "surveys").iterdir())
    return folder / "out"


def test_invert_writes_what_report_does_with_the_figures_of_its_tables(inverted):
    vadose("report", "-o", "again.html", inverted)
    assert Path("again.html").read_bytes() == (inverted / "report.html").read_bytes()
    data = embedded(inverted / "report.html")
    zones = read_csv(inverted / "zones.csv")
    for quantity in ("theta", "change"):
        shown = [zone[quantity] for epoch in data["epochs-0"] for zone in epoch["zones"]]
        tabled = [column(zones, f"{quantity}_{figure}") for figure in ("mean", "p05", "p95")]
        np.testing.assert_allclose(shown, np.transpose(tabled), rtol=1e-4)
    messages = [row["message"] for row in read_csv(inverted / "alerts.csv")]
    assert [alert["message"] for alert in data["site"]["alerts"]] == messages != []


def test_a_site_shows_what_its_folder_does(inverted, finished):
    finished.command("report", "-o", "site.html")
    of_folder = embedded(inverted / "report.html")
    for page in (Path("site.html"), finished.folder / "state/report.html"):
        of_site = embedded(page)
        assert {**of_site, "site": None} == {**of_folder, "site": None}
        assert of_site["site"]["alerts"] == of_folder["site"]["alerts"]
    assert embedded(Path("site.html"))["site"]["health"]["daemonUp"] is False


def test_a_long_campaign_keeps_every_summary_and_spreads_its_sections(inverted, tmp_path):
    vadose("report", "--megabytes", 0.15, "-o", "long.html", lengthen(inverted, tmp_path / "l", 40))
    data = embedded(Path("long.html"))
    detailed = data["site"]["panels"][0]["detailed"]
    assert len(data["epochs-0"]) == 40
    assert 5 < len(detailed) < 30
    assert (detailed[0], detailed[-1]) == (0, 39)
    assert np.diff(detailed).max() <= 2 * 40 / len(detailed) + 1
    assert {name for name in data if "detail" in name} == {f"detail-0-{i}" for i in detailed}


def test_a_damaged_archive_is_named_and_left_out(inverted):
    last = max(shutil.copytree(inverted, Path("out")).glob("*.h5"))
    last.write_bytes(last.read_bytes()[:5000])
    assert last.name in vadose("report", "-o", "page.html", "out", status=1).stderr
    data = embedded(Path("page.html"))
    assert len(data["epochs-0"]) == 3
    assert last.name in data["site"]["unreadable"]["first"]


def test_invert_tells_of_rejected_files_and_keeps_an_odd_name():
    Path("bad.csv").write_text("no survey")
    write_survey("2025-03-03.csv", uniform_picks(), panel=FORMULA_NAME)
    Path("site.conf").write_text("[grid]\ncell_m = 1\n")
    vadose("invert", "-o", "out", "2025-03-03.csv", "bad.csv", status=1)
    site = embedded(Path("out/report.html"))["site"]
    assert [panel["name"] for panel in site["panels"]] == [FORMULA_NAME]
    assert [each["cause"].split(":")[0] for each in site["health"]["rejected"]] == ["bad.csv"]


def test_no_crowd_of_warnings_hides_that_an_epoch_is_poor():
    write_survey("2025-03-03.csv", uniform_picks(noise_ns=3))
    zones = "".join(f"[zone far{i}]\ndepth_m = 50 51\n" for i in range(60))
    Path("site.conf").write_text("[grid]\ncell_m = 1\n" + zones)
    vadose("invert", "-o", "out", "2025-03-03.csv")
    assert read_csv("out/alerts.csv")[0]["alert"] == "poor-epoch"
    assert embedded(Path("out/report.html"))["epochs-0"][0]["sound"] is False
    (row,) = read_csv("out/epochs.csv")
    assert row["converged"] == "true"
    assert row["warnings"].startswith("poor epoch: ")
    assert row["warnings"].endswith("...")


def test_refusals(inverted):
    assert "-o" in vadose("report", inverted, status=2).stderr
    assert "no site.conf" in vadose("report", "-o", "page.html", status=2).stderr
    assert "not the output of" in vadose("report", "-o", "page.html", ".", status=1).stderr
    assert "not a regular file" in vadose("report", "-o", ".", inverted, status=2).stderr
    assert "cannot write" in vadose("report", "-o", "no/page.html", inverted, status=1).stderr


def cielab(linear_rgb):
    to_xyz = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    x, y, z = np.cbrt(np.clip(linear_rgb, 0, 1) @ np.transpose(to_xyz) / [0.9505, 1, 1.089]).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


# Viénot, Brettel and Mollon's projections of linear RGB.
SIGHTS = {
    "normal": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


@pytest.mark.parametrize("sight", SIGHTS)
def test_colour_scales_darken_evenly_and_dry_differs_from_wet(inverted, sight):
    tables = embedded(inverted / "report.html")["site"]["colours"]

    def seen(name):
        srgb = np.array(tables[name][::4]) / 255
        linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
        return cielab(linear @ np.transpose(SIGHTS[sight]))

    drier, wetter = seen("change")[8::-1], seen("change")[8:]
    for ramp in (seen("moisture"), seen("uncertainty"), seen("probability"), drier, wetter):
        steps = -np.diff(ramp[:, 0])
        assert 0 < steps.max() < 1.5 * steps.min()
    assert np.linalg.norm(drier - wetter, axis=1)[2:].min() > 25


def shown(site):
    """The count of epochs and the rejected files on the daemon's page."""
    page = site.folder / "state/report.html"
    if not page.is_file():
        return None
    data = embedded(page)
    return len(data.get("epochs-0", [])), [f["path"] for f in data["site"]["health"]["rejected"]]


def test_the_daemon_follows_epochs_rejections_and_replays(site):
    daemon = site.start()
    wait_until(lambda: shown(site) == (0, []), "the empty page")
    site.drop(*site.surveys[:2])
    (site.inbox / "bad.csv").write_text("no survey")
    wait_until(lambda: shown(site) == (2, ["bad.csv"]), "two epochs and a rejection")
    daemon.child("reporter").kill()
    (site.inbox / "bad.csv").unlink()
    site.command("exclude", site.surveys[0].name)
    wait_until(lambda: shown(site) == (1, []), "the replay")
    assert daemon.find("web") is None


def test_no_epoch_waits_for_the_report(site):
    (site.folder / "state/report.html").mkdir(parents=True)
    assert "the report is not refreshed" in site.once(site.surveys[0])
    reporter = site.start().child("reporter")
    reporter.send_signal(signal.SIGSTOP)
    site.drop(site.surveys[1])
    site.wait_for_epochs(2)
    reporter.send_signal(signal.SIGCONT)
