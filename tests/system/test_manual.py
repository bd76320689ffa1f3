"""The README and the manual: their commands, queries, settings and links, page by page."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest
import radar
from sites import Site
from support import BUILD, ROOT, VADOSE, vadose

pytestmark = [pytest.mark.unsanitized, pytest.mark.xdist_group("manual")]

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
FENCED = r"^```(?P<kind>\w*)\n(?P<text>(?:.*\n)*?)```$"
INDENTED = r"(?<=\n\n)(?P<indented>(?: {4}.*\n|\n(?= {4}))+)"

# These build, install or administer the machine; tests/install.sh runs the installing ones.
NOT_RUN = r"(sudo|sudoedit|cmake|ninja|psql|curl|daemon/quickstart\.sh|tests/|\.ci/)"
# The daemon works through its inbox, where the reader would leave it running.
SHELL = """
set -eo pipefail
vadose() { if [[ $1 == run ]]; then "$VADOSE" "$@" --once; else "$VADOSE" "$@"; fi; }
"""
# What a page takes to be in the settings already.
AROUND = {
    "[zone screen]": "",
    "[borehole F1]": "collar_m = 0 0 0",
    "[borehole F2]": "collar_m = 1 3 0",
}


def blocks(page, *kinds):
    """The kind of an indented block is told by its first word."""
    for found in re.finditer(f"{FENCED}|{INDENTED}", PAGES[page].read_text("utf-8"), re.MULTILINE):
        kind, text = found["kind"], found["text"]
        if found["indented"]:
            text = textwrap.dedent(found["indented"])
            is_command = re.match(f"vadose |{NOT_RUN}", text)
            kind = "ini" if re.match(r"\[[a-z]", text) else "sh" if is_command else "text"
            kind = "usage" if page == "commands" and is_command else kind
        if kind in kinds:
            yield kind, text


def pages_with(*kinds):
    return pytest.mark.parametrize("page", [page for page in PAGES if any(blocks(page, *kinds))])


@pytest.fixture(scope="module")
def example(postgres, tmp_path_factory):
    """The site that the reference pages speak of: it has epochs, and `out` from `vadose invert`."""
    site = Site(tmp_path_factory.mktemp("manual") / "cribs", postgres.new_database())
    site.set("zone screen", x_m="0 1")
    site.set("notify", command="true")
    site.once(*site.surveys)
    vadose("invert", "-c", site.conf, "-o", site.folder / "out", *site.surveys)
    return site


def set_the_scene(page, request):
    """Puts in the folder what the page's prose takes to be there."""
    if page == "tutorial":
        return
    if page == "picking":
        radar.write_site()
        radar.write_mala("t0102", radar.shoot(*radar.fan()))
        return
    site = request.getfixturevalue("example")
    if page == "README":
        shutil.copy(site.surveys[0], "my-survey.csv")
        Path("build").symlink_to(BUILD)
    elif page == "operations":
        Path("cribs/surveys").mkdir(parents=True)
        Path("cribs/backups").mkdir()
        for survey in site.surveys[:2]:
            shutil.copy2(survey, "cribs/surveys")
    else:
        shutil.copytree(site.folder, ".", dirs_exist_ok=True)


def steps(kind, text):
    """Each command of a block, and what it is shown to print."""
    text = re.sub(f"^(\\$ )?{NOT_RUN}.*\n(?(1)(?:(?!\\$ ).*\n)*)", "", text, flags=re.MULTILINE)
    text = text.replace(" /backups", " backups").replace(
        "vadose restore", "rm -r state; vadose restore"
    )
    if kind == "sh":
        return [(text, "")]
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)


def likeness(shown):
    """Numbers may differ, dates may not, and ... stands for anything."""
    parts = re.split(r"(\.\.\.\n?|\d{4}-\d\d-\d\dT[\d:]+Z|-?\d+\.\d+)", shown)
    loose = {"...": ".*", "...\n": ".*"}
    return "".join(
        loose.get(part, r"-?\d+\.\d+" if re.fullmatch(r"-?\d+\.\d+", part) else re.escape(part))
        for part in parts
    )


