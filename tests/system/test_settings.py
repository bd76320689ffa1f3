"""site.conf as people save it, `vadose init`, and the manual's list of keys."""

import re
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT, vadose

HOOK = "https://example.org/" + "long" * 100
CLEAN = f"""\
[site]
name = Arrenæs

[grid]
cell_m = 0.5
air = no

[zone søen]
x_m = 0.5 2.5

[alert dry]
zone = søen
drop_by = 0.01

[notify]
webhook = {HOOK}
"""


def probe(*arguments):
    command = [BUILD / "tests" / "probe_site", *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def understood(content):
    Path("site.conf").write_bytes(content.encode() if isinstance(content, str) else content)
    return probe("site.conf")


def each_line(pattern, replacement):
    return re.sub(pattern, replacement, CLEAN, flags=re.MULTILINE)


SAVED_AS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "indented": each_line(r"^", " \t"),
    "tight": CLEAN.replace(" = ", "="),
    "colons": CLEAN.replace(" = ", ": "),
    "no-break spaces": CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
    "upper case": each_line(r"^\[?\w+|no$", lambda found: found[0].upper()),
    "loose headers": CLEAN.replace("[", "[ ").replace("]", " ]"),
    "comments": "# title\n" + each_line(r"$", " ; note # more"),
    "hash comments": each_line(r"$", "\t# note"),
    "quoted": each_line(r"= (.*)", r'= "\1"'),
    "curly quotes": each_line(r"= (.*)", "= \u201c\\1\u201d"),
    "decimal commas": each_line(r"(\d)\.(\d)", r"\1,\2"),
    "dashes in keys": CLEAN.replace("_", "-"),
    "false": CLEAN.replace("= no", "= False"),
}


def test_a_clean_file_gives_its_values():
    lines = understood(CLEAN).splitlines()
    assert set(CLEAN.splitlines()) - set(lines) == {"[site]", "[notify]"}


@pytest.mark.parametrize("name", SAVED_AS)
def test_the_way_of_saving_changes_nothing(name):
    assert understood(SAVED_AS[name]) == understood(CLEAN)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[grid]\r\n\r\ncell = 1\r\n", "site.conf: line 3: unknown key 'cell'"),
        (b"[grid]\nair = \0no\n", "site.conf: line 2 holds a NUL byte"),
        (b"[notify]\nwebhook = ftp://hunter2@example.org", "site.conf: line 2: webhook must be"),
        (b"[notify]\nsmtp_password hunter2", "site.conf: line 2: expected 'key = value'"),
        (b"[notify]\nwebhook https://example.org/hunter2", "site.conf: line 2: "),
        (b"[notify]\nsmtp_password hunter2=", "site.conf: line 2: "),
    ],
)
def test_bad_settings_end_with_status_2_and_show_no_secret(content, cause):
    Path("site.conf").write_bytes(content)
    message = vadose("invert", "-o", "out", "survey.csv", status=2).stderr
    assert cause in message
    assert "hunter2" not in message


def test_a_named_file_must_exist():
    assert "gone.conf" in vadose("invert", "-c", "gone.conf", "-o", "out", "a", status=2).stderr


def test_init_makes_a_site_of_defaults_and_replaces_nothing():
    vadose("init", "sites/north field")
    settings = Path("sites/north field/site.conf")
    assert (settings.parent / "surveys").is_dir()
    assert probe(settings) == understood("[site]\nname = north-field")
    settings.write_text("; mine")
    assert "already exists" in vadose("init", settings.parent, status=1).stderr
    assert settings.read_text() == "; mine"


def test_every_line_of_the_example_works():
    example = (ROOT / "configs/site.conf").read_text()
    found = understood(re.sub(r"^;(?=\S)", "", example, flags=re.MULTILINE))
    assert "[alert screen-drying]" in found
    assert "model = crim" in found


def test_the_manual_lists_every_key_with_its_default():
    listed = set()
    manual = (ROOT / "docs/settings.md").read_text()
    for section, body in re.findall(
        r"^## `\[([\w-]+)[^\n]*\n(.*?)(?=^## |\Z)", manual, re.M | re.S
    ):
        for key, default in re.findall(r"^\| `(\w+)` \| (?:`(.*?)`)?", body, re.M):
            listed.add(f"{section}\t{key}\t{default}")
    assert listed == set(probe().splitlines())
