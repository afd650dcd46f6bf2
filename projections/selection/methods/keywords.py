"""The companies whose annual filings speak most of a theme, by BM25, weighted by size and rank."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal

from ledger.errors import IntegrityError
from ledger.event import Event
from ledger.facts import AnnualFiling
from ledger.rulebook.selection_methods import Keywords
from ledger.values import as_percent
from ledger.wording import listed
from projections.arithmetic import round_result
from projections.calculation import Calculation
from projections.known.identifiers import Identifiers
from projections.market.calendars import DAY, business_days
from projections.performance import months_before
from projections.selection.corpus import Counts, Search, Spread, bm25, text_of
from projections.selection.history import MarketHistory
from projections.selection.members import composition_before, members_before
from projections.selection.statistics import mean, root
from projections.selection.weighting import capped, floored, proportional
from projections.selection.worksheet import Candidate, Worksheet, ranked, take_top

_SIZE = "market_cap"


def select(sheet: Worksheet, rules: Keywords, spread: Spread) -> None:
    sheet.columns = ("filed", "thematic_beta", _SIZE, "addv", "initial_weight", "max_weight")
    companies = _scored_companies(sheet, rules, spread)
    on_market = [each for each in ranked(companies) if each.score and sheet.is_on_the_market(each)]
    unlisted = {each for each in on_market if not sheet.passes(each, rules.listing_screens, matters=False)}
    longlist = take_top([each for each in on_market if each not in unlisted], rules.longlist, " by score")
    # The dropped are screened again, to report any attribute of theirs that is missing or unreadable.
    for company in unlisted:
        sheet.passes(company, rules.listing_screens)
    sheet.require(longlist, 1, "companies", companies)

    trading = _Trading(sheet, rules, [each.name for each in longlist])
    screened = [each for each in longlist if trading.passes(each)]
    sheet.require(screened, 1, "companies", companies)
    step = (rules.first_beta - rules.last_beta) / max(len(screened) - 1, 1)
    betas = {company.name: rules.first_beta - step * number for number, company in enumerate(screened)}

    disrupted = sheet.inputs.disruptions.among(betas, sheet.day)
    newcomers = set(disrupted).difference(_components(sheet) if disrupted else ())
    relevant: list[Candidate] = []
    for company in screened:
        company.working["thematic_beta"] = betas[company.name]
        if company.name in newcomers:
            company.drop("it is disrupted on the day, and is no component")
        elif sheet.passes(company, rules.theme_screens, matters=len(relevant) < rules.count):
            relevant.append(company)
    sheet.require(relevant, 1, "companies", companies)
    if len(relevant) < rules.count:
        sheet.note(f"Only {len(relevant)} companies qualify, of the {rules.count} that the index may hold.")
    _weigh(sheet, rules, take_top(relevant, rules.count), betas, trading.addv)


def _scored_companies(sheet: Worksheet, rules: Keywords, spread: Spread) -> list[Candidate]:
    search = Search(rules.keywords, rules.stop_words, rules.stemmer)
    if empty := search.empty_keywords():
        sheet.refuse(f"Nothing but stop words and signs is in the keywords {listed(map(repr, empty))}.")
    corpus, counts = _corpus(sheet, rules), list[Counts]()
    texts = (text_of(sheet.facts.log, event) for _, event in corpus)
    for found in spread(search, texts, len(corpus)):
        if found is None:
            raise IntegrityError(corpus[len(counts)][1].position - 1, "holds a text that cannot be unpacked")
        counts.append(found)
    companies: dict[str, Candidate] = {}
    for (name, event), found, score in zip(corpus, counts, bm25(counts, rules.k, rules.b), strict=True):
        if name not in companies:
            companies[name] = sheet.add(name)
            companies[name].drop("no filing of it has a keyword")
        if score or not companies[name].score:
            commonest = sorted(found.hits, key=lambda number: (-found.hits[number], number))
            companies[name].score = score
            companies[name].working |= {
                "filed": event.fact.filed,
                "form": event.fact.form,
                "keywords": listed((f"{rules.keywords[number]} ×{found.hits[number]}" for number in commonest), 5),
            }
    return list(companies.values())


def _corpus(sheet: Worksheet, rules: Keywords) -> list[tuple[str, Event[AnnualFiling]]]:
    """Each filing with its company's primary listing, oldest first. One that two share classes list counts once."""
    first, forms = months_before(sheet.day, rules.corpus_months), {form.upper() for form in rules.forms}
    corpus: dict[tuple[date, str, str, str], Event[AnnualFiling]] = {}
    for event in sheet.facts.standing(AnnualFiling).values():
        filing = event.fact
        if first <= filing.filed < sheet.day and filing.form.upper() in forms:
            corpus[filing.filed, _primary_listing(sheet, filing.instrument), filing.form, filing.document] = event
    sheet.stop_at_gaps()
    if not corpus:
        sheet.refuse(
            f"The ledger has no {' or '.join(rules.forms)} filed from {first} to {sheet.day - DAY}.",
            "Supply them: indexledger import filings FILE",
        )
    return [(key[1], corpus[key]) for key in sorted(corpus)]


