"""Which instruments the names in a given fact mean."""

from collections.abc import Callable

from commands.append.admission import Admission
from commands.verbs.record.form import Given
from ledger.errors import InputError
from ledger.facts import Alias, DailyFigures, Fact, Instrument, Recommendation
from ledger.validation import parsed
from ledger.values import parse_day
from ledger.wording import listed
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers


def resolved(fact: Fact, facts: Facts) -> Fact:
    """The fact with instruments' ids in place of their aliases."""
    if isinstance(fact, Instrument | Alias):
        return fact
    identifiers = facts.view(Identifiers)
    ids = {name: identifiers.resolve(name, fact.day) or name for name in fact.instruments_named if name}
    if len(set(ids.values())) < len(ids):
        raise InputError(f"Two of {listed(ids)} name the same instrument. Keep one.")
    if isinstance(fact, DailyFigures):
        return fact.with_parts({ids[name]: value for name, value in fact.parts().items()})
    if isinstance(fact, Recommendation):
        field, amounts = ("weights", fact.weights) if fact.weights else ("units", fact.units or {})
        return fact.model_copy(update={field: {ids[name]: amount for name, amount in amounts.items()}})
    named = {field: getattr(fact, field, None) for field in ("instrument", "other", "side")}
    return fact.model_copy(update={field: ids[name] for field, name in named.items() if name})


def telling_the_reading(given: Given, decide: Callable[[Facts], Admission]) -> Callable[[Facts], Admission]:
    """Where a word such as DE or ALL names an instrument too, the receipt or the refusal says how it was read."""

    def decide_and_tell(facts: Facts) -> Admission:
        reading = _reading(given, facts)
        if reading is None:
            return decide(facts)
        try:
            admission = decide(facts)
        except InputError as error:
            raise InputError(*error.problems, reading) from None
        (admission.problems or admission.warnings).append(reading)
        return admission

    return decide_and_tell


def _reading(given: Given, facts: Facts) -> str | None:
    if given.ambiguity is None:
        return None
    word, taken_as, otherwise = given.ambiguity
    identifiers, day = facts.view(Identifiers), parsed("date", given.values["date"], parse_day)
    instrument = identifiers.resolve(word, day) or identifiers.resolve(word.upper(), day)
    if instrument is None:
        return None
    return f'"{word}" has two meanings, one being the instrument {instrument}. It is read as {taken_as}.\n  {otherwise}'
