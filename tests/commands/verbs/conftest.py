"""Ledgers whose actors sign."""

import pytest

from tests.signers import with_ada_and_ben


@pytest.fixture
def team(operator):
    """ada from position 2, and ben from position 3."""
    return with_ada_and_ben(operator)


@pytest.fixture
def watched(blank):
    """The same actors, under four eyes."""
    blank.run("init --four-eyes")
    return with_ada_and_ben(blank)
