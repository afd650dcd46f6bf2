"""The instruments that a rulebook lists, held against those that the ledger has."""

from collections.abc import Iterator

from ledger.facts import Instrument
from ledger.facts.command_words import correction_of
from ledger.minor_units import is_same_currency
from ledger.rulebook.model import Listing, Rulebook
from ledger.wording import listed
from projections.known.currencies import Currencies
from projections.known.facts import Facts


def new_instruments(rulebook: Rulebook, facts: Facts, replaced: Rulebook | None = None) -> Iterator[Instrument]:
    """Those that the ledger lacks, and those that a corrected rulebook lists otherwise than the one it replaces."""
    for name in rulebook.instruments_named:
        listing, known = rulebook.instruments.get(name) or Listing(), facts.instruments.get(name)
        if known is None:
            currency = listing.currency or rulebook.currency
            yield Instrument(instrument=name, currency=currency, country=listing.country, exchange=listing.exchange)
            continue
        terms = {"exchange": listing.exchange} if listing.exchange and not known.exchange else {}
        if replaced:
            earlier = (replaced.instruments.get(name) or Listing()).model_dump()
            others = _other_terms(listing, known, facts)
            terms |= {term: value for term, value in others.items() if value != earlier[term]}
        if terms:
            yield known.model_copy(update=terms)


def terms_not_taken(rulebook: Rulebook, facts: Facts) -> Iterator[str]:
    """`facts` hold the rulebook's new instruments already. An unnoticed currency would give wrong levels."""
    for name, listing in rulebook.instruments.items():
        known = facts.instruments[name]
        others = _other_terms(listing, known, facts)
        if currency := others.pop("currency", None):
            yield (
                f"{name} stays in {known.currency}, as the ledger has it, though the rulebook says {currency}.\n"
                f"  If all its closes are in {currency}: "
                f"{correction_of(known.model_copy(update={'currency': currency}))}\n"
                f"  If only those from a day on: indexledger record currency-change {name} DATE {currency}"
            )
        for term, value in others.items():
            yield (
                f"The {term} of {name} stays {getattr(known, term) or 'empty'}, as the ledger has it.\n"
                f"  To change it: {correction_of(known, None, **{term: value})}"
            )


def assumed_currencies(rulebook: Rulebook, facts: Facts) -> Iterator[str]:
    """A vendor's file seldom names its currency, so nothing later would notice a wrong one."""
    stated = {name for name, listing in rulebook.instruments.items() if listing.currency} | facts.instruments.keys()
    if names := [name for name in rulebook.instruments_named if name not in stated]:
        yield (
            f"Taken to be quoted in {rulebook.currency}, the index's currency: {listed(names, 5)}.\n"
            '  If one is not: indexledger correct instrument ID CURRENCY --keep --reason "…"'
        )


def _other_terms(listing: Listing, known: Instrument, facts: Facts) -> dict[str, str]:
    """A currency that the instrument has changed to is no other."""
    terms = {term: value for term, value in listing.model_dump().items() if value not in (None, getattr(known, term))}
    currency = facts.view(Currencies).as_registered(known.instrument, listing.currency)
    if currency and is_same_currency(currency, known.currency):
        terms.pop("currency", None)
    return terms
