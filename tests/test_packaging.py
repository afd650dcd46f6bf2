"""The build hook's rewriting, and what importing the package does to a user's process. .ci/run tries the wheel."""

import sys
from importlib.util import find_spec

import pytest

import indexledger
from tests.machinery import finish, require, start

MODULES = {"ledger", "ledger.rulebook", "commands", "commands.cli"}
STORING_A_TIMESTAMP = """
import indexledger
with indexledger.Ledger("ledger.db") as ledger:
    ledger.publish("BASE")  # Unlike a query, this does not import pandas first.
    ledger.export("pack")

import pandas, sqlite_utils
mine = sqlite_utils.Database(memory=True)
mine["days"].insert({"day": pandas.Timestamp("2021-03-01")})
print(*mine.execute("SELECT day FROM days").fetchone())
"""


@pytest.fixture
def nested():
    require(find_spec("hatchling"), 'the extra "test"')
    import hatch_build

    return lambda code: hatch_build.nested(code.encode(), "some.py", MODULES).decode()


def python(script):
    code, out, err = finish(start([sys.executable, "-c", script]))
    assert code == 0, err
    return out.strip()


@pytest.mark.parametrize(
    "code",
    [
        "from {}ledger.errors import InputError\n",
        "def lazy():\n    from {}commands import (\n        api,\n    )\n",
        "sign = '€'; from {0}ledger import event; from {0}projections import working\r\n",
        "from ledgers import a\nfrom .ledger import b\nfrom other.ledger import c\nimport ledgers\n",
        '"""\nfrom ledger import event\n"""\nnames = "ledger", "ledger.db", "ledger.v1"  # from ledger import event\n',
    ],
)
def test_only_imports_of_our_packages_are_nested(nested, code):
    assert nested(code.format("")) == code.format("indexledger.")


@pytest.mark.parametrize(
    "line",
    [
        "import ledger.errors",
        "import os, commands as verbs",
        "from \\\n  ledger import event",
        "files('ledger.rulebook')",
        "import_module(f'commands.{name}')",
        "import_module(f'commands.cli.{name}')",
    ],
)
def test_what_cannot_be_nested_stops_the_build(nested, line):
    with pytest.raises(ValueError, match=r"some\.py, line 2"):
        nested(f"import os\n{line}\n")


def test_every_public_name_is_there_and_no_other():
    assert all(hasattr(indexledger, name) and name in dir(indexledger) for name in indexledger.__all__)
    assert not hasattr(indexledger, "OpenLedger")


def test_importing_the_package_loads_no_verb():
    assert python("import indexledger, sys; print('commands.verbs' in sys.modules)") == "False"


def test_a_users_own_sqlite_utils_still_knows_pandas(base):
    assert python(STORING_A_TIMESTAMP) == "2021-03-01T00:00:00"