def _primary_listing(sheet: Worksheet, instrument: str) -> str:
    written = [text for since, text in sheet.attributes.history(instrument, "primary_listing") if since <= sheet.day]
    primary = sheet.facts.view(Identifiers).resolve(written[-1], sheet.day) if written else instrument
    if primary is None:
        sheet.gap("primary_listing is no instrument for", f"{instrument} ({written[-1]})")
    return primary or instrument


class _Trading:
    def __init__(self, sheet: Worksheet, rules: Keywords, names: Collection[str]) -> None:
        self._sheet, self._rules = sheet, rules
        self.addv: dict[str, Decimal] = {}
        calendar, day = business_days(sheet.facts, sheet.rulebook.calendar), sheet.day
        self._addv_days = calendar.between(months_before(day, rules.addv_months) + DAY, day)
        self._traded_from = months_before(day, rules.traded_months) + DAY
        self._close_from = day - timedelta(days=rules.close_days - 1)
        first = min(self._addv_days[0], self._traded_from, self._close_from)
        self._history = MarketHistory(sheet, names, first, day)
        priced = {each for series in self._history.closes.values() for each in series.dates}
        if blank := [str(each) for each in calendar.between(first, day) if each not in priced]:
            sheet.note("No candidate has a close on these days, which count as days without trades", *blank)

    def passes(self, company: Candidate) -> bool:
        sheet, screens = self._sheet, self._rules.screens
        name, as_of = company.name, _last_undisrupted_day(sheet, company.name)
        if sheet.fails(company, screens, as_of):
            return False
        self._history.require_volumes(name, self._addv_days[0], sheet.day)
        fault = self._trading_fault(company)
        if not self._history.closes[name].dates:
            sheet.note(f"Dropped as untraded, since the ledger has no close from {self._traded_from} on for", name)
        if fault:
            company.drop(fault)
            return False
        return sheet.passes(company, screens, as_of)

    def _trading_fault(self, company: Candidate) -> str | None:
        rules, history, name, day = self._rules, self._history, company.name, self._sheet.day
        closes = zip(*history.closes[name].between(self._close_from, day), strict=True)
        lowest = min((history.converted(name, *close) for close in closes), default=None)
        traded = sum(map(bool, history.volumes[name].between(self._traded_from, day).values))
        addv = self.addv[name] = mean(history.turnovers(name, self._addv_days))
        company.working |= {"addv": addv, "lowest_close": lowest, "traded_days": traded}
        if addv < rules.min_addv:
            return f"addv {round_result(addv, 2):f} is under {rules.min_addv:f}"
        if lowest is not None and lowest < rules.min_close:
            return f"a close of {lowest:f} in the last {rules.close_days} days is under {rules.min_close:f}"
        if traded < rules.min_traded_days:
            return f"it traded on {traded} days since {self._traded_from}, and needs {rules.min_traded_days}"
        return None


def _last_undisrupted_day(sheet: Worksheet, instrument: str) -> date:
    day = sheet.day
    while span := sheet.inputs.disruptions.span(instrument, day):
        day = business_days(sheet.facts, sheet.rulebook.calendar).shift(span.first, -1)
    return day


def _components(sheet: Worksheet) -> Collection[str]:
    """The index's components on the day before. If it cannot be calculated yet, those of its latest recommendation."""
    inputs, start = sheet.inputs, sheet.inputs.rulebook.basket_start
    if start < sheet.day and composition_before(inputs, start + DAY):
        run = Calculation(sheet.facts, inputs.id).run(inputs.rulebook.variant_names[0], sheet.day - DAY)
        return run.components_on(len(run.levels) - 1)
    return members_before(inputs, sheet.day)


def _weigh(
    sheet: Worksheet, rules: Keywords, chosen: list[Candidate], betas: dict[str, Decimal], addv: dict[str, Decimal]
) -> None:
    sizes = {}
    for company in chosen:
        name, beta = company.name, betas[company.name]
        if size := sheet.number(name, _SIZE, _last_undisrupted_day(sheet, name), positive=True):
            company.working[_SIZE] = size
            sizes[name] = root(size * beta, rules.root) if rules.beta_under_root else root(size, rules.root) * beta
    sheet.stop_at_gaps()
    if rules.floor * len(chosen) > 1:
        sheet.refuse(f"{len(chosen)} companies cannot each have the floor of {as_percent(rules.floor)}.")
    initial, caps = proportional(sizes), {name: min(rules.cap, addv[name] * rules.cap_per_addv) for name in sizes}
    weights, left = capped(floored(initial, rules.floor), caps)
    for company in chosen:
        name = company.name
        company.working |= {"initial_weight": initial[name], "max_weight": caps[name]}
        if initial[name] < rules.floor:
            company.rule += "; raised to the floor"
        if weights[name] == caps[name]:
            company.rule += "; its weight is at its cap"
    if left:
        if rules.remainder not in sheet.facts.instruments or rules.remainder in weights:
            sheet.refuse(f"The caps leave a remainder, and {rules.remainder} is unregistered or is itself chosen.")
        listed_already = (each for each in sheet.candidates if each.name == rules.remainder)
        (next(listed_already, None) or sheet.add(rules.remainder)).keep("it takes what the caps leave")
        weights[rules.remainder] = left
    sheet.set_weights(weights)
