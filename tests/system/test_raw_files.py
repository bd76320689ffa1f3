"""Raw radar files, whole and damaged, through `vadose check`."""

import io
import os
import struct
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from radar import fan, shoot, write_gssi, write_mala, write_pulseekko, write_site, write_tlf
from support import vadose

POSITIONS = {"tx_positions_m": "2 3.5 0.5", "rx_positions_m": "1 5 0.25"}
SHOTS = shoot(*fan())


def assert_read(path, shots=SHOTS):
    text = vadose("check", "--picks", path).stdout
    picks = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)
    assert picks[:, 1] == pytest.approx(shots.tx_m, abs=1e-3)
    assert picks[:, 3] == pytest.approx(shots.rx_m, abs=1e-3)
    assert picks[:, 4] == pytest.approx(shots.time_ns, abs=0.7)


def refusal(path):
    done = vadose("check", path, status=1)
    return done.stdout + done.stderr


def report(path):
    done = vadose("check", path)
    return done.stdout + done.stderr


def edit(path, old, new):
    content = Path(path).read_bytes()
    assert old.encode() in content
    Path(path).write_bytes(content.replace(old.encode(), new.encode()))


def patch(path, offset, code, value):
    content = bytearray(Path(path).read_bytes())
    struct.pack_into(code, content, offset, value)
    Path(path).write_bytes(content)


def cut(path, count):
    os.truncate(path, Path(path).stat().st_size - count)


