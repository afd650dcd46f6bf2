from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from ledger.facts import Action, Alias, FxFixings, Instrument, InterestRates, Recommendation, Withholding

DAY = "2021-03-01"
HOLDINGS = (
    'A fund\nFund Holdings as of,"Mar 01, 2021"\nInception Date,"May 15, 2000"\n\xa0\n'
    "Ticker,Name,Weight (%),Shares,Location,Currency,Market Currency\n"
    'AAA,A INC,60.00,"1,200.00",United States,USD,USD\nBBB,B AG,20.00,5,Germany,USD,EUR\n'
    'CASH,CASH,20.00,7,-,USD,USD\n\xa0\n"Holdings are subject to change,\nand so on."\n'
)
EVEN = {"AAA": "0.5", "BBB": "0.5"}


def test_instruments(facts_in):
    content = "instrument,currency,country,isin,cusip\nNA,GBp,NA,us0378331005,037833100\nB,eur,,N/A,\n"
    assert facts_in("instruments", content) == [
        Instrument(instrument="NA", currency="GBX", country="NA", isin="US0378331005", cusip="037833100"),
        Instrument(instrument="B", currency="EUR"),
    ]


def test_a_funds_holdings_as_instruments(facts_in):
    assert [each.statement for each in facts_in("instruments", HOLDINGS)] == [
        "USD, US, A INC",
        "EUR, DE, B AG",
        "USD, CASH",
    ]
    assert facts_in("instruments", HOLDINGS, columns={"country": ""})[0].country is None


def test_a_funds_holdings_as_weights_or_units(facts_in):
    def targets(**options):
        (only,) = facts_in("weights", HOLDINGS, index="I", **options)
        return only.date, only.weights or only.units

    weights = {"AAA": Decimal("0.6"), "BBB": Decimal("0.2"), "CASH": Decimal("0.2")}
    assert targets() == (date(2021, 3, 1), weights)
    assert targets(date="2021-03-05")[0] == date(2021, 3, 5)
    assert targets(skip_unknown=True)[1] == {"AAA": Decimal("0.75"), "BBB": Decimal("0.25")}
    assert targets(columns={"units": "Shares"})[1] == {"AAA": 1200, "BBB": 5, "CASH": 7}


@pytest.mark.parametrize("half", ["0.5", "50%", "50"])
def test_weights(facts_in, half):
    content = f"date,instrument,weight,received,lag\n{DAY},AAA,{half},{DAY}T19:30+01:00,2\n{DAY},BBB,{half},,\n"
    received = datetime(2021, 3, 1, 18, 30, tzinfo=UTC)
    expected = Recommendation(index="I", date=DAY, weights=EVEN, received=received, lag=2)
    assert facts_in("weights", content, index="I") == [expected]


def test_aliases(facts_in):
    assert facts_in("aliases", f"alias,instrument,from,until\nFB,AAA,,{DAY}\n") == [
        Alias(alias="FB", instrument="AAA", until=DAY)
    ]


def test_withholding(facts_in):
    assert facts_in("withholding", f"Datum;Land;Satz\n{DAY};Deutschland;26,375 %\n{DAY};us;0,30\n") == [
        Withholding(date=DAY, country="DE", rate="0.26375"),
        Withholding(date=DAY, country="US", rate="0.3"),
    ]


def test_actions(facts_in):
    content = (
        "Date,Ex-Date,Ticker,Action,Amount,Ratio,Other,Treatment,Tax,Announced\n"
        f"2021-04-01,{DAY},AAA,Special Dividend,€1.50,,,,15%,2021-02-01\n"
        f"2021-04-01,{DAY},AAA,spin-off,NA,1:4,BBB,Add,,\n"
    )
    terms = {"date": DAY, "instrument": "AAA"}
    assert facts_in("actions", content) == [
        Action(**terms, action="special_dividend", amount="1.5", currency="EUR", tax="0.15", announced="2021-02-01"),
        Action(**terms, action="spin_off", ratio="1:4", other="BBB", treatment="add"),
    ]


