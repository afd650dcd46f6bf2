"""diff says what changed the levels, and why."""

from tests.operator import weekdays


def test_under_four_eyes_the_change_is_named_with_its_approval(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100, 101], B=[50, 50])
    blank.run("correct price A 2021-03-02 102 --reason 'exchange notice'")
    proposal = blank.position
    blank.named("checker").run(f"approve {proposal}")
    for since in (proposal - 1, proposal):
        assert blank.run(f"diff BASE {since}").err.splitlines() == [
            f"Position {proposal}, by ops: closes on 2021-03-02: A=102 (exchange notice)",
            f"Position {proposal + 1}, by checker: position {proposal}: approved",
        ]
        assert blank.rows(f"diff BASE {since}")[0]["events"] == f"{proposal} {proposal + 1}"


def test_an_undo_of_many_events_is_one_line(base):
    base.prices(A=[100] * 41, B=[50] * 41)
    first = base.position + 1
    base.prices(weekdays(2)[1], "--correct --reason vendor", A=[101] * 40)
    last = base.position
    base.run(f"undo {first} --reason 'wrong ticker'")
    outcome = base.run(f"diff BASE {last}")
    voids = f"{last + 1}–{last + 40}"
    assert outcome.err.splitlines() == [
        f"Positions {voids}, by ops: the undoing of positions {first}–{last}, from prices.csv (wrong ticker)"
    ]
    assert outcome.out.endswith(f"positions {voids}\n")
    assert len(base.rows(f"diff BASE {last}")[-1]["events"].split()) == 40
