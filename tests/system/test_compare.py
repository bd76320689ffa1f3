"""`vadose compare`: the tables that it reads, its matching, and its calibration."""

import configparser
import datetime
import itertools
import re
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.linalg import block_diag, sqrtm
from support import LIGHT_M_PER_NS, column, read_csv, topp, uniform_picks, vadose, write_survey

EPS = {"2025-03-03": 12.0, "2025-03-17": 9.0, "2025-03-31": 6.0}
DEPTHS = (4.25, 4.75, 5.25, 5.75)
A, B = 0.135, -0.23
SETTINGS = """
[errors]
time_zero_sd_ns = 0.1
[zone upper]
depth_m = 4 5
[borehole west]
collar_m = 100 200 50
[borehole east]
collar_m = 101.2 201.6 49.5
[borehole distant]
collar_m = 110 200 50
[panel main]
tx_borehole = west
rx_borehole = east
"""
NOISE = np.random.default_rng(1).normal(0, 0.003, (len(EPS), len(DEPTHS)))
THETA = (A * np.sqrt(list(EPS.values()))[:, None] + B + NOISE).round(3)
ROWS = [(day, z, THETA[i, k]) for i, day in enumerate(EPS) for k, z in enumerate(DEPTHS)]


def table(header, row=lambda day, z, theta: f"{day},{z},{theta}", rows=ROWS):
    return "\n".join([header, *itertools.starmap(row, rows)]) + "\n"


PLAIN = table("time,depth_m,theta")


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ground")
    (folder / "site.conf").write_text(SETTINGS)
    for seed, (day, eps) in enumerate(EPS.items()):
        write_survey(folder / f"surveys/{day}.csv", uniform_picks(eps, seed=seed))
    vadose("invert", "-c", folder, "-o", folder / "out", *folder.glob("surveys/*"))
    return folder


@pytest.fixture
def compare(ground):
    def run(text, *options, name="probe.csv", status=0):
        if text:
            Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        arguments = ("-c", ground, "-o", "pairs.csv", *options, ground / "out", name)
        done = vadose("compare", *arguments, status=status)
        return done.stderr if status else done.stdout

    return run


def figures(printed):
    found = re.findall(r"^(?:; )?(\w+) = (-?[\d.]+)", printed, re.MULTILINE)
    return {name: float(value) for name, value in found}


def members(path, name, x_m):
    """Each member's sqrt(eps) at a fine mesh in each support: [depth][point][member]."""
    with h5py.File(path) as file:
        group = file["ensemble"]
        slowness = group.get(name, group["slowness_ns_m"])[:].astype(float)
        axes = group["x_m"][:], group["depth_m"][:]
    at = RegularGridInterpolator(axes, LIGHT_M_PER_NS * np.moveaxis(slowness, 0, 2))
    offsets = (np.arange(12) + 0.5) / 40 - 0.15
    return np.array([at(list(itertools.product(x_m + offsets, z + offsets))) for z in DEPTHS])


def test_the_posterior_and_the_agreement_are_those_of_the_archived_members(ground, compare):
    got = figures(compare(PLAIN, "--x", 0.7))
    pairs = read_csv("pairs.csv")
    paths = sorted(ground.glob("out/*.h5"))
    theta = np.vstack([topp(members(path, "slowness_ns_m", 0.7) ** 2).mean(1) for path in paths])
    assert column(pairs, "theta_mean") == pytest.approx(theta.mean(1), abs=1e-4)
    assert column(pairs, "theta_sd") == pytest.approx(theta.std(1), rel=0.02)
    error = theta.mean(1) - THETA.ravel()
    low, high = np.quantile(theta, [0.05, 0.95], axis=1)
    assert got["bias"] == pytest.approx(error.mean(), abs=1e-4)
    assert got["rms"] == pytest.approx(np.sqrt(np.mean(error**2)), abs=1e-4)
    inside = (low <= THETA.ravel()) & (THETA.ravel() <= high)
    assert got["coverage"] == pytest.approx(inside.mean(), abs=0.09)
    assert (
        got["coverage"] < figures(compare(PLAIN, "--x", 0.7, "--probe-sd", 0.05))["coverage"] == 1
    )


