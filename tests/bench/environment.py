"""Virtual environments for the programs that benchmarks compare vadose with.

Each lies in build-peers/NAME, which git ignores, and is made again when its pins change.
"""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def prepare(name, pins):
    """Returns the Python of an environment that holds `pins`, such as ["numpy==2.2.6"]."""
    if loose := [pin for pin in pins if "==" not in pin]:
        raise ValueError(f"no version is pinned for {', '.join(loose)}")
    folder = ROOT / "build-peers" / name
    python, record = folder / "bin/python", folder / "pins.txt"
    wanted = "".join(f"{pin}\n" for pin in pins)
    if not record.exists() or record.read_text() != wanted:
        print(f"Installing {' '.join(pins)} in {folder}", file=sys.stderr)
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *pins], check=True)
        record.write_text(wanted)
    return python