def test_a_misspelt_optional_column_is_warned_of(read):
    reading = read("actions", f"date,instrument,action,amount,curency\n{DAY},AAA,dividend,1,EUR\n")
    assert '--column currency="curency"' in reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"date,base,quote,rate\n{DAY},EUR,USD,1.205\n{DAY},EUR,EUR,1\n", {}),
        (f"date,pair,rate\n{DAY},EUR/USD,1.205\n", {}),
        (f"Date,USD,CYP,\n{DAY},1.205,N/A,\n", {"base": "EUR"}),
        (f"Date,USD,JPY\n{DAY},1.205,130\n", {"base": "EUR", "quote": "USD"}),
        (f"Date,EURUSD=X\n{DAY},1.205\n", {}),
        (f"Date,Open,Close\n{DAY},1.1,1.205\n", {"base": "EUR", "quote": "USD"}),
    ],
)
def test_fx(facts_in, content, options):
    assert facts_in("fx", content, **options) == [FxFixings(date=DAY, base="EUR", rates={"USD": "1.205"})]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"date,name,percent\n{DAY},R,-0.538\n", {}),
        (f"DATE,R\n{DAY},-0.538\n2021-03-02,.\n", {}),
        (f"Datum;Wert\n{DAY};-0,538\n", {"name": "R"}),
        (f"date,X123\n{DAY},-0.538%\n", {"name": "R"}),
        (f"date,m1,m3\n{DAY},1,-0.538\n", {"name": "R", "columns": {"percent": "m3"}}),
    ],
)
def test_rates(facts_in, content, options):
    assert facts_in("rates", content, **options) == [InterestRates(name="R", percents={DAY: "-0.538"})]


def test_a_column_for_each_rate(read):
    drafts = read("rates", f"date,m1,m3\n2021-03-02,1,\n{DAY},2,3\n").drafts
    assert [(each.fact.name, each.fact.statement) for each in drafts] == [
        ("m1", f"{DAY}=2, 2021-03-02=1"),
        ("m3", f"{DAY}=3"),
    ]
    assert drafts[0].line_of(DAY) == 3


@pytest.mark.parametrize(
    ("kind", "content", "words"),
    [
        ("instruments", "instrument,currency,isin\nA,USD,US0378331006", "not a valid ISIN"),
        ("instruments", "instrument,currency,cusip\nA,USD,37833100", "not a valid CUSIP"),
        ("instruments", "instrument\nA", "--currency"),
        ("aliases", f"alias,instrument,date,until\nX,AAA,{DAY},2020-01-01", "lies before"),
        ("withholding", f"date,country,rate\n{DAY},US,30", "write 30% or 0.30"),
        ("withholding", f"date,country,rate\n{DAY},US,", "rate is missing"),
        ("actions", f"date,instrument,action,amount\n{DAY},AAA,divdend,1", "Did you mean dividend?"),
        ("actions", f"date,instrument,action,amount\n{DAY},AAA,dividend,", "needs its amount"),
        ("actions", f"date,instrument,action,amount\n{DAY},AAA,dividend,5%", "is a percentage"),
        ("actions", f"date,instrument,action,ratio\n{DAY},AAA,split,2", "NEW:HELD"),
        ("actions", f"date,instrument,close\n{DAY},AAA,2", "no column for action"),
        ("fx", f"Date,USD\n{DAY},1.2", "--base"),
        ("fx", f"Date,Volume\n{DAY},1.2", "neither a currency nor a pair"),
        ("fx", f"date,base,quote,rate\n{DAY},EUR,GBp,86", "pence"),
        ("fx", f"date,base,quote,rate\n{DAY},EUR,USD,1.2\n{DAY},EUR,USD,1.3", "but line 2 has 1.2"),
        ("rates", f"Date,Value\n{DAY},1.2", "--name"),
        ("rates", f"Date,Rate (bp)\n{DAY},120", "basis points"),
        ("rates", f"date,name,percent\n{DAY},SOFR,1\n2021-03-02,sofr,1", "Spell it one way"),
        ("weights", f"date,instrument,weight\n{DAY},AAA,1", "--index"),
        ("weights", "index,instrument,weight\nI,AAA,1", "--date"),
        ("weights", f"index,date,instrument,weight\nI,{DAY},AAA,60%", "sum to 60%"),
        ("weights", f"index,date,instrument,weight\nI,{DAY},AAA,60%\nI,{DAY},BBB,", "weight is missing"),
        ("weights", f"index,date,instrument,units,lag\nI,{DAY},AAA,1,1\nI,{DAY},BBB,1,2", "differs from line 2"),
        ("weights", f"index,date,instrument,units,received\nI,{DAY},AAA,1,{DAY}", "is not a time"),
    ],
)
def test_a_problem_names_its_cause(problem, kind, content, words):
    assert words in problem(kind, content)
