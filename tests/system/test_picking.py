"""The first-arrival picker, on traces whose truth is known and on three makers' real ones."""

import io
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import liamg
import numpy as np
import pytest
from radar import fan, noise, pulse, shoot, waves, write_mala, write_site
from scipy.ndimage import gaussian_filter1d
from support import BUILD, LIGHT_M_PER_NS, vadose

TX_M, RX_M = fan(np.arange(1, 7, 0.25), np.arange(1, 7, 0.25))
OFFSET_M = np.abs(TX_M - RX_M)
PERIOD_NS = 10
AXIS_NS = np.arange(320) * 0.5


def probe(*arguments):
    command = [BUILD / "tests" / "probe_picks", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    _, rx_m, time_ns, sd_ns, zero_ns = np.loadtxt(io.StringIO(done.stdout), ndmin=2).T
    return SimpleNamespace(
        rx_m=rx_m, time_ns=time_ns, sd_ns=sd_ns, zero_ns=zero_ns, warnings=done.stderr.strip()
    )


def errors_ns(shots):
    return probe(write_mala("s", shots, bits=32)).time_ns - shots.time_ns


def assert_picked(error_ns, period_ns=PERIOD_NS, share=0.97):
    """Nearly all are within an eighth of a period of the onset, and hardly any on another lobe."""
    assert np.mean(np.abs(error_ns) < period_ns / 8) >= share
    assert np.mean(np.abs(error_ns) > period_ns / 2) < 0.003


@pytest.mark.parametrize("height", [10, -300])
@pytest.mark.parametrize(
    ("mhz", "step_ns"), [(25, 2), (50, 0.4), (100, 1.6), (250, 0.2), (250, 0.8), (1000, 0.05)]
)
def test_any_frequency_sampling_and_polarity(mhz, step_ns, height):
    period_ns = 1000 / mhz
    samples = int(max(120, 12 * period_ns) / step_ns)
    shots = shoot(
        TX_M, RX_M, mhz=mhz, step_ns=step_ns, samples=samples, height=height, delay_ns=period_ns
    )
    assert_picked(errors_ns(shots), period_ns)


def ricker(cycles):
    square = (np.pi * (cycles - 0.75)) ** 2
    return 2.2 * (1 - 2 * square) * np.exp(-square)


def sudden(cycles):
    cycles = np.maximum(cycles, 0)
    return 1.4 * np.sin(2 * np.pi * cycles) * np.exp(-1.5 * cycles)


@pytest.mark.parametrize("shape", [pulse, ricker, sudden])
def test_a_weaker_wave_is_not_picked_later(shape):
    strong, weak = (errors_ns(shoot(TX_M, RX_M, height=h, shape=shape)) for h in (3000, 15))
    assert_picked(strong)
    assert abs(np.nanmedian(weak - strong)) < 0.01 * PERIOD_NS


@pytest.mark.parametrize("height", [5, 10])
def test_the_stated_sd_is_that_of_the_errors(height):
    shots = shoot(TX_M, RX_M, height=height)
    found = probe(write_mala("s", shots))
    error_ns = found.time_ns - shots.time_ns
    assert 0.5 < np.nanstd((error_ns - np.nanmedian(error_ns)) / found.sd_ns) < 1.2


AFTER_NS = np.maximum(AXIS_NS - shoot(TX_M, RX_M).time_ns[:, None], 0)
STRAYS = waves(np.linspace(2, 20, TX_M.size)) * (np.arange(TX_M.size) % 7 == 0)[:, None]
# The first lobe of the arrival is 300 high.
NUISANCES = {
    "offsets": 3000 + 400 * noise((TX_M.size, 1), 1),
    "wow from the start": 600 * np.exp(-AXIS_NS / 60),
    "wow from the arrival": 10 * AFTER_NS * np.exp(-AFTER_NS / 30),
    "a wave 50 times as strong behind": 15000 * pulse((AFTER_NS - 25) / PERIOD_NS),
    "ringing to the end": sum(400 * pulse((AFTER_NS - 13 * k) / PERIOD_NS) for k in range(1, 9)),
    "spikes": 1500 * (noise(AFTER_NS.shape, 2) > 3),
    "noise in the wave's band": 70 * gaussian_filter1d(noise(AFTER_NS.shape, 3), 3),
    "radio": 60 * np.sin(2.5 * AXIS_NS + 9 * noise((TX_M.size, 1), 4)),
    "stray pulses ahead": 300 * STRAYS,
}


@pytest.mark.parametrize("name", NUISANCES)
def test_nuisances(name):
    shots = shoot(TX_M, RX_M, height=30)
    shots.amplitudes += NUISANCES[name]
    assert_picked(errors_ns(shots))


@pytest.mark.parametrize(
    "ground",
    [
        {"delay_ns": np.clip(14 * (TX_M - 4), 0, 10) + np.clip(14 * (RX_M - 4), 0, 10)},
        {"delay_ns": -12.0 * (TX_M > 6.5)},
        {"height": np.where(OFFSET_M > 3, -100, 100)},
    ],
    ids=["water table", "clock jump", "wave turned over at wide angles"],
)
def test_real_breaks_between_neighbours_are_kept(ground):
    assert_picked(errors_ns(shoot(TX_M, RX_M, **ground)))


def test_clipped_traces():
    shots = shoot(TX_M, RX_M, height=1e4)
    assert_picked(probe(write_mala("s", shots, bits=16)).time_ns - shots.time_ns)


@pytest.mark.parametrize(("gathers", "receivers"), [(1, 1), (2, 2), (1, 8), (8, 8)])
def test_few_traces_far_apart(gathers, receivers):
    positions = fan(np.arange(gathers) + 1, np.arange(receivers) + 1)
    assert_picked(errors_ns(shoot(*positions, mhz=250, step_ns=0.2, samples=600)), 4, share=0.95)


def test_no_pick_where_the_first_arrival_fades_and_a_later_wave_goes_on():
    height = 100 * np.exp(-2 * OFFSET_M)
    shots = shoot(TX_M, RX_M, height=height)
    shots.amplitudes += 3000 * waves(shots.time_ns + 25)
    error_ns = errors_ns(shots)
    assert_picked(error_ns[height > 4])
    assert np.isnan(error_ns[height < 0.3]).all()
    assert np.nanmax(np.abs(error_ns)) < PERIOD_NS / 2


def test_dead_traces_get_no_pick():
    dead = np.arange(TX_M.size) % 5 == 0
    shots = shoot(TX_M, RX_M, height=100 * ~dead)
    shots.amplitudes[::10] = 0
    error_ns = errors_ns(shots)
    assert np.isnan(error_ns[dead]).all()
    assert_picked(error_ns[~dead])


@pytest.mark.parametrize("smoothing", [0.1, 3])
def test_noise_alone_is_refused(smoothing):
    shots = shoot(TX_M, RX_M, height=0)
    shots.amplitudes = gaussian_filter1d(20 * shots.amplitudes, smoothing)
    write_site()
    assert "first arrival" in vadose("check", write_mala("s", shots), status=1).stderr


def write_air_shot(stem, time_ns):
    shots = shoot(np.arange(5.0), np.zeros(5), height=0)
    shots.amplitudes += 5000 * waves(np.broadcast_to(time_ns, 5))
    write_mala(stem, shots)


@pytest.mark.parametrize("names", [("s", "s_before", "s_after"), ("t01", "av01", "ap01")])
def test_air_shots_take_out_time_zero_and_its_drift(names):
    zero_ns = np.linspace(7, 9, TX_M.size)
    shots = shoot(TX_M, RX_M, delay_ns=zero_ns)
    header = write_mala(names[0], shots)
    write_air_shot(names[1], 7 + 2 / LIGHT_M_PER_NS)
    write_air_shot(names[2], 9 + 2 / LIGHT_M_PER_NS)
    found = probe(header, 2)
    assert found.time_ns - found.zero_ns == pytest.approx(shots.time_ns - zero_ns, abs=0.1)
    assert "drifted by +2.0" in found.warnings
    assert probe(header).zero_ns == pytest.approx(zero_ns - 7, abs=0.05)


def test_one_air_shot_gives_a_steady_time_zero():
    shots = shoot(TX_M, RX_M, delay_ns=7)
    write_air_shot("s_after", 7 + 2 / LIGHT_M_PER_NS)
    found = probe(write_mala("s", shots), 2)
    assert found.time_ns - found.zero_ns == pytest.approx(shots.time_ns - 7, abs=0.1)


@pytest.mark.parametrize(
    ("time_ns", "cause"), [([10, 13, 16, 19, 22], "as if the antennas moved"), (999, "no arrival")]
)
def test_a_useless_air_shot_warns_and_loses_nothing(time_ns, cause):
    write_air_shot("s_before", time_ns)
    found = probe(write_mala("s", shoot(TX_M, RX_M)), 2)
    assert "s_before.rd3" in found.warnings
    assert cause in found.warnings
    assert (found.zero_ns == 0).all()


def test_the_plot_shows_each_gather_and_pick_and_keeps_a_name_as_text():
    write_site()
    shots = shoot(*fan(), height=200 * (np.arange(68) != 30))
    vadose("check", "--plot", "plot.svg", write_mala("<script>é&", shots))
    page = ElementTree.parse("plot.svg").getroot()
    texts = [element.text for element in page.findall(".//{*}text")]
    assert any("<script>é&" in text for text in texts)
    assert "gather 4: transmitter at 3.50 m" in texts
    labels = [element.text for element in page.findall(".//{*}path[@class='pick']/{*}title")]
    drawn_ns = [float(label.split()[2]) for label in labels]
    assert drawn_ns == pytest.approx(np.delete(shots.time_ns, 30), abs=1)


def test_the_published_picks_are_matched(shared):
    difference_ns = liamg.differences_ns(shared / "data/liamg", liamg.write_site())
    assert np.mean(np.abs(difference_ns) <= 2) >= 0.9
    assert np.nanmedian(np.abs(difference_ns)) <= 0.7


def test_the_real_clock_fault_is_measured(shared):
    site = liamg.write_site()
    first, repeat = (
        liamg.our_picks(shared / "data/liamg" / name, site) for name in ("t0102.rad", "t0102b.rad")
    )
    early_ns = repeat[:, 2] - liamg.times_at(first, repeat[:, :2])
    by_gather = [np.nanmedian(early_ns[repeat[:, 0] == depth]) for depth in np.unique(repeat[:, 0])]
    assert by_gather == pytest.approx([0.2, 0.6, 1.9, 2.5, 4.8, 6.8, 11.9], abs=0.4)


def test_a_real_pulseekko_air_wave_has_the_speed_of_light(shared):
    for path in (shared / "data/formats").glob("XLINE00.*"):
        shutil.copy(path, ".")
    Path("XLINE00.tlf").write_text("0 163 0.6 16.9 0\n")
    found = probe("XLINE00.DT1")
    line = np.polyfit(found.rx_m, found.time_ns, 1)
    assert 1 / line[0] == pytest.approx(LIGHT_M_PER_NS, rel=0.03)
    assert np.std(found.time_ns - np.polyval(line, found.rx_m)) < 0.4


def test_a_real_gssi_direct_wave_is_steady(shared):
    shutil.copy(shared / "data/formats/FILE____032.DZT", "line.DZT")
    Path("line.tlf").write_text("0 1039 0 10 0\n")
    # The mean trace leaves its baseline near sample 50 of 512, in a range of 48 ns.
    assert probe("line.DZT").time_ns == pytest.approx(np.full(1040, 50 * 48 / 512), abs=0.4)
