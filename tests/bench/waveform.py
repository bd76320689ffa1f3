"""The method `waveform` on traces from gprMax, in the laboratory set-up of Aziz et al.

    tests/bench/run.sh waveform [--seed N] [PART...]

The parts are solver, moisture, deep, dipole and series; by default all run. gprMax's traces are
kept, so only the first run waits for them. Inversions use two threads, and are told the offset and
the soil's thickness, but not the antenna, the pulse, its frequency or time zero. A `_cover` is
how many of the traces have the true moisture in their 90 % interval.
"""

import argparse
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import gprmax
import numpy as np
import stations
from support import column, read_csv, vadose

SOIL_M = 0.15
THREADS = 2
DAYS = 16
ALERT = "\n[alert drying]\nzone = soil\ntheta_below = 0.1\n"


@dataclass(frozen=True)
class Case:
    theta: float
    model: gprmax.Model


def draw_case(rng, theta, cover_m, **model):
    """Dry to damp litter, on a soil that conducts better when wet."""
    cell_m = model.get("cell_m", gprmax.Model.cell_m)
    cover = (round(cover_m / cell_m) * cell_m, rng.uniform(1.3, 4), rng.uniform(0, 0.02))
    soil = (SOIL_M, stations.eps_of(theta), 0.001 + theta * rng.uniform(0.02, 0.25))
    return Case(theta, gprmax.Model((cover, soil), **model))


def draw_cases(seed, count, least_m, most_m, **model):
    """A Latin hypercube of moisture and cover."""
    rng = np.random.default_rng([seed, count])
    thetas = 0.02 + 0.23 * (rng.permutation(count) + rng.random(count)) / count
    covers_m = np.linspace(least_m, most_m, count)
    return [draw_case(rng, *pair, **model) for pair in zip(thetas, covers_m, strict=True)]


def bench_cases(seed):
    """The first four of the thirty are bare."""
    cases = draw_cases(seed, 30, -0.012, 0.1)
    for case in cases:
        cover, soil = case.model.layers
        layers = ((max(cover[0], 0), *cover[1:]), soil)
        yield replace(case, model=replace(case.model, layers=layers))


def deep_cases(seed):
    return draw_cases(seed, 10, 0.15, 0.15)


def dipole_cases(seed):
    return draw_cases(seed, 4, 0, 0.1, dipole=True, cell_m=0.0025, margin_m=0.05, window_ns=7)


def series_cases(seed):
    """Drying from 0.24, with a shower on the sixth day, under 5 cm of litter."""
    rng, days = np.random.default_rng([seed, DAYS]), np.arange(DAYS)
    thetas = 0.04 + 0.2 * np.exp(-days / 7) + 0.05 * (days >= 5) * np.exp((5 - days) / 2)
    loss = rng.uniform(0.05, 0.2)
    return [
        Case(
            t, gprmax.Model(((0.05, 1.4 + 8 * t, 0.05 * t), (SOIL_M, stations.eps_of(t), loss * t)))
        )
        for t in thetas
    ]


def write_traces(cases, folder, seed):
    rng = np.random.default_rng([seed, len(cases), 1])
    traces = gprmax.traces([case.model for case in cases])
    return [
        stations.write_trace(folder / f"2025-06-{day:02}T0900.csv", *stations.record(*trace, rng))
        for day, trace in enumerate(traces, 1)
    ]


def invert_each(cases, folder, seed, surface=""):
    """Each trace alone, with no memory: a row of the soil's zone and its epoch for each."""
    paths = write_traces(cases, folder, seed)
    (folder / "site.conf").write_text(stations.SETTINGS.format(surface=surface))
    rows = []
    for case, path in zip(cases, paths, strict=True):
        out, start = folder / path.stem, time.perf_counter()
        vadose("invert", "-c", folder / "site.conf", "--threads", THREADS, "-o", out, path)
        seconds = time.perf_counter() - start
        (row,), (epoch,) = stations.zone_rows(out, "soil"), read_csv(out / "epochs.csv")
        (cover,) = stations.posterior(out, "cover_thickness_m")
        cover_m = case.model.layers[0][0]
        row |= epoch | {"theta": case.theta, "seconds": seconds}
        rows.append(row | {"cover_error_m": float(cover["mean"]) - cover_m})
        mean, low, high = (float(row[f"theta_{name}"]) for name in ("mean", "p05", "p95"))
        print(
            f"cover {cover_m:.3f} m: {case.theta:.3f} as {mean:.3f} ({low:.3f} to {high:.3f}),",
            f"{row['forward_solves']} solves, {seconds:.1f} s. {row['warnings']}",
            flush=True,
        )
    return rows