def run_commands(commands):
    script = SHELL + "".join(f"{command}\nprintf '\\f'\n" for command, _ in commands)
    done = subprocess.run(
        ["bash", "-c", script],
        env={**os.environ, "VADOSE": str(VADOSE)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    printed = done.stdout.split("\f")
    assert done.returncode == 0, f"{commands[len(printed) - 1][0]}\n{done.stderr}"
    for (command, shown), text in zip(commands, printed, strict=False):
        assert not shown or re.fullmatch(likeness(shown), text, re.DOTALL), f"{command}\n{text}"


@pages_with("sh", "console", "python")
def test_the_commands_and_scripts_run(page, request):
    commands = [step for block in blocks(page, "sh", "console") for step in steps(*block)]
    scripts = [script for _, script in blocks(page, "python")]
    if scripts or any(command.strip() for command, _ in commands):
        set_the_scene(page, request)
    run_commands(commands)
    names = {}
    for script in scripts:
        code = compile(script, page, "exec")
        # ArviZ is not in Debian.
        if "import arviz" not in script or importlib.util.find_spec("arviz"):
            exec(code, names)


@pages_with("sql")
def test_the_queries_run(page, example):
    for _, script in blocks(page, "sql"):
        example.command("sql", f"BEGIN; {script}; ROLLBACK")


@pages_with("ini")
def test_the_settings_are_read(page):
    Path("logs").mkdir()
    Path("logs/F2.csv").write_text("depth,inclination,azimuth\n0,0,0\n20,1,90\n")
    for _, text in blocks(page, "ini"):
        missing = [f"{head}\n{keys}\n" for head, keys in AROUND.items() if head not in text]
        Path("site.conf").write_text("".join(missing) + text, encoding="utf-8")
        subprocess.run([BUILD / "tests/probe_site", "site.conf"], check=True, capture_output=True)


def test_the_survey_of_the_readme_is_read():
    ((_, text),) = blocks("README", "csv")
    Path("2025-03-03.csv").write_text(text)
    assert "31.42" in vadose("check", "--picks", "2025-03-03.csv").stdout


def test_an_alert_has_the_fields_that_the_manual_shows():
    ((_, text),) = blocks("alerts", "json")
    Path("site.conf").write_text("[notify]\ncommand = tee sent.json\n")
    vadose("notify", "--test")
    assert list(json.loads(Path("sent.json").read_text())) == list(json.loads(text))


def test_every_command_and_option_that_is_mentioned_exists():
    helps = {}
    for page, path in PAGES.items():
        text = path.read_text("utf-8")
        lines = re.findall(r"`vadose ([^`]*)`", text)
        lines += [usage.removeprefix("vadose ") for _, usage in blocks(page, "usage")]
        for line in lines:
            name = line.split()[0]
            if name.islower() and name[0] != "-":
                if name not in helps:
                    helps[name] = vadose(name, "--help").stdout
                for option in re.findall(r"(?<![\w-])--?[a-z][a-z-]*", line):
                    assert option == "--help" or option in helps[name], f"{page}: vadose {line}"


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_paths_lead_somewhere(page):
    text = PAGES[page].read_text("utf-8")
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = PAGES[page].parent / (name or PAGES[page].name)
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
    for path in re.findall(r"`((?:configs|daemon|sql|stages|tests|\.ci)/[a-z_/.]+)[` ]", text):
        assert (ROOT / path).exists(), path
    for name in re.findall(r"tests/bench/run\.sh ([a-z]+)", text):
        assert (ROOT / f"tests/bench/{name}.py").exists(), name
    assert page == "README" or f"(docs/{page}.md)" in PAGES["README"].read_text("utf-8")
