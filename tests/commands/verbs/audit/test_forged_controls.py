"""A rebuilt chain whose levels all follow from its facts, but which no run of commands could have written."""

import json

import pytest

from tests.commands.verbs.audit.test_tampering import failure, forge


def rewrite(operator, change):
    """`change` edits the list of events."""

    def on_states(states):
        events = [json.loads(state)["event"] for state in states]
        change(events)
        states[:] = [json.dumps({"event": event}) for event in events]

    forge(operator, on_states, rechain=True)


def levels_of(event):
    return event["fact"]["variants"]["BASE"]


@pytest.fixture
def twice_published(base):
    """1000 and 1050 at position 10, then 1065 at position 11."""
    base.prices(A=[100, 110, 111], B=[50, 50, 51])
    base.run("publish BASE --to 2021-03-02\npublish BASE\nverify")
    return base


@pytest.fixture
def watched(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100, 110, 111], B=[50, 50, 51])
    blank.run("publish BASE --to 2021-03-02")
    return blank


def test_a_publication_that_leaves_out_days(twice_published):
    def change(events):
        events[9]["fact"]["last"] = "2021-03-01"
        levels_of(events[9]).update(dates="2021-03-01", levels="1000.00")

    rewrite(twice_published, change)
    assert "Position 11 gives BASE no level on 2021-03-02" in failure(twice_published)


def test_a_publication_that_overlaps_an_earlier_one(twice_published):
    def change(events):
        events[10]["fact"]["first"] = "2021-03-02"
        levels_of(events[10]).update(dates="2021-03-02,2021-03-03", levels="1050.00,1065.00")

    rewrite(twice_published, change)
    assert "Position 11 publishes 2021-03-02" in failure(twice_published)


@pytest.mark.parametrize(
    "change",
    [
        lambda events: events[10]["fact"].update(last="2021-03-09"),
        lambda events: levels_of(events[10]).update(dates="2021-03-03,2021-03-03", levels="9999.00,1065.00"),
    ],
    ids=["claims more days", "gives a day twice"],
)
def test_a_publication_at_odds_with_itself(twice_published, change):
    rewrite(twice_published, change)
    assert "Position 11 " in failure(twice_published)


@pytest.mark.parametrize("way", ["void", "same key", "proposal"])
def test_a_false_publication_cannot_be_hidden(twice_published, way):
    def change(events):
        honest = json.loads(json.dumps(events[10]))
        levels_of(events[10])["levels"] = "9999.00"
        if way == "proposal":
            events[10]["proposal"] = 11
        else:
            void = {"topic": "void.v1", "fact": {"target": 11}, "reason": "x"}
            events.append(honest | void if way == "void" else honest)

    rewrite(twice_published, change)
    assert "Position 11 " in failure(twice_published)


@pytest.mark.parametrize(
    "line",
    [
        "correct price A 2021-03-02 120",
        "correct price A 2021-03-03 120",
        "correct recommendation BASE 2021-03-01 A=40% B=60%",
        "record dividend A 2021-03-02 2",
        "index terminate BASE 2021-03-03",
    ],
)
def test_an_event_that_bypasses_four_eyes(watched, line):
    watched.run(f"{line} --reason x\nverify")

    def change(events):
        del events[-1]["proposal"]
        events[-1].pop("replaces", None)

    rewrite(watched, change)
    assert "Position 11 changes" in failure(watched) and "approval" in failure(watched)


def test_a_rejection_cannot_be_overturned(watched):
    watched.run("correct price A 2021-03-02 120 --reason x")
    watched.named("second").run("reject 11 --reason x\nverify")
    rewrite(watched, lambda events: events.append(events[-1] | {"fact": {"targets": [11], "approved": True}}))
    assert "Position 13 decides" in failure(watched)


def test_a_late_fact_without_its_reason(twice_published):
    twice_published.run("record dividend A 2021-03-02 2 --reason x\nverify")
    rewrite(twice_published, lambda events: events[-1].pop("reason"))
    assert "Position 12 changes published levels of BASE without a reason" in failure(twice_published)
