import pytest

from commands.keys import create_key
from tests.transparency_model import SIGNING


@pytest.fixture(autouse=True)
def signing_key(blank, monkeypatch):
    for name in ("INDEXLEDGER_KEY", "INDEXLEDGER_ORIGIN", "INDEXLEDGER_KEY_PASSPHRASE"):
        monkeypatch.delenv(name, raising=False)
    create_key(blank.folder / "key")


@pytest.fixture
def proved(base):
    """BASE is published at 1000, 1050 and 1065, and the file `first` proves the second."""
    base.prices(A=[100, 110, 111], B=[50, 50, 51])
    base.run(f"publish BASE\nprove BASE 2021-03-02 {SIGNING} --output first")
    return base
