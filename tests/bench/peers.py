"""vadose beside other people's programs, each at its best settings and on the same cores.

The first run installs them. The parts whose names begin with `search` find those settings again,
take some minutes each, and run only when they are named.
"""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path

# name: the module in versus/, which is imported only if needed, and its function
PARTS = {
    "solvers": ("solvers", "compare"),
    "cycles": ("cycles", "measure"),
    "campaign": ("campaign", "compare_campaign"),
    "holdout": ("campaign", "compare_holdout"),
    "search-solvers": ("solvers", "search"),
    "search-campaign": ("campaign", "search_campaign"),
    "search-holdout": ("campaign", "search_holdout"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    names = parser.parse_args().parts or [name for name in PARTS if not name.startswith("search")]
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}")
    figures = {}
    for name in names:
        print(f"running {name}", file=sys.stderr)
        module, function = PARTS[name]
        with tempfile.TemporaryDirectory() as folder:
            figures |= getattr(importlib.import_module(f"versus.{module}"), function)(Path(folder))
    for name, value in figures.items():
        print(f"{name} {value:.4g}")


if __name__ == "__main__":
    main()
