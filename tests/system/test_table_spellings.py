"""One survey, saved in every ordinary way, gives the same picks or says why it cannot."""

import itertools

import numpy as np
import pytest
from reading import (
    PICKS,
    PLAIN_HEADER,
    account_of,
    assert_picks,
    fields,
    in_space,
    layered_picks,
    lines,
    picks_of,
    plain,
    refusal_of,
    save,
    settings,
)
from support import vadose

PLAIN = plain()
BODY = lines(PICKS)
ROWS = PLAIN.splitlines()
SEMICOLONS = PLAIN.replace(",", ";")
TITLED = "Arrenæs, 5 °C\n" + PLAIN


def each_row(form):
    return "".join(form.format(row, number=number) + "\n" for number, row in enumerate(ROWS[1:], 1))


SPELLINGS = {
    "plain": PLAIN,
    "byte-order mark": TITLED.encode("utf-8-sig"),
    "UTF-16": TITLED.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "UTF-32": TITLED.encode("utf-32"),
    "Latin-1": TITLED.encode("latin-1"),
    "Shift JIS": ("# 地中レーダ\n" + PLAIN).encode("cp932"),
    "CR LF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "DOS end mark": PLAIN + "\x1a",
    "zeros after a power cut": PLAIN + "\0" * 100,
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "decimal commas between blanks": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": PLAIN_HEADER + "\n" + lines(PICKS, form='"{}"').replace(".", ","),
    "always three decimals": ROWS[0].replace(",", ";")
    + "\n"
    + lines(PICKS, ";", "{:.3f}").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "tabs and blanks": PLAIN.replace(",", "\t", 100).replace(",", " "),
    "aligned": lines([PLAIN_HEADER.split(",")], "  ") + lines(PICKS, "", "{:12.3f}"),
    "Markdown": f"```\n|{ROWS[0]}|\n|---|---|\n{each_row('| {} |')}```\n".replace(",", "|"),
    "Fortran": lines(PICKS, " ", "{:.6E}").replace("E", "D"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "titles": "Survey 3 of 12,,\nOperator,J\nFrequency,100,MHz\n,,,\n" + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n \n,,,,\n"),
    "empty columns": f",{PLAIN_HEADER},,\n" + each_row(",{},,"),
    "remarks": f"{PLAIN_HEADER},remark\n" + each_row('{},"gain 2, ""dry""\nday"'),
    "ditto marks": f"{PLAIN_HEADER},remark\n" + each_row('{},"'),
    "remarks after numbers": PLAIN_HEADER + "\n" + each_row("{} # 3 stacks"),
    "a row commented out": PLAIN + "# 0,2,4,2,99,0.3\n",
    "totals": f"name,{PLAIN_HEADER}\n" + each_row("p{number},{}") + "Total,0,9,9,9,999,9\n",
    "header repeated": "\n".join([*ROWS[:20], ROWS[0], *ROWS[20:]]) + "\n",
    "header as a comment": "# " + PLAIN.replace(",", " "),
    "row numbers of R": PLAIN_HEADER + "\n" + each_row('"{number}",{}'),
    "row numbers of pandas": f",{PLAIN_HEADER}\n" + each_row("{number},{}"),
    "column numbers of pandas": "0,1,2,3,4,5\n" + BODY,
    "no header": BODY,
    "no header, but a title": "Crosshole radar survey of the field by the barn\n"
    + lines(PICKS, " "),
    "no header, but a remark": "# Tx is in the old hole, Rx in the new one\n" + lines(PICKS, " "),
    "no header, but a date": "# Date: 2025-03-03 Time: 09:00\n" + lines(PICKS, " "),
    "no header, but a counter": each_row("{number},{}"),
    "reversed": lines(row.split(",")[::-1] for row in ROWS),
    "units row": "sx,sz,rx,rz,t,sd\ncm,cm,cm,cm,(ps),(ps)\n"
    + lines(PICKS * [100, 100, 100, 100, 1000, 1000]),
    "groups row": "Receiver,,Source,,,\nx,z,x,z,time,sd\n" + lines(PICKS[:, [2, 3, 0, 1, 4, 5]]),
    "units in cells": "sx,sz,rx,rz,t,sd\n"
    + lines([f"{a} m", f"{b * 100}cm", c, d, f"{t} ns", e] for a, b, c, d, t, e in PICKS),
    "feet": "sx (ft),sz (ft),rx (ft),rz (ft),t,sd\n" + lines(PICKS / ([0.3048] * 4 + [1, 1])),
    "millimetres with no label": lines(PICKS * ([1000] * 4 + [1, 1])),
    "thousands": "sx\tsz\trx\trz\tt_ps\tsd_ps\n" + lines(PICKS * 1000, "\t", "{:,.1f}"),
    "thousands between blanks": "sx\tsz\trx\trz\tt_ps\tsd_ps\n"
    + lines(PICKS * 1000, "\t", "{:,.0f}").replace(",", "\u00a0"),
    "typographic minus": lines(PICKS * [1, -1, 1, -1, 1, 1]).replace("-", "\u2212"),
    "full-width digits": PLAIN.replace("4", "\uff14"),
    "the times twice": f"{PLAIN_HEADER},t_us\n" + lines([*row, row[4] / 1000] for row in PICKS),
}

HEADERS = [
    "TX_X_M,TX_DEPTH_M,RX_X_M,RX_DEPTH_M,TIME_NS,TIME_SD_NS",
    "Tx x (m),Tx depth (m),Rx x (m),Rx depth (m),Travel time (ns),Std dev (ns)",
    "sx,sz,gx,gz,tt,err",
    "Sx,Sy,Rx,Ry,t [ns],sigma",
    "Tx,Tz,Rx,Rz,T,et",
    "xs,zs,xr,zr,t_obs,t_err",
    "x1,z1,x2,z2,pick,uncertainty",
    "x,z,x,z,time,sd",
    "SourceX,SourceDepth,ReceiverX,ReceiverDepth,FirstArrival,Error",
    "Sender X,Sender Tiefe,Empfänger X,Empfänger Tiefe,Laufzeit,Fehler",
]


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling(name):
    assert_picks(picks_of(SPELLINGS[name]))


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("separator", [",", " "])
def test_usual_names_are_known_without_guessing(header, separator):
    order = [4, 0, 5, 1, 2, 3]
    names = np.array(header.split(","))[order]
    text = lines([names, *PICKS[:, order]], separator)
    assert_picks(picks_of(text))
    assert "by their numbers" not in account_of(text)


def test_unknown_names_are_settled_by_the_numbers():
    text = "источник,глубина,приёмник,глубина,время,ошибка\n" + BODY
    assert_picks(picks_of(text.encode("cp1251")))
    assert_picks(picks_of("sx,sz,rx,rz,aika,sd\n" + BODY))


@pytest.mark.parametrize("seed", range(4))
def test_no_order_of_bare_columns_is_misread(seed):
    random = np.random.default_rng(seed)
    top_m, spacing_m = random.uniform(0, 20), random.uniform(1, 8)
    picks = layered_picks(spacing_m, top_m + np.linspace(0, random.uniform(3, 15), 8), seed)[:, :5]
    orders = list(itertools.permutations(range(5)))
    for order in random.choice(orders, 10, replace=False):
        found = picks_of(lines(picks[:, order]))
        # With no names, nothing tells which hole is the transmitter's.
        assert_picks(np.sort(found[:, [0, 2]]), picks[:, [0, 2]])
        assert_picks(np.sort(found[:, [1, 3]]), np.sort(picks[:, [1, 3]]))
        assert_picks(found[:, 4], picks[:, 4])


@pytest.mark.parametrize(
    "order",
    [range(8), [0, 3, 1, 4, 2, 5, 6, 7], [6, 7, 0, 1, 2, 3, 4, 5], [2, 0, 1, 5, 3, 4, 6, 7]],
)
def test_bare_columns_in_space(order):
    assert_picks(picks_of(lines(in_space(PICKS, (1, 2), (3.4, 5.2))[:, order])))


@pytest.mark.parametrize("extra", ["counter", "distance", "speed"])
@pytest.mark.parametrize("scale", [1, 1e-3, 1e-9])
def test_a_bare_column_more_is_not_taken_for_the_time(extra, scale):
    distance_m = np.hypot(4, PICKS[:, 3] - PICKS[:, 1])
    more = {"counter": np.arange(1, 50), "distance": distance_m, "speed": distance_m / PICKS[:, 4]}
    rows = np.column_stack([PICKS[:, :4], PICKS[:, 4:] * scale, more[extra]])
    assert_picks(picks_of(lines(rows)))


AMBIGUOUS = {
    "commas for both": (PLAIN.replace(".", ","), "line 2", "semicolons"),
    "one comma too many": (BODY + "0,2,4,3,375,40.1,0.3\n", "line 50", "more numbers"),
    "points and commas": (
        "sx;sz;rx;rz;t\n0;2.375;4;2;36,125\n0;2.375;4;3;36,625\n",
        "line 2",
        "decimal",
    ),
    "two times": (
        "sx,sz,rx,rz,t,time\n" + lines([*row[:5], row[4] + 1] for row in PICKS),
        "columns 5 and 6",
        "set columns",
    ),
    "one name twice": ("sx,sz,rx,rz,t,rx_z\n" + BODY, "columns 4 and 6", "set columns"),
    "a word in a number": (PLAIN + "0,2,4,2,about 36,0.3\n", "line 51", "'about 36'"),
    "no times": (lines([["sx", "sz", "rx", "rz"], *PICKS[:, :4]]), "line 2", "for time"),
    "a second table": (PLAIN + "rx,rz,sx,sz,t,sd\n" + BODY, "line 51", "second table"),
    "no picks at all": (lines(np.arange(1, 61).reshape(10, 6) % 7), "line 1", "set columns"),
    "header alone": (PLAIN_HEADER + "\n", "no picks", "numbers"),
    "nothing": ("", "empty", "file"),
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_doubt_is_a_message(name):
    text, place, cure = AMBIGUOUS[name]
    message = refusal_of(text)
    assert place in message
    assert cure in message


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (
            "columns = skip sd time rx_x rx_depth tx_x tx_depth",
            lines(PICKS[:, [4, 5, 4, 2, 3, 0, 1]]),
        ),
        ("columns = tx_x, tx_depth, rx_x, rx_depth, time, sd", "rx,rz,sx,sz,t,sd\n" + BODY),
        ("columns = time tx_x tx_depth rx_x rx_depth", PLAIN),
        ("length_unit = ft", lines(PICKS / ([0.3048] * 4 + [1, 1]))),
        ("separator = blank", PLAIN.replace(",", "\t\t")),
        (
            "decimal = comma\nlength_unit = mm\ntime_unit = ps",
            "sx;sz;rx;rz;t;sd\n" + lines(PICKS * 1000, ";", "{:,.0f}").replace(",", "."),
        ),
        ("surface_elevation_m = 12", lines([0, 12, 0, 12, 0, 0] + PICKS * [1, -1, 1, -1, 1, 1])),
        ("vertical = depth\n[borehole A]\ncollar_m = 0 0 12", BODY),
    ],
    ids=range(8),
)
def test_a_setting_fixes_the_guess(keys, text):
    settings(f"[input]\n{keys}\n")
    assert_picks(picks_of(text))


def test_a_fixed_unit_is_not_second_guessed():
    settings("[input]\ntime_unit = us\n")
    assert "not radar times" in refusal_of(PLAIN)


def test_encoding_setting():
    settings("[input]\nencoding = windows-1251\n")
    assert fields(account_of(("# panel: север\n" + PLAIN).encode("cp1251")), "panel") == ["север"]


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ("columns = tx_x tx_depth rx_x rx_depth colour", "colour"),
        ("columns = tx_x tx_depth rx_depth time", "rx_x"),
        ("encoding = morse", "morse"),
    ],
)
def test_bad_settings(keys, named):
    settings(f"[input]\n{keys}\n")
    assert named in refusal_of(PLAIN, status=2)


def test_picks_are_a_plain_survey_with_no_comments():
    assert vadose("check", "--picks", save("# panel: a\n" + SEMICOLONS)).stdout == PLAIN