WRITERS = {
    "rd3": partial(write_mala, table=False),
    "rd7": partial(write_mala, table=False, bits=32),
    "DT1": write_pulseekko,
    "DT1 of floats": partial(write_pulseekko, floats=True),
    "DZT": write_gssi,
    "DZT of 32 bits, offset in KiB": partial(write_gssi, bits=32, offset=128),
    "DZT of two channels": partial(write_gssi, channels=2),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_with_positions_from_settings_or_table(kind):
    path = WRITERS[kind]("s", SHOTS)
    write_site(**POSITIONS)
    assert_read(path)
    write_site()
    write_tlf("s", SHOTS)
    assert_read(path)


@pytest.mark.parametrize("kind", ["rd3", "DT1", "DZT"])
def test_missing_positions_name_the_setting(kind):
    write_site()
    assert "tx_positions_m" in refusal(WRITERS[kind]("s", SHOTS))


def test_missing_boreholes_name_the_setting():
    assert "tx_borehole" in refusal(write_mala("s", SHOTS))


@pytest.mark.parametrize("name", ["s.rad", "s.RD3", "S.TLF"])
def test_any_file_in_any_letter_case_gives_the_survey(name):
    write_site()
    write_mala("s", SHOTS)
    Path(name.lower()).rename(name)
    assert_read(name)


@pytest.mark.parametrize(("absent", "given"), [("rad", "rd3"), ("rd3", "rad"), ("tlf", "rad")])
def test_a_file_that_has_not_come_is_named(absent, given):
    write_site()
    write_mala("s", SHOTS)
    Path(f"s.{absent}").unlink()
    assert f"s.{absent} has not come" in refusal(f"s.{given}")


def test_alternating_sweeps():
    shots = shoot(*fan(alternate=True))
    write_site()
    assert_read(write_mala("table", shots), shots)
    write_site(**POSITIONS, sweeps="alternate")
    assert_read(write_gssi("settings", shots), shots)


def test_a_zero_offset_profile():
    depths_m = np.linspace(1, 5, 17)
    shots = shoot(depths_m, depths_m, delay_ns=12.0 * (depths_m > 3) + depths_m)
    write_site(tx_positions_m="1 5 0.25", sweeps="level")
    assert_read(write_pulseekko("s", shots), shots)


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_a_file_for_each_gather_with_its_own_positions(unit):
    write_site(tx_positions_m="2 3.5 0.5", file_per_gather="yes")
    for number, gather in enumerate(SHOTS.gathers(), start=8):
        if number == 11:
            assert "1 of the 4 gathers have not come" in refusal("LINE8.HD")
        write_pulseekko(f"LINE{number}", SHOTS[gather], unit=unit)
    assert_read("LINE10.DT1")


def test_pulseekko_times_count_from_the_headers_time_zero():
    write_site(**POSITIONS)
    assert_read(write_pulseekko("s", shoot(*fan(), delay_ns=15), zero_sample=30))


@pytest.mark.parametrize("write", [write_pulseekko, write_gssi])
def test_the_header_dates_the_survey(write):
    write_site(**POSITIONS)
    assert "2025-03-04T09:30:00Z" in report(write("s", SHOTS))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_headers_saved_again_by_an_editor(encoding):
    write_site()
    write_mala("s", SHOTS)
    for path in (Path("s.rad"), Path("s.tlf")):
        text = path.read_text().lower().replace(".", ",").replace(":", " : ")
        path.write_text(f"Opérateur: Åsa\n\n{text}\n\n", encoding=encoding)
    assert_read("s.rad")


MALA_DAMAGE = {
    "holds 67 of 68 traces": lambda: cut("s.rd3", 640),
    "holds 0 of 68 traces": lambda: os.truncate("s.rd3", 0),
    "the header is another's": lambda: edit("s.rad", "SAMPLES:320", "SAMPLES:300"),
    "holds 136 traces, and the header says 68": lambda: edit("s.rad", ":320", ":160"),
    "for FREQUENCY": lambda: edit("s.rad", "FREQUENCY:2000", "FREQUENCY:-2000"),
    "1e+09 samples": lambda: edit("s.rad", "SAMPLES:320", "SAMPLES:1e9"),
    "256 MB": lambda: os.truncate("s.rd3", (256 << 20) + 640),
    "s.tlf: line 3: a row needs five numbers": lambda: edit("s.tlf", " 2.50", ""),
    "s.tlf: line 3: trace 16 is in an earlier row": lambda: edit("s.tlf", "17 33", "16 33"),
    "s.tlf: line 5: the file is cut short": lambda: cut("s.tlf", 4),
    "no row describes": lambda: os.truncate("s.tlf", 12),
    "flat": lambda: Path("s.rd3").write_bytes(bytes(68 * 640)),
    "cannot both be of one survey": lambda: write_gssi("s", SHOTS),
}


@pytest.mark.parametrize("cause", MALA_DAMAGE)
def test_damaged_mala_files_are_refused_with_the_cause(cause):
    write_site()
    write_mala("s", SHOTS)
    MALA_DAMAGE[cause]()
    assert cause in refusal("s.rad")


@pytest.mark.parametrize(
    ("write", "damage", "cause"),
    [
        (write_pulseekko, lambda: cut("s.DT1", 768), "67 of 68 traces"),
        (write_pulseekko, lambda: patch("s.DT1", 8, "<f", 64), "64 samples"),
        (write_pulseekko, lambda: patch("s.DT1", 20, "<f", 3), "3 bytes a sample"),
        (write_pulseekko, lambda: edit("s.HD", "TOTAL TIME", "TIME"), "TOTAL TIME WINDOW"),
        (write_gssi, lambda: cut("s.DZT", 100), "ends inside trace 68"),
        (write_gssi, lambda: cut("s.DZT", 640), "67 traces do not make the 4 gathers"),
        (write_gssi, lambda: cut("s.DZT", 4 * 640), "has 16 traces"),
        (write_gssi, lambda: os.truncate("s.DZT", 500), "inside its header"),
        (write_gssi, lambda: patch("s.DZT", 6, "<H", 12), "12 bits"),
        (write_gssi, lambda: patch("s.DZT", 52, "<H", 0), "0 channels"),
        (write_gssi, lambda: patch("s.DZT", 26, "<f", np.nan), "not radar"),
    ],
)
def test_other_damaged_files_are_refused_with_the_cause(write, damage, cause):
    write_site(**POSITIONS)
    path = write("s", SHOTS)
    damage()
    assert cause in refusal(path)


def test_more_traces_than_the_limit():
    write_site()
    write_mala("s", SHOTS)
    Path("s.rad").write_text("SAMPLES:16\nFREQUENCY:2000\n")
    os.truncate("s.rd3", 32 * 200_001)
    assert "the limit is 200000" in refusal("s.rad")


def test_a_table_cut_at_the_end_of_a_line_warns():
    write_site()
    write_mala("s", SHOTS)
    write_tlf("s", SHOTS[:51])
    assert_read("s.rad", SHOTS[:51])
    assert "17 of 68 traces are left out" in report("s.rad")


def test_a_trace_with_a_damaged_float_gets_no_pick():
    write_site(**POSITIONS)
    path = write_pulseekko("s", SHOTS, floats=True)
    patch("s.DT1", 128 + 40, "<f", np.nan)
    assert_read(path, SHOTS[1:])


@pytest.mark.parametrize(
    ("name", "understood"),
    [
        ("XLINE00.DT1", "164 traces of 1900 samples (760 ns)"),
        ("FILE____032.DZT", "1040 traces of 512 samples (48 ns)"),
    ],
)
def test_real_files_parse_and_then_ask_for_geometry(shared, name, understood):
    message = refusal(shared / "data/formats" / name)
    assert understood in message
    assert "tx_positions_m" in message
