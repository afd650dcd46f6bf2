"""Makes a fact of a 13F filing: who, when, and how many dollars in each security."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from typing import TypeVar

from commands.importers.file import File
from commands.importers.research.covers import Covered, Totals
from commands.importers.research.edgar import Cover, Filing, parse_filing
from commands.importers.research.units import evident_unit, unit_by_rule
from commands.tabular.rows import Refusal
from ledger.facts import HoldingsReport
from ledger.facts.research import manager_id
from ledger.wording import listed
from projections.arithmetic import EXACT, ZERO, calculating
from projections.known.facts import Facts

T = TypeVar("T")


def report_unmapped(file: File, codes: Collection[str]) -> None:
    if unmapped := sorted(codes):
        file.warn(
            f"no instrument has {len(unmapped):,} of the codes: {listed(unmapped)}. They count towards the "
            "portfolio, and can be chosen once an instrument has that cusip, isin or alias."
        )


def report_replaced(file: File, facts: Facts, unamended: Iterable[tuple[str, date, date]]) -> None:
    """Warns of a second filing for a period, which replaces the first but may be meant to add to it.

    `unamended` has the manager, period and filing date of each new filing that is no amendment.
    """
    standing = facts.standing(HoldingsReport)
    new = {(manager_id(manager), period, filed) for manager, period, filed in unamended}
    old = {
        (each.fact.manager, each.fact.period, each.fact.filed) for each in standing.values() if not each.fact.amendment
    }
    counts = Counter(each[:2] for each in old | new)
    if twice := sorted({f"{manager} for {period}" for manager, period, _ in new - old if counts[manager, period] > 1}):
        file.warn(
            f"there are several filings of {listed(twice, 5)}, and the latest replaces the others. "
            "One that adds to them needs the amendment new_holdings."
        )


@calculating
def read_thirteen_f(file: File, data: bytes, facts: Facts) -> None:
    filing = parse_filing(data)
    cover = file.given.cover if isinstance(file.given, Covered) else filing.cover
    if cover and cover.form.startswith("13F-NT"):
        file.warn("this is a notice (13F-NT): another manager reports these holdings.")
        return
    if not filing.has_table:
        stated = f" of {cover.entries} rows worth {cover.total}" if cover and cover.entries is not None else ""
        raise Refusal(f"this is only a cover page. Give its information table{stated} in the same command.")
    manager = file.options.manager or (cover.cik if cover else None)
    period = _stated("period", file.options.period, cover.period if cover else None)
    filed = _stated("filed", file.options.filed, filing.filed) or _signed(file, cover, period)
    amendment = _stated("amendment", file.options.amendment, cover.amendment if cover else None)
    if not (manager and period and filed):
        given = {"--manager ID": manager, "--period DATE": period, "--filed DATE": filed}
        options = " ".join(flag for flag, value in given.items() if not value)
        remedy = "" if cover else ", or give its cover page (primary_doc.xml) in the same command"
        raise Refusal(f"the filing does not say all that is needed.\n  Add {options}{remedy}.")
    if cover and cover.is_amendment and not amendment:
        raise Refusal(
            "it is an amendment of no stated kind.\n  Add --amendment restatement or --amendment new_holdings."
        )
    if cover:
        _check_cover(file, filing, cover)
    if not amendment:
        report_replaced(file, facts, [(manager, period, filed)])
    terms = {"manager": manager, "period": period, "filed": filed, "amendment": amendment}
    of_cover = {"name": cover.name, "number": cover.number} if cover else {}
    file.build(HoldingsReport, terms | of_cover | {"codes": _dollars(file, filing, period, filed, facts)}, None)


def _stated(name: str, given: T | None, in_filing: T | None) -> T | None:
    if given and in_filing and given != in_filing:
        raise Refusal(f"the filing gives {name} as {in_filing}, and --{name} as {given}. Leave the option out.")
    return given or in_filing


def _signed(file: File, cover: Cover | None, period: date | None) -> date | None:
    if not (cover and cover.signed and period and cover.signed >= period):
        return None
    file.warn(f"it counts as filed on {cover.signed}, when it was signed. If it was filed later, add --filed DATE.")
    return cover.signed


def _check_cover(file: File, filing: Filing, cover: Cover) -> None:
    """The rows are what the manager reported, so they stand even where its own sums are wrong."""
    totals = Totals(len(filing.holdings), filing.total)
    rows = f"its {totals.entries:,} rows sum to {totals.value:,f}"
    stated = " rows and ".join("no" if each is None else f"{each:,f}" for each in (cover.entries, cover.total))
    if cover.total is None:
        file.warn(f"{rows}, and its cover page has no total to check that against.")
    elif not totals.agree_with(cover):
        file.warn(f"{rows}, but its cover page says {stated}. The rows are taken as they are: check the filing.")
    elif cover.total != totals.value:
        file.warn(f"{rows}, and its cover page says {cover.total:,f}, which rounding explains.")
    else:
        file.note(f"{rows}, as its cover page says.")
    if cover.omits_confidential:
        file.warn("the filing leaves out confidential holdings, which a later amendment may add.")


def _dollars(file: File, filing: Filing, period: date, filed: date, facts: Facts) -> dict[str, Decimal]:
    holdings = [each for each in filing.holdings if each.is_long_shares]
    if left_out := len(filing.holdings) - len(holdings):
        file.note(f"left out as options or principal amounts: {left_out:,} of the rows.")
    given, (evident, why, is_weak) = file.options.unit, evident_unit(holdings, period, filed, facts)
    unit = given or evident
    if unit is None:
        raise Refusal(
            f"the values may be in thousands or in dollars: {why}.\n  Add --unit thousands or --unit dollars."
        )
    if given and evident and given != evident:
        file.warn(f"the values are read in {given} (--unit), but seem to be in {evident}: {why}.")
    elif not given:
        is_unusual = unit != unit_by_rule(filed)
        against = f", though a filing of {filed} should be in {unit_by_rule(filed)}" if is_unusual else ""
        tell = file.warn if is_unusual or is_weak else file.note
        tell(f"the values are read in {unit}{against}: {why}.")
    values: dict[str, Decimal] = {}
    for each in holdings:
        values[each.cusip] = EXACT.add(values.get(each.cusip, ZERO), each.value * (1000 if unit == "thousands" else 1))
    report_unmapped(file, [code for code in values if not file.resolve(code, period)])
    return dict(sorted(values.items()))
