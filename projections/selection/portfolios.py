"""What managers held, as far as they had filed it by a day."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.facts import HoldingsReport
from ledger.facts.research import manager_id
from projections.arithmetic import EXACT, ZERO, exact_sum
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers
from projections.selection.worksheet import Worksheet

IMPORT_HOLDINGS = "indexledger import holdings FILE"
_WITHIN_A_DAY = (None, "restatement", "new_holdings")


class Portfolio(NamedTuple):
    period: date
    filed: date
    values: dict[str, Decimal]
    """By instrument, or by its code where no instrument has that."""
    total: Decimal
    is_whole: bool
    """False if the log has only additions to a filing that it lacks."""

    def weights(self) -> dict[str, Decimal]:
        return {name: value / self.total for name, value in self.values.items()}


def require_whole(sheet: Worksheet, manager: str, portfolio: Portfolio) -> None:
    if not portfolio.is_whole:
        text = "There are new holdings, but not the filing that they add to, for"
        sheet.gap(text, f"{manager} ({portfolio.period})", IMPORT_HOLDINGS)


class Portfolios:
    def __init__(self, facts: Facts) -> None:
        self._identifiers = facts.view(Identifiers)
        self._reports: dict[str, list[HoldingsReport]] = {}
        for report in sorted((event.fact for event in facts.standing(HoldingsReport).values()), key=_order):
            self._reports.setdefault(report.manager, []).append(report)

    def managers(self, day: date) -> set[str]:
        return {manager for manager, reports in self._reports.items() if reports[0].filed <= day}

    def latest(self, manager: str, day: date) -> Portfolio | None:
        """That of the latest period. A late filing for an earlier period does not displace it."""
        periods = self.periods(manager, day)
        return self.of_period(manager, periods[-1], day) if periods else None

    def periods(self, manager: str, day: date) -> list[date]:
        return sorted({each.period for each in self._reports.get(manager_id(manager), ()) if each.filed <= day})

    def of_period(self, manager: str, period: date, day: date) -> Portfolio:
        reports = [each for each in self._reports[manager_id(manager)] if each.period == period and each.filed <= day]
        wholes = [at for at, report in enumerate(reports) if report.amendment != "new_holdings"]
        values: dict[str, Decimal] = {}
        for report in reports[max(wholes, default=0) :]:
            coded = ((self._identifiers.resolve(code, period) or code, value) for code, value in report.codes.items())
            for name, value in (*report.instruments.items(), *coded):
                if value:
                    values[name] = EXACT.add(values.get(name, ZERO), value)
        return Portfolio(period, reports[-1].filed, values, exact_sum(values.values()), bool(wholes))


def _order(report: HoldingsReport) -> tuple[date, bool, int, int]:
    """The order in which filings take effect: within a day, the original first, and then its amendments by number."""
    return report.filed, report.amendment is not None, report.number or 0, _WITHIN_A_DAY.index(report.amendment)
