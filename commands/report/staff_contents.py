"""What a report for the staff says: the levels that the facts give, held against those that stand published."""

from datetime import date

from commands.report.contents import Contents
from commands.report.variants import ReportedVariant
from ledger.errors import InputError
from projections.audit.differences import compare, standing
from projections.calculation import Calculation
from projections.delivery.composition import composition_of
from projections.index.published import published, variants_in
from projections.market.figures import Dated
from projections.read_model.invalidation import first_day_affected_by


class StaffContents(Contents):
    for_clients = False

    def __init__(self, calculation: Calculation, start: date | None, end: date | None) -> None:
        inputs, first, last = calculation.inputs, start or date.min, end or date.max
        facts, names = inputs.facts, inputs.rulebook.variant_names
        record = published(facts, inputs.id)
        every = [ReportedVariant(calculation, record, name, first, last) for name in names]
        if not any(variant.dates for variant in every):
            raise InputError(_why_no_levels(calculation, start, end))
        super().__init__(calculation, facts, every, start, end)

        given = record.given(first, last)
        self.unrestated = [difference for variant in every for difference in variant.unrestated]
        for dropped in sorted(variants_in(given).difference(names)):
            self.unrestated += (
                each for each in compare(dropped, standing(given, dropped, first), {}) if each.date <= last
            )
        self.publications = record.publications_between(first, last)
        self.waiting = [each for each in facts.waiting if first_day_affected_by(inputs, each.fact) < date.max]
        self.warnings = list(dict.fromkeys(text for variant in self.variants for text in variant.result.warnings))
        day = self.main.dates[-1]
        self._compose(composition_of(inputs, calculation.holdings(self.main.name, day), day), facts)

    @property
    def last_fixing(self) -> Dated | None:
        """What a cash index's last level earned. None on its first day."""
        inputs, day = self.inputs, self.composition.date
        if inputs.cash is None or day == inputs.rulebook.basket_start:
            return None
        return inputs.cash.rates.latest(inputs.cash.interest_on(day).rate, inputs.days.before(day))


def _why_no_levels(calculation: Calculation, start: date | None, end: date | None) -> str:
    index, rulebook = calculation.inputs.id, calculation.rulebook
    if end and end < rulebook.start_date:
        return f"{index} has no level by {end}: it starts on {rulebook.start_date}.\n  Give a later --to."
    dates = calculation.levels(rulebook.variant_names[0], end).dates
    if not dates:
        data = calculation.inputs.market_data
        return f"{index} has no level yet: it starts on {rulebook.start_date}.\n  Import its {data} up to that day."
    days = f"from {start} to {end}" if end else f"from {start} on"
    return f"{index} has no level {days}. The last one before that is on {dates[-1]}.\n  Give an earlier --from."
