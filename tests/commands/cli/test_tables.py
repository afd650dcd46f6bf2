"""What the eye gets: tables and messages that fit, with every word whole."""

import os
import re
import shlex
from decimal import Decimal

import pytest

from commands.display.aligning import aligned
from commands.display.wrapping import wrapped_message
from commands.results import ResultTable
from tests.machinery import command_line, start

REASON = "the exchange's notice of that evening gave another official closing auction price for this stock"


@pytest.fixture
def busy(base):
    base.prices(A=[100, 101, 103, 102], B=[50, 49, 51, 52])
    base.run("record dividend A 2021-03-02 3\npublish BASE")
    base.run(f'correct price A 2021-03-03 104 --reason "{REASON}"')
    return base


@pytest.mark.parametrize("width", [80, 120])
@pytest.mark.parametrize(
    "line",
    [
        "log",
        "holdings BASE --next",
        "levels BASE --detail",
        "index show BASE",
        "diff BASE 8",
        "restate BASE --dry-run",
        "correct price A 2021-03-03 105 --dry-run",
        "explain BASE 2021-03-02",
        "check",
    ],
)
def test_output_fits_and_keeps_every_word(busy, monkeypatch, line, width):
    whole = busy.attempt(line)
    monkeypatch.setenv("COLUMNS", str(width))
    fitted = busy.attempt(line)
    assert whole.out and max(map(len, (fitted.out + fitted.err).splitlines())) <= width
    words = {word.rstrip(":") for word in (fitted.out + fitted.err).split()}
    assert {word.rstrip(":") for word in (whole.out + whole.err).split()} <= words


def test_in_a_file_each_row_is_one_line(busy):
    lines = busy.run("log").out.splitlines()
    assert len(lines) == busy.position + 1 and REASON in lines[-1]


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_terminal_gives_its_width_and_gets_no_control_codes(busy, form):
    import pty
    import termios

    busy.attempt("record note 'red\x1b[31m\x9b2J\rover'")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    process = start(command_line(busy, f"log --last 2 --format {form}"), stdout=terminal)
    process.communicate()
    os.write(terminal, b"END")
    seen = b""
    while not seen.endswith(b"END"):
        seen += os.read(screen, 9999)
    os.close(terminal)
    os.close(screen)
    lines = re.sub(r"\x1b\[[01]m", "", seen.decode()).split("\r\n")
    assert all(map(str.isprintable, lines)) and any("red" in line for line in lines)
    assert form != "table" or max(map(len, lines)) <= 80


def test_wide_characters_count_double():
    table = ResultTable(("name", "close"), [["トヨタ", 1], ["Sony", 22]])
    assert aligned(table, None) == ["name    close", "トヨタ      1", "Sony       22"]
    long = ResultTable(("id", "name"), [["A", "株" * 30]])
    assert aligned(long, 44) == ["id  name", "A   " + "株" * 20, "    " + "株" * 10]


def test_the_eye_gets_ten_digits_and_csv_gets_all(busy):
    # 5 × 100 / 97
    assert " 5.154639175 " in busy.run("holdings BASE").out
    assert busy.holdings("BASE")["A"].startswith("5.15463917525773195876")


def test_a_level_keeps_its_digits_and_its_unrounded_value_never_contradicts_it():
    rows = [[Decimal("1.00"), Decimal("1.00499999999999999999")], [Decimal("1.234567890123456789"), None]]
    lines = aligned(ResultTable(("level", "unrounded"), rows), 80)
    assert [line.split() for line in lines[1:]] == [["1.00", "1.004999"], ["1.234567890123456789"]]


def test_columns_without_room_are_named_below():
    rows = [[name * 10, name * 12, "same" * 4] for name in "abc"]
    table = ResultTable(("one", "two", "three"), rows)
    assert aligned(table, 38)[-1] == "In every row:  three: samesamesamesame"
    rows[0][2] = "other" * 4
    assert aligned(table, 38)[1:3] == ["aaaaaaaaaa  aaaaaaaaaaaa", "    three: otherotherotherother"]


@pytest.mark.skipif(os.name != "posix", reason="only such shells continue a line with a backslash")
def test_a_wrapped_command_can_be_pasted():
    command = 'indexledger correct price A 2021-03-03 104 --reason "an exchange notice" --dry-run'
    first, *rest = wrapped_message(f"  Mend it: {command}", 40)
    assert first == "  Mend it:" and max(map(len, rest)) <= 40
    assert shlex.split("\n".join(rest).replace("\\\n", "")) == shlex.split(command)