def posterior_by_quadrature(index, covariance):
    """The manual's model, with the line as two more Gaussian unknowns."""
    places = np.kron(np.ones((len(EPS), len(EPS))), np.eye(len(DEPTHS)))
    epochs = np.kron(np.eye(len(EPS)), np.ones((len(DEPTHS), len(DEPTHS))))
    means = np.array([0.015, 0.015, 0.003])
    sds = np.array(list(itertools.product(((np.arange(16) + 0.5) / 16) ** 2, repeat=3))) * means * 7
    errors = np.einsum("sk,kij->sij", sds**2, np.array([np.eye(index.size), places, epochs]))
    design, prior = np.column_stack([index, np.ones_like(index)]), np.diag([0.04**2, 10.0])
    whole = errors + 1e-6 * np.eye(index.size) + covariance + design @ prior @ design.T
    residual = THETA.ravel() - 0.118 * index
    solved = np.linalg.solve(whole, np.column_stack([residual, design @ prior])[None])
    log_weight = -(np.linalg.slogdet(whole)[1] + solved[..., 0] @ residual) / 2
    log_weight += (np.log(sds) / 2 - sds / means).sum(1)
    weight = np.exp(log_weight - log_weight.max())
    lines = [0.118, 0] + solved[..., 0] @ design @ prior
    within = prior - prior @ design.T @ solved[..., 1:]
    spread = np.average(within, 0, weight) + np.cov(lines.T, aweights=weight, ddof=0)
    return np.average(lines, 0, weight), spread


@pytest.mark.unsanitized
def test_the_calibration_is_the_posterior_of_its_model(ground, compare):
    paths = sorted(ground.glob("out/*.h5"))
    base = [members(path, "baseline_ns_m", 1).mean(1) for path in paths]
    now = [members(path, "slowness_ns_m", 1).mean(1) for path in paths]
    change = np.subtract(now, base)
    changes = [np.cov(each, ddof=0) for each in change]
    roots = np.vstack([changes[0], *(sqrtm(each).real for each in changes[1:])])
    covariance = np.kron(np.ones((3, 3)), np.mean([np.cov(each, ddof=0) for each in base], 0))
    covariance += roots @ roots.T + block_diag(changes[1], *changes[1:])
    got = figures(compare(PLAIN, "--x", 1))
    index = (base[-1].mean(1) + change.mean(2)).ravel()
    line, spread = posterior_by_quadrature(index, got["a"] ** 2 * covariance)
    sds = np.sqrt(np.diag(spread))
    assert (abs([got["a"], got["b"]] - line) < 0.05 * sds).all()
    assert [got["a_sd"], got["b_sd"]] == pytest.approx(list(sds), rel=0.03)
    assert 1 + got["ab_correlation"] == pytest.approx(1 + spread[0, 1] / sds.prod(), rel=0.1)


def test_a_known_calibration_comes_back_and_works_in_site_conf(ground, compare):
    printed = compare(PLAIN)
    got = figures(printed)
    assert abs(got["a"] - A) < 2 * got["a_sd"] < 0.02
    assert abs(got["b"] - B) < 2 * got["b_sd"]
    assert "warning" not in printed

    Path("site.conf").write_text(SETTINGS + printed)
    vadose("invert", "-o", "again", ground / "surveys/2025-03-17.csv")
    (zone,) = read_csv("again/zones.csv")
    part = 3 * got["a_sd"]
    line_sd = np.sqrt(part**2 + got["b_sd"] * (got["b_sd"] + 2 * got["ab_correlation"] * part))
    assert float(zone["theta_mean"]) == pytest.approx(3 * A + B, abs=0.006)
    radar_sd = got["a"] * h5py.File(next(Path("again").glob("*.h5")))["zones/eps_sd"][0] / 6
    assert float(zone["theta_sd"]) == pytest.approx(np.hypot(line_sd, radar_sd), rel=0.1)
    assert float(zone["theta_sd"]) < got["b_sd"] / 2


def test_a_narrow_range_gives_no_confident_slope(compare):
    depths = np.arange(4.1, 6, 0.1).round(1)
    printed = compare(table("time,depth_m,theta", rows=[("2025-03-17", z, 0.175) for z in depths]))
    assert "hardly fix the slope" in printed
    assert figures(printed)["a_sd"] > 0.025


