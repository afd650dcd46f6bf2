"""What an overlay's model declares."""

from typing import get_args

from ledger.rulebook.model import Clause
from ledger.rulebook.overlays import Decrement, ExcessReturn, Overlay, OverlayKind


def test_every_overlay_has_a_clause():
    kinds = {get_args(model.model_fields["kind"].annotation)[0] for model in get_args(get_args(Overlay)[0])}
    assert kinds == set(get_args(OverlayKind)) <= set(get_args(Clause))


def test_an_overlay_says_what_it_does():
    assert Decrement(kind="decrement", points=50).in_words == "a decrement of 50 points a year"
    assert Decrement(kind="decrement", rate="5%").in_words == "a decrement of 5% a year"
    assert ExcessReturn(kind="excess_return").in_words == "excess return"
