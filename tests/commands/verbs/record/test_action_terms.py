"""The table of terms, the file's columns, the flags and the keywords say the same."""

import shlex

import pytest

from indexledger import Ledger
from ledger.facts import Action
from ledger.facts.action_terms import ACTION_KINDS, KINDS, TERMS
from projections.actions.splits import shares_after

DAY = "2021-03-04"
VALUES = {
    "amount": "1.50",
    "currency": "EUR",
    "ratio": "1:4",
    "price": "60",
    "other": "C",
    "tax": "15%",
    "announced": "2021-02-15",
    "index": "BASE",
}


def test_every_kind_has_a_row_and_every_field_a_term():
    assert set(KINDS) == set(ACTION_KINDS)
    assert set(TERMS) == set(Action.model_fields) - {"date", "instrument", "action"}
    assert {term for kind in KINDS.values() for term in kind.terms} == set(TERMS)


@pytest.mark.parametrize(
    ("action", "treatment"), [(action, each) for action, kind in KINDS.items() for each in kind.treatments or [None]]
)
def test_file_flags_and_keywords_give_one_event(base, action, treatment):
    kind = KINDS[action]
    terms = {term: VALUES.get(term, treatment) for term in kind.terms}
    arguments = [terms[term] for term in kind.arguments]
    options = {term: value for term, value in terms.items() if term not in kind.arguments}
    flags = [word for term, value in options.items() for word in (f"--{term}", value)]
    file = f"date,instrument,action,{','.join(terms)}\n{DAY},A,{action},{','.join(terms.values())}\n"
    stored = []
    with Ledger(base.ledger) as ledger:
        for enter in (
            lambda: base.load("actions", file, "--reason x"),
            lambda: base.run(f"record {action.replace('_', '-')} A {DAY} {shlex.join(arguments + flags)} --reason x"),
            lambda: ledger.record(action, "A", DAY, *arguments, reason="x", **options),
        ):
            enter()
            stored.append(base.stored_fact())
            base.run(f"void {base.position} --reason again")
    expected = {"date": DAY, "instrument": "A", "action": action, **terms} | ({"tax": "0.15"} if "tax" in terms else {})
    assert stored == [expected] * 3


@pytest.mark.parametrize("action", KINDS)
def test_a_term_that_a_kind_does_not_take_is_refused_everywhere(base, action):
    kind = KINDS[action]
    needed = {term: VALUES[term] for term in kind.needs}
    for term in sorted(TERMS.keys() - set(kind.terms)):
        terms = needed | {term: VALUES.get(term, "add")}
        file = base.write(
            "a.csv", f"date,instrument,action,{','.join(terms)}\n{DAY},A,{action},{','.join(terms.values())}"
        )
        assert f"takes no {term}" in base.refused(f"import actions {file}")
        assert f"--{term}" in base.refused(f"record {action.replace('_', '-')} A {DAY} --{term} 1")


@pytest.mark.parametrize(("action", "shares"), [("split", 1), ("capital_reduction", 1), ("stock_dividend", 5)])
def test_a_split_s_rule_says_what_four_shares_become_at_one_for_four(action, shares):
    fact = Action(date="2021-03-04", instrument="A", action=action, ratio="1:4")
    assert shares_after(fact, *fact.ratio) == shares


def test_buybacks_and_exits_are_the_extraordinary_actions():
    extraordinary = {action for action, kind in KINDS.items() if not kind.is_ordinary}
    assert extraordinary == {"buyback", "acquisition", "delisting", "nationalisation", "insolvency", "replacement"}