def score(rows, name):
    truth, mean = column(rows, "theta"), column(rows, "theta_mean")
    low, high = column(rows, "theta_p05"), column(rows, "theta_p95")
    return {
        f"{name}_traces": len(rows),
        f"{name}_converged": sum(row["converged"] == "true" for row in rows),
        f"{name}_flagged": sum("layer soil" in row["warnings"] for row in rows),
        f"{name}_width": np.mean(high - low),
        f"{name}_litter_error_m": np.sqrt(np.mean(column(rows, "cover_error_m") ** 2)),
        f"{name}_correlation": np.corrcoef(truth, mean)[0, 1],
        f"{name}_error": np.sqrt(np.mean((mean - truth) ** 2)),
        f"{name}_cover": np.sum((low <= truth) & (truth <= high)),
    }


def our_trace(model, time_ns, *options):
    antenna = "dipole" if model.dipole else "line"
    step_ns = time_ns[1]
    return stations.solve(
        model.layers,
        *("--antenna", antenna, "--pulse", model.pulse, "--frequency", model.frequency_mhz),
        *("--offset", model.offset_m, "--step", step_ns, "--window", time_ns.size * step_ns),
        *options,
    )[1]


def correlations(models, *options):
    """Sample by sample, with no shift."""
    return [
        np.corrcoef(field, our_trace(model, time_ns, *options))[0, 1]
        for model, (time_ns, field) in zip(models, gprmax.traces(models), strict=True)
    ]


def our_seconds(models, repeat, *options):
    """Whole processes, with their start-up and output."""
    traces, start = gprmax.traces(models), time.perf_counter()
    for model, (time_ns, _) in zip(models, traces, strict=True):
        our_trace(model, time_ns, "--repeat", repeat, *options)
    return (time.perf_counter() - start) / repeat


def solver(_folder, seed):
    models = [case.model for case in bench_cases(seed)]
    fdtd, timed = ("--fdtd", "--cell", gprmax.Model.cell_m), models[::10]
    theirs = min(sum(gprmax.run(timed, threads)) for threads in (1, THREADS))
    exact = correlations(models)
    refined = replace(models[np.argmin(exact)], cell_m=gprmax.Model.cell_m / 2)
    return {
        "gprmax_seconds": theirs / len(timed),
        "fdtd_vs_gprmax": theirs / our_seconds(timed, 20, *fdtd, "--threads", THREADS),
        "fdtd_correlation": min(correlations(models, *fdtd)),
        "refined_correlation": min(correlations([refined])),
        "trace_correlation": min(exact),
        "waveform_vs_gprmax": theirs / our_seconds(timed, 200),
    }


def moisture(folder, seed):
    rows = invert_each(list(bench_cases(seed)), folder, seed)
    seconds = column(rows, "seconds")
    times = {"trace_median_seconds": np.median(seconds), "trace_most_seconds": seconds.max()}
    return times | score(rows, "moisture")


def deep(folder, seed):
    return score(invert_each(deep_cases(seed), folder, seed), "deep")


def dipole(folder, seed):
    """3-D traces as they are, and as a 2-D model with the true pulse would take them."""
    cases = dipole_cases(seed)
    figures = score(invert_each(cases, folder, seed), "dipole")
    as_line = f"antenna = line\npulse = gaussian\nfrequency_mhz = {gprmax.Model.frequency_mhz}"
    figures |= score(invert_each(cases, folder, seed, as_line), "as_line")
    wanted = {name: figures[name] for name in figures if name.endswith(("_error", "_cover"))}
    return wanted | {"dipole_trace_correlation": min(correlations([case.model for case in cases]))}


def series(folder, seed):
    """Through the daemon, with its own database."""
    cases, conf = series_cases(seed), folder / "site.conf"
    write_traces(cases, folder / "surveys" / "plot", seed)
    conf.write_text(stations.SETTINGS.format(surface="") + ALERT)
    vadose("run", "--once", "-c", conf)

    def ask(query):
        (folder / "answer.csv").write_text(vadose("sql", "-c", conf, query).stdout)
        return read_csv(folder / "answer.csv")

    history = ask("SELECT * FROM vadose.zone_history WHERE zone = 'soil' ORDER BY acquired_at")
    alerts = ask("SELECT extract(day FROM acquired_at) AS day FROM vadose.alerts ORDER BY 1")
    truth = np.array([case.theta for case in cases])
    return {
        "series_error": np.sqrt(np.mean((column(history, "theta_mean") - truth) ** 2)),
        "series_crossing_day": 1 + np.argmax(truth < 0.1),
        "series_alerts": len(alerts),
        "series_alert_day": int(alerts[0]["day"]) if alerts else np.nan,
    }


def main():
    parts = {part.__name__: part for part in (deep, dipole, series, solver, moisture)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("parts", nargs="*", metavar="PART")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(parts):
        parser.error(f"no part is named {', '.join(unknown)}")
    figures = {}
    for name in asked.parts or parts:
        print(f"== {name}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            figures |= parts[name](Path(scratch), asked.seed)
    for name, value in figures.items():
        print(name, f"{value:.5g}")


if __name__ == "__main__":
    main()