def test_readings_that_contradict_the_radar_give_no_calibration(compare):
    printed = compare(table("time,depth_m,theta", lambda d, z, t: f"{d},{z},{0.35 - t:.3f}"))
    settings = configparser.ConfigParser()
    settings.read_string(printed)
    assert "no calibration is given" in printed
    assert settings.sections() == []


def test_a_logger_counts_once_in_each_epoch(compare):
    hourly = [(f"{d}T{h:02}:00", z, t + 0.01 * h) for d, z, t in ROWS for h in range(6)]
    strays = [("2025-03-10", 5, 0.1), ("2025-03-03", 9, 0.1), ROWS[0]]
    printed = compare(table("time,depth_m,theta", rows=hourly + strays))
    assert figures(printed)["a_sd"] == figures(compare(PLAIN))["a_sd"]
    for left_out in "60 not the nearest", "1 too far from an epoch", "1 outside the panel":
        assert f"left out: {left_out}" in printed


def test_a_long_table_is_thinned_for_the_fit_alone(compare):
    rows = [(d, z, A * eps**0.5 + B) for d, eps in EPS.items() for z in np.linspace(4, 6, 101)]
    printed = compare(table("time,depth_m,theta", rows=rows), "--x", 1)
    assert figures(printed)["compared"] == 303
    assert "from 300 readings" in printed
    assert figures(printed)["a"] == pytest.approx(A, abs=2 * figures(printed)["a_sd"]), printed


@pytest.mark.parametrize(
    ("columns", "values", "options", "support"),
    [
        ("depth_m", "5", (), [0, 2, 4.85, 5.15]),
        ("depth_m", "5", ("--x", 0, "--support", 0.3), [0, 0.3, 4.7, 5.3]),
        ("depth_m", "5", ("--borehole", "east"), [1.85, 2, 5.35, 5.65]),
        ("depth_m,Tube", "5,WEST", (), [0, 0.15, 4.85, 5.15]),
        ("easting,northing,elevation", "100.6,200.8,45.5", (), [0.85, 1.15, 4.35, 4.65]),
        ("x,from (cm),to (cm)", "0.5,420,500", (), [0.35, 0.65, 4.2, 5]),
        ("zone", "upper", (), [0, 2, 4, 5]),
    ],
)
def test_the_support_of_a_reading(compare, columns, values, options, support):
    assert "needs three" in compare(f"date,theta,{columns}\n2025-03-17,0.17,{values}\n", *options)
    (pair,) = read_csv("pairs.csv")
    edges = [float(pair[f"{edge}_m"]) for edge in ("left", "right", "top", "bottom")]
    assert edges == pytest.approx(support)


def european(day, z, theta):
    date = ".".join(reversed(day.split("-")))
    return f"{date};" + f"{z};{100 * theta:.1f}".replace(".", ",")


def across(first, names, rows, values):
    lines = [[first, *names], *([name, *row] for name, row in zip(rows, values, strict=True))]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


SAVED_AS = {
    "no header": PLAIN.split("\n", 1)[1],
    "titles": "Neutron probe: moisture by depth\n\nOperator,A\n" + PLAIN + "Mean,,0.17\n",
    "german": table("Datum;Tiefe [m];Feuchte (Vol.-%)", european).encode("utf-16"),
    "bare percent": table("Date\tDepth\tVWC", lambda d, z, t: f"{d}\t{z}\t{100 * t:.1f}"),
    "percent signs": table("Date,Depth,VWC", lambda d, z, t: f"{d},{z} m,{100 * t:.1f}%"),
    "centimetres": table("time,z_cm,θ (cm3/cm3)", lambda d, z, t: f"{d},{-100 * z},{t}"),
    "blanks": table("# Time  Depth (m)  Water content", lambda d, z, t: f"{d} 00:00  {z}  {t}"),
    "month first": table("Day,Depth,SWC", lambda d, z, t: f"{d[5:7]}/{d[8:]}/2025,{z},{t}"),
    "merged dates": table("Date,Depth,SM", lambda d, z, t: f"{d * (z == DEPTHS[0])},{z},{t}"),
    "other columns": table(
        "Counts,Moisture,Gravimetric moisture,Depth,Date,Time",
        lambda d, z, t: f"9000,{t},0.05,{z},{d},00:00",
    ),
    "failed readings": PLAIN + "2025-03-03,5,-999\n2025-03-03,5.1,\n2025-03-03,NAN,0.2\n",
    "a column a depth": across("TIMESTAMP", [f"VWC_{z * 100:.0f}cm" for z in DEPTHS], EPS, THETA),
    "a column a date": across("Depth (m)", EPS, DEPTHS, THETA.T),
}


