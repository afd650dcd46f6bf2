"""Mangled rulebooks, trades, checkpoints and packs give a result or a refusal, never a traceback."""

from pathlib import Path
from random import Random

import pytest

from ledger.rulebook.loading import shipped_names, shipped_toml

PIECES = [
    b"",
    b"0",
    b"-1",
    b"1e99",
    b"nan",
    b"inf",
    b'""',
    b"[]",
    b"{}",
    b"true",
    b"9999-12-31",
    b"\n",
    b"\x00",
    b"\xff",
]


def mangled(content, random):
    """One value, or one stretch of bytes, gives way to another."""
    if b"= " in content and random.random() < 0.7:
        start = content.index(b"= ", random.randrange(content.rindex(b"= ") + 1)) + 2
        end = min(at for sign in (b"\n", b",", b" }") if (at := content.find(sign, start)) >= 0)
    else:
        start = random.randrange(len(content))
        end = start + random.randint(0, 12)
    return content[:start] + random.choice(PIECES) + content[end:]


def tried(operator, line, file, count):
    content, random, codes = Path(file).read_bytes(), Random(file), set()
    for _ in range(count):
        Path(file).write_bytes(mangled(content, random))
        outcome = operator.attempt(line)
        assert outcome.code == 0 or outcome.err.strip()
        codes.add(outcome.code)
    return codes


@pytest.mark.parametrize("name", shipped_names())
def test_rulebooks(operator, name):
    Path(f"{name}.toml").write_bytes(shipped_toml(name))
    start = "--set start_date=2021-03-01 --set start_level=100" * (name == "finvex")
    assert tried(operator, f"index add {name}.toml {start} --dry-run", f"{name}.toml", 40) == {0, 1}


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("indicative BASE trades.csv --interval 3600", "trades.csv"),
        ("verify --checkpoint head.json", "head.json"),
        ("verify pack", "pack/manifest.json"),
        ("verify pack", "pack/events.jsonl"),
    ],
)
def test_other_files(base, line, file):
    base.write("trades.csv", "time,instrument,price\n2021-03-02T10:00:00Z,A,101.5\n2021-03-02T11:00:00Z,EUR/USD,1.2\n")
    base.run(f"checkpoint --key key --new-key --output head.json\nexport pack\n{line}")
    assert 1 in tried(base, line, file, 60)
