"""What gets installed, and that it says what --help says."""

import re
import subprocess

import pytest
from support import BUILD, ROOT, VADOSE, vadose

pytestmark = pytest.mark.unsanitized


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def options():
    """For each command, the long options that its source accepts."""
    names = re.findall(r"^  (\w+)", vadose("--help").stdout, re.MULTILINE)
    assert {"run", "invert", "demo"} <= set(names)
    found = {}
    for name in names:
        source = (ROOT / f"daemon/cli/cmd_{name}.c").read_text(encoding="utf-8")
        table = re.findall(
            r"\{\"([a-z-]+)\",[^{}]*\.(?:flag|text|integer|number|choice) = ", source
        )
        found[name] = {f"--{each}" for each in table + ["config"] * ("OPTION_CONFIG" in source)}
    return found


def complete(*words):
    script = """
        source "$0"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _vadose "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
    """
    return set(
        run("bash", "-c", script, ROOT / "configs/vadose.bash", VADOSE, *words).stdout.split()
    )


def sections(text, heading):
    parts = re.split(heading, text, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def test_completion_offers_every_command_option_and_method(options, tmp_path):
    assert complete("") == {*options, "--help", "--version"}
    assert complete("inv") == {"invert"}
    for name, accepted in options.items():
        assert complete(name, "--") == accepted | {"--help"}, name
    methods = complete("invert", "--method", "")
    listed = re.findall(r"&(\w+)_method", (ROOT / "stages/method/list.c").read_text())
    # A [surface] section chooses waveform, and --method does not.
    assert methods == {name.replace("_", "-") for name in listed} - {"waveform"}
    for method in methods:
        vadose("simulate", "--tiny", "--epochs", 1, "--method", method, tmp_path / method)


def test_man_page_has_every_command_and_option(options):
    page = run("man", "--warnings", "--no-hyphenation", "--local-file", BUILD / "vadose.1")
    assert page.stderr == ""
    described = sections(page.stdout, r"^   (\w+)\n")
    assert set(described) == set(options)
    for name, accepted in options.items():
        assert accepted <= set(re.findall(r"--[a-z-]+", described[name])), name


def test_manual_has_every_command_and_option(options):
    described = sections((ROOT / "docs/commands.md").read_text(encoding="utf-8"), r"^### (\w+)\n")
    assert set(described) == set(options)
    for name, accepted in options.items():
        assert accepted - {"--config"} <= set(re.findall(r"--[a-z-]+", described[name])), name


def test_installed_unit_is_valid_and_hardened(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert (tmp_path / "bin/vadose-watch").is_file()
    assert run(tmp_path / "bin/vadose", "--version").stdout.startswith("vadose ")

    # systemd looks for the program in the usual folders only.
    text = (tmp_path / "lib/systemd/system/vadose@.service").read_text()
    unit = tmp_path / "vadose@cribs.service"
    unit.write_text(text.replace("ExecStart=vadose", f"ExecStart={tmp_path}/bin/vadose"))
    assert "vadose@" not in run("systemd-analyze", "verify", "--man=no", unit).stderr
    run("systemd-analyze", "security", "--offline=yes", "--threshold=25", unit)


def test_package_declares_what_it_needs(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("vadose_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    for name in ("postgresql", "tzdata", "libpq5", "libgsl", "libopenblas", "libinotifytools"):
        assert name in depends
    run("dpkg-deb", "--raw-extract", package, "files")
    for path in (
        "DEBIAN/postinst",
        "usr/bin/vadose",
        "usr/bin/vadose-watch",
        "usr/lib/systemd/system/vadose@.service",
        "usr/lib/sysusers.d/vadose.conf",
        "usr/share/bash-completion/completions/vadose",
        "usr/share/man/man1/vadose.1",
        "usr/share/doc/vadose/docs/install.md",
    ):
        assert (tmp_path / "files" / path).is_file(), path
    assert "Kuo" in (tmp_path / "files/usr/share/doc/vadose/copyright").read_text()