def assert_plain_readings():
    pairs = read_csv("pairs.csv")
    assert [pair["read_at"] for pair in pairs] == [f"{day}T00:00:00Z" for day, _, _ in ROWS]
    assert column(pairs, "top_m") + 0.15 == pytest.approx(DEPTHS * len(EPS))
    assert column(pairs, "probe_theta") == pytest.approx(THETA.ravel())


@pytest.mark.parametrize("name", SAVED_AS)
def test_the_way_of_saving_changes_nothing(compare, name):
    compare(SAVED_AS[name])
    assert_plain_readings()


def test_a_workbook_with_a_sheet_for_each_visit(compare):
    book = openpyxl.Workbook()
    book.active.append(["Calibrated in 2024"])
    for day, values in zip(EPS, THETA, strict=True):
        sheet = book.create_sheet()
        sheet.append(["Date:", datetime.datetime.fromisoformat(day)])
        for row in ("Depth", "Moisture"), ("m", "%"), *zip(DEPTHS, values, strict=True):
            sheet.append(row)
    book.save("probe.xlsx")
    compare(None, name="probe.xlsx")
    assert_plain_readings()


def test_files_that_are_dated_by_their_names(compare):
    for day, values in zip(EPS, THETA, strict=True):
        Path(f"{day}.txt").write_text(across("depth", ["theta"], DEPTHS, values[:, None]))
    compare(None, "2025-03-17.txt", "2025-03-31.txt", name="2025-03-03.txt")
    assert_plain_readings()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,depth,counts\n2025-03-03,5,9000\n", "no table of readings"),
        ("depth,theta\n5,0.1\n", "no date"),
        ("time,theta\n2025-03-03,0.1\n", "no depth"),
        (PLAIN + "2025-03-03,5,about 0.1\n", "line 14: column 3: 'about 0.1' is not a moisture"),
        (PLAIN + "2025-03-03,5,12\n", "line 14: a moisture of 12 m3/m3 is not possible"),
        (PLAIN + "March,5,0.1\n", "line 14: 'March' is not a date"),
        ("time,depth,theta\n03/04/2025,5,0.1\n", "date_order"),
        ("time,depth,theta\n2025-03-03,450,0.1\n", "metres or centimetres"),
        ("time,depth,theta\n2025-03-03,4,5,0,1\n", "decimal mark"),
        ("time,depth,theta,vwc\n2025-03-03,5,0.1,0.2\n", "'theta' and 'vwc' both"),
        ("time,depth,theta\n2024-03-03,5,0.1\n", "1 too far from an epoch; --hours"),
        ("time,depth,theta,hole\n2025-03-03,5,0.1,distant\n", "1 outside the panel"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(compare, text, cause):
    assert cause in compare(text, status=1)
    assert not Path("pairs.csv").exists()


def test_a_site_gives_what_the_folder_of_invert_gives(finished):
    truth = read_csv(finished.folder / "truth/cells.csv")
    rows = [(r["acquired_at"], r["depth_m"], r["theta"]) for r in truth if r["x_m"] == "0.25"]
    Path("probe.csv").write_text(table("time,depth_m,theta", rows=rows))
    options = ("--x", 0.25, "--support", 0.25, "probe.csv")
    printed = finished.command("compare", "--plot", "probe.svg", *options).stdout
    vadose("invert", "-c", finished.conf, "-o", "out", *finished.surveys)
    assert vadose("compare", *options, "out").stdout == printed
    assert figures(printed)["rms"] < 0.02
    assert Path("probe.svg").read_text().endswith("</svg>\n")
