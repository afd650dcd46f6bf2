"""Seeded lives of an index, with late facts, corrections and voids, against the separate model (see simulation.py)."""

import os
from collections import Counter

import pytest

from tests.projections.audit.simulation import Simulation

SEEDS = int(os.environ.get("INDEXLEDGER_SEEDS", "0"))
"""For a long run: how many seeds for each formula under a window. The other policies get an eighth as many."""
ALWAYS = ("restating", "verified, cold and as known before", "other names")
GOING_FORWARD = (
    "published levels stand",
    "explain",
    "says that nothing moves",
    *(f"forward: {what}" for what in ("late", "terms", "date", "void", "stacked", "recommendation")),
    "the model's recommendation",
)
WITH_UNITS = ("the units of restating", "the model's shares", "the model's late exit")


def simulate(folder, monkeypatch, formula, policy, seeds):
    """Returns how often each property was put to the test."""
    monkeypatch.setattr("projections.basket.run.SNAPSHOT_EVERY", 4)
    seen = Counter()
    for seed in range(seeds):
        print(f"seed {seed}")  # pytest shows it with a failure.
        # Twins take three times as long, so the short run has them for one seed of each formula.
        on_twins = bool(SEEDS) or (seed == 0 and policy == "window")
        seen += Simulation(folder / str(seed), seed, formula, policy, on_twins).run()
    print(*(f"{count} {what}" for what, count in sorted(seen.items())), sep="\n")
    return seen


@pytest.mark.parametrize(("formula", "seeds"), [("units", 6), ("divisor", 6), ("weights", 3)])
def test_under_a_window(tmp_path, monkeypatch, formula, seeds):
    seen = simulate(tmp_path, monkeypatch, formula, "window", SEEDS or seeds)
    expected = ALWAYS + GOING_FORWARD + (() if formula == "weights" else WITH_UNITS)
    assert [what for what in expected if not seen[what]] == []


@pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
@pytest.mark.parametrize("policy", ["restate", "levels_only"])
def test_without_a_window(tmp_path, monkeypatch, formula, policy):
    seen = simulate(tmp_path, monkeypatch, formula, policy, SEEDS // 8 or 1)
    assert seen["restating"] and seen["verified, cold and as known before"]
    assert policy == "restate" or seen["levels only"]


@pytest.mark.parametrize("weighting", ["price", "capitalisation"])
@pytest.mark.parametrize(("policy", "seeds"), [("window", 3), ("restate", 1), ("levels_only", 1)])
def test_weighted(tmp_path, monkeypatch, weighting, policy, seeds):
    seen = simulate(tmp_path, monkeypatch, weighting, policy, SEEDS // (1 if policy == "window" else 8) or seeds)
    assert seen["restating"] and seen["verified, cold and as known before"]
    if policy == "window":
        assert seen["the model's late count" if weighting == "capitalisation" else "the model's cash"]
