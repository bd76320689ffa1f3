"""Reading the data of a report, and making campaigns for it."""

import json
import re
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import h5py
from support import read_csv

# Each would do harm somewhere, if it did not stay text.
HTML_NAME = "</script><img src=x onerror=alert(1)><!--"
SQL_NAME = "x');DROP TABLE vadose_store.sites;--"
FORMULA_NAME = '=HYPERLINK("x\\y")'


def embedded(page):
    """The page's blocks of data by their ids. `page` is its text or its path."""
    text = page.read_text(encoding="utf-8") if isinstance(page, Path) else page
    blocks = re.findall(r'<script type="application/json" id="(.*?)">(.*?)</script>', text, re.S)
    return {name: json.loads(block) for name, block in blocks}


def lengthen(source, target, count):
    """Makes the output of one panel's `count` daily epochs, by going to and fro through those of
    `source`, which has three at least."""
    archives = sorted(Path(source).glob("*.h5"))
    row = read_csv(Path(source, "epochs.csv"))[0]
    first = datetime.fromisoformat(row["acquired_at"]).astimezone(UTC)
    cycle = archives[1:] + archives[-2:1:-1]
    target.mkdir()
    lines = [",".join(row)]
    for day in range(count):
        time = first + timedelta(days=day)
        path = target / f"{row['panel']}_{time:%Y-%m-%dT%H%M%SZ}.h5"
        shutil.copy(cycle[(day - 1) % len(cycle)] if day else archives[0], path)
        row["acquired_at"] = f"{time:%Y-%m-%dT%H:%M:%SZ}"
        with h5py.File(path, "r+") as archive:
            archive.attrs["acquired_at"] = row["acquired_at"]
        lines.append(",".join(list(row.values())[:3]))
    (target / "epochs.csv").write_text("\n".join(lines) + "\n")
    shutil.copy(Path(source, "alerts.csv"), target)
    return target
