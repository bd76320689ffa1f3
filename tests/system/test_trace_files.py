"""How the traces and the settings of surface stations are read, and refused."""

from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
import radar
from stations import SETTINGS, solve, write_trace
from support import uniform_picks, vadose, write_survey

TIME_NS = np.arange(400) * 0.02
PULSE = np.exp(-(((TIME_NS - 2) / 0.3) ** 2)) * np.sin(2 * np.pi * 1.5 * (TIME_NS - 2))


@pytest.fixture(autouse=True)
def settings(in_scratch_folder):
    Path("site.conf").write_text(SETTINGS.format(surface=""))


def read(path):
    lines = vadose("check", "--picks", path).stdout.splitlines()
    assert lines[0] == "time_ns,amplitude"
    return np.loadtxt(lines[1:], delimiter=",", unpack=True)


def write_gprmax(path, field, cells=(100, 100, 1), receiver=(0.16, 0.3, 0), release=3):
    with h5py.File(path, "w") as file:
        file.attrs.update(gprMax=f"{release}.0.1", dt=0.02e-9, nx_ny_nz=cells)
        source, rx = file.create_group("srcs/src1"), file.create_group("rxs/rx1")
        source.attrs.update(Type="HertzianDipole", Position=(0.1, 0.3, 0))
        rx.attrs["Position"] = receiver
        rx.update(Ex=0.01 * field, Ey=0 * field, Ez=field, Hx=5 * field)
        if release == 4:
            source.attrs["Polarisation"] = "z"
            excitation = source.create_group("excitation").attrs
            excitation.update(WaveformType="gaussiandotnorm", WaveformFrequency=1.5e9)
    return path


@pytest.mark.parametrize(
    ("header", "row", "per_ns"),
    [
        ("time_ns,amplitude", "{t:.2f},{a:.6f}", 1),
        ("", "{t:.6e} {a:.6f}", 1e-9),
        ("Amplitude (mV);Time (ps)", "{a:.6f};{t:.0f}", 1e3),
        ("sample\ttime_s\tEz", "{i}\t{t:.4e}\t{a:.6f}", 1e-9),
    ],
)
def test_reads_a_table_in_any_spelling(header, row, per_ns):
    rows = [row.format(i=i, t=TIME_NS[i] * per_ns, a=PULSE[i]) for i in range(TIME_NS.size)]
    text = "\r\n".join([header, *rows])
    Path("trace.txt").write_text(text.replace(".", ",") if ";" in header else text)
    np.testing.assert_allclose(read("trace.txt"), [TIME_NS, PULSE], atol=1e-6)


def test_reads_a_workbook():
    book = openpyxl.Workbook()
    for row in [("time_ns", "amplitude"), *zip(TIME_NS, PULSE, strict=True)]:
        book.active.append(row)
    book.save("trace.xlsx")
    np.testing.assert_allclose(read("trace.xlsx"), [TIME_NS, PULSE], atol=1e-6)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, ["antenna:     line", "offset:      0.06 m"]),
        ({"cells": (9, 9, 9), "release": 4}, ["antenna:     dipole", "gaussiandot of 1500 MHz"]),
        ({"cells": (9, 9, 9), "receiver": (0.1, 0.3, 0.08)}, ["endfire", "offset:      0.08 m"]),
    ],
)
def test_reads_what_gprmax_says_of_its_antenna(options, said):
    path = write_gprmax("model.out", PULSE, **options)
    np.testing.assert_allclose(read(path), [TIME_NS, PULSE], atol=1e-6)
    described = vadose("check", path).stdout
    assert all(words in described for words in ["panel:       plot", *said]), described


@pytest.mark.parametrize("write", [radar.write_mala, radar.write_pulseekko, radar.write_gssi])
def test_a_raw_file_gives_the_mean_of_its_traces(write):
    amplitudes = 1000 * PULSE * np.array([[1], [2], [6]])
    path = write("shot", radar.Shots(*np.zeros((3, 3)), 0.02, amplitudes))
    Path("shot.tlf").unlink(missing_ok=True)
    np.testing.assert_allclose(read(path)[0], TIME_NS, atol=1e-4)
    np.testing.assert_allclose(read(path)[1], 3000 * PULSE, atol=1)


