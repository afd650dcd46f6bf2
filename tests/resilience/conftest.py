import pytest

from tests.resilience.lived import Lived


@pytest.fixture(scope="session")
def lived(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("COLUMNS", raising=False)
        return Lived(tmp_path_factory.mktemp("lived"))
