import os
import subprocess
import sys
from pathlib import Path

import pytest

from commands.report.destination import default_name
from tests.commands.report.pages import Page


def test_a_report_is_named_after_its_index_and_replaces_an_earlier_one(base):
    assert base.run("report BASE").out == "Wrote BASE.html.\n"
    Path("BASE.html").chmod(0o600)
    base.prices(A=[100, 120], B=[50, 50])
    base.run("report BASE")
    assert "1100.00" in Page("BASE.html").text("headline")
    assert Path("BASE.html").stat().st_mode & 0o777 == 0o600


def test_any_id_gives_a_plain_file_name_of_its_own():
    ids = ["../up", "a/b", "a\\b", "a_b", "a b", "..", ".hidden", "-x", "CON", "nul.x", "指" * 100, "指" * 99, "$(x)"]
    names = [str(default_name(index)) for index in ids]
    assert len(set(names)) == len(ids)
    for name in names:
        assert name[0].isalnum()
        assert not set(name) & set("/\\ $()")
        assert len(name.encode()) < 255
        assert name.partition(".")[0].upper() not in ("CON", "NUL")


@pytest.mark.parametrize("content", ["", "date,close\n", "<!DOCTYPE html>\n<html><p>indexledger report</p>"])
def test_another_file_is_never_replaced(base, content):
    Path("BASE.html").write_text(content)
    assert "not an earlier report" in base.refused("report BASE")
    assert Path("BASE.html").read_text() == content


@pytest.mark.parametrize("name", ["ledger.db", "ledger.db-wal", "ledger.db-journal", "ledger.db.cache", "link.html"])
def test_the_ledgers_files_are_never_written(base, name):
    Path("link.html").symlink_to("ledger.db")
    assert "belongs to the ledger" in base.refused(f"report BASE --output {name}")


def test_folders_pipes_and_missing_folders_are_refused(base):
    os.mkfifo("pipe")
    assert "not an earlier report" in base.refused("report BASE --output pipe")
    assert "not an earlier report" in base.refused("report BASE --output .")
    assert "no folder" in base.refused("report BASE --output missing/report.html")


def test_a_failed_write_leaves_the_earlier_report_and_nothing_else(base, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    base.run("report BASE")
    size = Path("BASE.html").stat().st_size
    base.prices(A=[100, 120], B=[50, 50])
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in base.refused("report BASE")
    assert Path("BASE.html").stat().st_size == size
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("BAES", "Did you mean BASE?"),
        ("BASE --from 2021-03-05 --to 2021-03-01", "lies after"),
        ("BASE --from 2022-01-03", "The last one before that is on 2021-03-01"),
        ("BASE --to 2020-01-01", "it starts on 2021-03-01"),
        ("BASE --to yesterday", "YYYY-MM-DD"),
    ],
)
def test_days_without_levels_are_refused(base, arguments, message):
    assert message in base.refused(f"report {arguments}")
    assert not list(Path().glob("*.html"))


def test_help_imports_no_heavy_library():
    script = (
        "import sys; from commands.cli.main import run; run(['--help']); run(['report', '--help']);"
        "sys.exit(str({'jinja2', 'plotly', 'xlsxwriter', 'numpy', 'pandas'} & sys.modules.keys()))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert "--output" in done.stdout
    assert done.stderr.splitlines()[-1] == "set()"
