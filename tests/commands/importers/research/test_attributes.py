from contextlib import closing

import pytest

from commands.open_ledger import OpenLedger
from ledger.facts import Attributes


def recorded(operator):
    with closing(OpenLedger(operator.ledger)) as ledger:
        facts = (event.fact for event in ledger.facts().counting(Attributes))
        return {fact.instrument or fact.manager: fact.values for fact in facts}


@pytest.mark.parametrize(
    "text",
    [
        "date,instrument,market_cap,listed,payout,issuer\n2021-05-14,A,2500000000,true,0.125,007\n2021-05-14,B,,,,3M\n",
        "Ticker,Market Cap,Listed,Payout,Issuer,As of\n"
        'A,"2,500,000,000",TRUE,12.5%,007,5/14/2021\nB,N/A,-,,3M,5/14/2021\n',
        "Datum;Symbol;MarketCap;listed;payout;issuer\n14.05.2021;A;2,5 Mrd.;WAHR;0,125;007\n14.05.2021;B;;;;3M\n",
    ],
)
def test_attributes_as_people_write_them(operator, text):
    operator.instruments("A", "B")
    operator.load("attributes", text)
    assert recorded(operator) == {
        "A": {"market_cap": "2500000000", "listed": "true", "payout": "0.125", "issuer": "007"},
        "B": {"issuer": "3M"},
    }


def test_a_cik_is_the_same_with_and_without_its_zeros(operator):
    operator.load("attributes", "cik,fundamental\n0000000042,true\n", "--date 2021-01-04")
    other = operator.write("other.csv", "date,manager,fundamental\n2021-01-04,42,false\n")
    assert "fundamental of 42 on 2021-01-04 is false" in operator.refused(f"import attributes {other}")


def test_a_column_of_numbers_with_a_word_in_it_is_mentioned(operator):
    operator.instruments("A", "B", "C")
    outcome = operator.load("attributes", "instrument,yield\nA,1\nB,2\nC,tbd\n", "--date 2021-01-04")
    assert 'yield is kept as text, since "tbd"' in outcome.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,instrument,market_cap\n2021-01-04,A,large\n", 'line 2: market_cap "large" is not a number'),
        ("date,instrument,market_cap\n2021-01-04,A,€5\n2021-01-05,A,5%\n", "in one unit"),
        ("date,instrument,Size,size\n2021-01-04,A,1,2\n", "two columns are called size"),
        ("date,instrument,,size\n2021-01-04,A,1,2\n", "column 3 has values, but no name"),
        ("date,instrument\n2021-01-04,A\n", "no column with an attribute"),
        ("date,sector\n2021-01-04,Energy\n", "no column for instrument"),
        ("date,instrument,manager,size\n2021-01-04,A,M,1\n", "about instruments or about managers"),
        ("instrument,size\nA,1\n", "--date"),
        ("date,instrument,size\n2021-01-04,Z,1\n", '"Z" is not in the ledger'),
    ],
)
def test_faults(operator, text, words):
    operator.instruments("A")
    assert words in operator.refused(f"import attributes {operator.write('a.csv', text)}")
