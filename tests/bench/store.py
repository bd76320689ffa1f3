"""What months of running cost: storage for each epoch, queries on 1,000 epochs, and the daemon's
memory and open files over 300."""

import argparse
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import psycopg2
from sites import Site
from support import uniform_picks, write_survey

MB = 1e6
REAL_EPOCHS = 8
QUERIES = {
    "zone": "SELECT {} FROM vadose.zone_history WHERE zone = 'near' ORDER BY acquired_at",
    "cell": "SELECT {} FROM vadose.moisture_history "
    "WHERE x_m = 1.125 AND depth_m = 9.125 ORDER BY acquired_at",
}
FIGURES = (
    "acquired_at, theta_mean, theta_sd, theta_p05, theta_p50, theta_p95, "
    "change_mean, change_sd, change_p05, change_p95"
)
TABLE_BYTES = """
    SELECT sum(pg_total_relation_size(oid)) FROM pg_class
    WHERE relnamespace = 'vadose_store'::regnamespace AND relkind = 'r'
        AND (relname = 'checkpoints') = %s"""
COPY_EPOCH = """
    INSERT INTO vadose_store.epochs
        (panel_id, key, previous_key, ordinal, acquired_at, survey_digest, archive, sound, live)
    SELECT panel_id, sha256(key), key, ordinal + 1, acquired_at + interval '1 day', survey_digest,
        archive, sound, live
    FROM vadose_store.epochs ORDER BY ordinal DESC LIMIT 1 RETURNING id"""


def connect(site):
    connection = psycopg2.connect(
        host=site.folder / "state/postgres", user="vadose", dbname="postgres"
    )
    connection.autocommit = True
    return closing(connection)


def value(cursor, statement, *values):
    cursor.execute(statement, values or None)
    return cursor.fetchone()[0]


def feed_usual_epochs(site, daemon):
    """4 x 15 m with 900 rays, which is 960 cells."""
    for day in range(1, REAL_EPOCHS + 1):
        picks = uniform_picks(
            9 - 0.2 * day, seed=day, spacing_m=4, depths_m=np.linspace(2, 17, 30), noise_ns=0.3
        )
        write_survey(site.inbox / f"2025-01-{day:02}.csv", picks)
        daemon.wait_for_log(f"({day} of {day}): inverted")


def multiply_epochs(cursor, total):
    """Copies of a real epoch's rows, laid down in the order in which the daemon would."""
    source = value(cursor, "SELECT max(id) FROM vadose_store.epochs")
    columns = {
        table: value(
            cursor,
            "SELECT string_agg(attname, ', ' ORDER BY attnum) FROM pg_attribute "
            "WHERE attrelid = %s::regclass AND attnum > 1",
            table,
        )
        for table in (
            f"vadose_store.result_{view}" for view in ("epochs", "moisture_history", "zone_history")
        )
    }
    for _ in range(total - REAL_EPOCHS):
        copy = value(cursor, COPY_EPOCH)
        for table, names in columns.items():
            cursor.execute(
                f"INSERT INTO {table} SELECT {copy}, {names} FROM {table} WHERE epoch_id = {source}"
            )


def query_ms(cursor, statement, rows):
    """Until the client has every row; the median of nine."""
    times = []
    for _ in range(9):
        began = time.perf_counter()
        cursor.execute(statement)
        times.append(1e3 * (time.perf_counter() - began))
        assert cursor.rowcount == rows
    return statistics.median(times)


def measure_storage_and_queries(site, epochs):
    site.set("grid", cell_m=0.25)
    daemon = site.start()
    daemon.wait_for_log("watching")
    feed_usual_epochs(site, daemon)
    site.wait_for_epochs(REAL_EPOCHS)
    archives = sum(path.stat().st_size for path in (site.folder / "state/archive").iterdir())
    with connect(site) as connection:
        cursor = connection.cursor()
        tables = float(value(cursor, TABLE_BYTES, False))
        figures = {
            "epoch_database_mb": tables / REAL_EPOCHS / MB,
            "epoch_archive_mb": archives / REAL_EPOCHS / MB,
            "epoch_mb": (tables + archives) / REAL_EPOCHS / MB,
            "checkpoints_mb": float(value(cursor, TABLE_BYTES, True)) / MB,
        }
        multiply_epochs(cursor, epochs)
        for name, statement in QUERIES.items():
            figures[f"{name}_history_ms"] = query_ms(cursor, statement.format(FIGURES), epochs)
            figures[f"{name}_with_pdfs_ms"] = query_ms(cursor, statement.format("*"), epochs)
    return figures


def footprint(daemon):
    """Resident MB and open files of all the daemon's processes, once they are at rest."""
    time.sleep(1)
    processes = [psutil.Process(daemon.process.pid)]
    processes += [daemon.child(name) for name in ("reader", "worker", "courier", "watch")]
    return (
        sum(process.memory_info().rss for process in processes) / MB,
        sum(process.num_fds() for process in processes),
        [process.pid for process in processes],
    )


def measure_growth(site):
    daemon = site.start()
    early = len(site.surveys) // 6
    marks = []
    for count, survey in enumerate(site.surveys, 1):
        site.drop(survey)
        daemon.wait_for_log(f"({count} of {count}): inverted")
        if count in (early, len(site.surveys)):
            marks.append(footprint(daemon))
    (first_mb, first_files, first_ids), (last_mb, last_files, last_ids) = marks
    assert first_ids == last_ids, "a restart has hidden any growth"
    return {
        "daemon_mb": last_mb,
        "memory_growth_mb": last_mb - first_mb,
        "open_files": last_files,
        "open_files_growth": last_files - first_files,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=1000, help="epochs to query")
    parser.add_argument("--run", type=int, default=300, help="epochs through one daemon")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with closing(Site(Path(folder) / "usual")) as site:
            figures = measure_storage_and_queries(site, arguments.stored)
        with closing(Site(Path(folder) / "long", epochs=arguments.run)) as site:
            figures |= measure_growth(site)
    for figure, number in figures.items():
        print(f"{figure} {number:.4g}")


if __name__ == "__main__":
    main()