@pytest.mark.parametrize(
    ("time_ns", "amplitude", "cause"),
    [
        (TIME_NS[:9], PULSE[:9], "the trace has 9 samples"),
        (TIME_NS, 0 * PULSE + 7, "the trace is flat"),
        (np.delete(TIME_NS, 99), np.delete(PULSE, 99), "line 101: the times of a trace must rise"),
        (TIME_NS, np.where(TIME_NS == 1, np.nan, PULSE), "go from 0.98 to 1.02"),
        (TIME_NS * 1e6, PULSE, "check the unit of time"),
        (TIME_NS, radar.noise(TIME_NS.size), "no pulse stands out of the trace's noise"),
        (TIME_NS[:120], PULSE[:120], "the trace ends as soon as its first arrival has come"),
    ],
)
def test_names_the_fault_of_a_trace(time_ns, amplitude, cause):
    path = write_trace("2025-06-01.csv", time_ns, amplitude)
    assert cause in vadose("invert", "-o", "out", path, status=1).stderr


def test_names_the_fault_of_a_gprmax_file():
    scan = write_gprmax("scan.h5", np.column_stack([PULSE] * 5))
    assert "a scan of 5 traces" in vadose("check", scan, status=1).stderr
    unstable = write_gprmax("unstable.h5", np.where(TIME_NS < 6, PULSE, np.nan))
    assert "sample 301 of the trace is not a number" in vadose("check", unstable, status=1).stderr
    with h5py.File(scan, "a") as file:
        del file["rxs/rx1"]
    assert "no electric field" in vadose("check", scan, status=1).stderr


def test_traces_and_picks_keep_to_their_own_panels():
    picks = write_survey("picks.csv", uniform_picks(), panel="plot")
    trace = write_trace("trace.csv", TIME_NS, PULSE)
    assert "plot is a [surface] station" in vadose("invert", "-o", "out", picks, status=1).stderr
    Path("site.conf").write_text(SETTINGS.format(surface="").replace("offset_m = 0.06", ""))
    assert "add offset_m to [surface plot]" in vadose("invert", "-o", "out", trace, status=1).stderr
    Path("site.conf").unlink()
    assert "there is no [surface main]" in vadose("invert", "-o", "out", trace, status=1).stderr
    done = vadose("invert", "--method", "waveform", "-o", "out", picks, status=1)
    assert "not picks between boreholes" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("cover soil", "cover sand", "line 2: layers names sand, and there is no [layer sand]"),
        ("cover soil", "soil soil", "layers names soil twice"),
        ("layers = cover soil", "", "layers must name the [layer] sections"),
        ("thickness_m = 0.15", "", "soil, which needs thickness_m or thickness_limits_m"),
        ("1 10", "10 1", "eps_limits must go from the lesser value to the greater"),
        ("eps_limits = 1 10", "thickness_m = 0.05", "cannot both be set"),
        ("eps_limits = 1 10", "a = 0.1", "a and b go together"),
        ("offset_m = 0.06", "plate_depth_m = 0.2", "fixes the thickness of [layer soil]"),
        ("[layer soil]", "[zone soil]\n[layer soil]", "a layer is a zone too"),
        ("[layer soil]", "[panel plot]\n[layer soil]", "a station is a panel too"),
    ],
)
def test_names_the_fault_of_the_settings(old, new, cause):
    Path("site.conf").write_text(SETTINGS.format(surface="").replace(old, new))
    assert cause in vadose("check", write_trace("trace.csv", TIME_NS, PULSE), status=2).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("trace 0.15", "'0.15' is no layer"),
        ("trace 0.15:9:", "is no layer"),
        ("trace 0.15:9:0:1", "is no layer"),
        ("trace 0.15:nan", "is no layer"),
        ("trace --pulse square 0.15:9", "ricker"),
        ("trace --fdtd --antenna dipole 0.15:9", "its antenna must be a line"),
        ("trace --fdtd --cell 0.00001 5:9", "are too many"),
        ("trace --window 1000 --step 0.001 0.15:9", "make 1000000 samples"),
        ("calibrate a.csv b.csv", "'a.csv' is no distance"),
        ("calibrate 0.2 a.csv b.csv", "give each file's distance"),
        ("calibrate --panel north 0.2 a.csv", "no [surface north]"),
    ],
)
def test_names_the_fault_of_a_command(words, cause):
    assert cause in vadose(*words.split(), status=2).stderr


def test_both_solvers_print_one_trace_by_default():
    layers = [(0.04, 3), (0.1, 6, 0.02)]
    exact, marched = solve(layers, "--antenna", "line"), solve(layers, "--fdtd")
    np.testing.assert_allclose(marched, exact, atol=0.03 * np.abs(exact[1]).max())
    assert np.abs(exact[1, -20:]).max() < 0.2 * np.abs(exact[1]).max()
