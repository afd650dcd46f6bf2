"""The manual's examples run, and it leaves out no command."""

import inspect
import re
import shlex

import pytest

import indexledger
from tests.interface import commands
from tests.machinery import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def follow(operator, name):
    """Writes a page's files and runs its commands. Each line shown must be printed; … stands for anything."""
    count = 0
    for language, file, text in re.findall(r"```(\w+) ?(\S*)\n(.*?)```", page(name), re.S):
        if file:
            operator.write(file, text)
        elif language == "python":
            exec(text, {})
        for command, shown in re.findall(r"^\$ indexledger (.*)\n((?:[^$].*\n)*)", text, re.M):
            outcome, count = operator.attempt(shlex.join(shlex.split(command, comments=True))), count + 1
            assert outcome.code == int(command.partition("# exits with ")[2] or 0), (command, outcome)
            for line in shown.splitlines():
                pattern = ".*".join(map(re.escape, line.split("…")))
                assert re.search(f"^{pattern}$", outcome.out, re.M), (line, outcome.out)
    return count


def test_the_walk_from_a_download_to_the_audit(blank):
    assert follow(blank, "getting-started") == 8
    assert (blank.folder / "PAIR.html").exists()
    for name in ("deliveries", "operator", "corrections", "auditor", "proofs"):
        assert follow(blank, name)
    follow(blank, "api")
    assert (blank.folder / "api.db").exists()


def test_every_command_is_in_the_reference():
    leaves = [name for name, command in commands().items() if name and not hasattr(command, "commands")]
    assert len(leaves) > 90
    assert [name for name in leaves if f"`{name.replace('correct ', 'record ')}`" not in page("commands")] == []


def test_every_public_name_is_in_the_reference():
    methods = [name for name, _ in inspect.getmembers(indexledger.Ledger) if not name.startswith("_")]
    assert [name for name in (*indexledger.__all__, *methods) if f"`{name}`" not in page("api")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


def paths_in(text):
    found = re.findall(r"(?<![\w/.-])(?:ledger|projections|commands|tests|docs)(?:\.\w+)*/[\w/.-]*", text)
    return [path.rstrip(".") for path in found]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_page_names_files_that_exist(path):
    assert [name for name in paths_in(path.read_text(encoding="utf-8")) if not (ROOT / name).exists()] == []


def test_paths_are_found_even_where_they_are_misspelt():
    assert len(paths_in(page("architecture"))) > 20
    assert paths_in("See `tests.audit/test_it.py`.") == ["tests.audit/test_it.py"]
