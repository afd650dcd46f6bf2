"""Tables that are not one header above plain rows. Each shape is held beside the damage that looks like it."""

import pytest

from tests.operator import weekdays

TWO = ["2021-03-01 AAA 10.5", "2021-03-02 AAA 11"]
BOTH = ["2021-03-01 AAA 10.5", "2021-03-01 BBB 11"]
ONE = {"instrument": "AAA"}
OHLC = "date,open,close,volume\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("date,close\nUnit,USD\nSource,A bank\n2021-03-01,10.5\n2021-03-02,11\n", ONE),
        ("date,close\nDecimals,2\n2021-03-01,10.5\n2021-03-02,11\n", ONE),
        (",AAA\n,A company\nLast update,2021-03-03\n2021-03-01,10.5\n2021-03-02,11\n", {}),
        ("Title,A company\nSeries ID,AAA\n01-Mar-2021,10.5\n02-Mar-2021,11\n", {}),
        ("ticker,,close\nAAA,2021-03-01,10.5\nAAA,2021-03-02,11\n", {}),
        (",close\n20210301,10.5\n20210302,11\n", ONE),
        ('"Open","Close"\n"2021-03-01",9,10.5\n"2021-03-02",9,11\n', ONE),
        ("2021-03-01,10.5\n2021-03-02,11\n", ONE),
        ("A company\n1.3.2021;10,5\n2.3.2021;11\n", {"dates": "day-first", **ONE}),
        ("AAA,20210301,10.5\nAAA,20210302,11\n", {}),
        ("2021-03-01,9,10.5,5\n2021-03-02,9,11,5\n", {"columns": {"close": "3"}, **ONE}),
        ("day of trade,x,x\n2021-03-01,9,10.5\n2021-03-02,9,11\n", {"columns": {"date": "1", "close": "3"}, **ONE}),
        ("a,b,c\nDay,Px,2021-01-01\n2021-03-01,10.5,\n2021-03-02,11,\n", {"columns": {"close": "Px"}, **ONE}),
        ("date,close\nMarch so far\n2021-03-01,10.5\nSecond week,\n2021-03-02,11\n", ONE),
        ("date,AAA\n2021-03-01,10.5\ndate,AAA\n2021-03-02,11\n", {}),
        ("date,close\n2021-03-01,10.5\n2021-03-02,11\n\nDividends\ndate,amount\n2021-03-02,0.5\n", ONE),
        (OHLC + "2021-03-01,10,10.5\n2021-03-02,10,11,5000\n", ONE),
        (OHLC + "2021-03-03,10,12,5000\n2021-03-02,10,11\n2021-03-01,10,10.5\n", {"to": "2021-03-02", **ONE}),
    ],
)
def test_one_instrument(closes, content, options):
    assert closes(content, **options) == TWO


@pytest.mark.parametrize(
    "below",
    [
        "Large companies\nAAA,2021-03-01,10.5\n\nSmall companies:,,\nBBB,2021-03-01,11\n",
        "AAA,2021-03-01,10.5\nSubtotal,,10.5\nBBB,2021-03-01,11\n",
        "AAA,2021-03-01,10.5\n\nBonds,as of 1 March 2021\n\nCoupon,Close,Ticker,Date\n5,11,BBB,2021-03-01\n",
    ],
)
def test_sections(closes, read, below):
    assert closes("ticker,date,close\n" + below) == BOTH
    assert any("left out as headings" in each for each in read("prices", "ticker,date,close\n" + below).warnings)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("date,close\nyesterday,10\n2021-03-02,11\n", 'line 2: date "yesterday"'),
        ("date,close\n,10\n2021-03-02,11\n", "line 2: date is missing"),
        ("date,close\nUnit,EUR\n2021-03-02,11\n", "is in EUR, but AAA is registered in USD"),
        ("2021-03-01,9,10.5\n", "--column close=NUMBER"),
        ("ticker,date,close\nAAB\nAAA,2021-03-01,11\n", "line 2: the row"),
        ("date,close\n2021-03-0\n2021-03-02,11\n", "line 2: the row"),
        ("date,close\n2021-03-01,10\n\nAnother company\ndate,close\n2021-03-02,50\n", "line 5: a second table"),
        (OHLC + "2021-03-01,10\n2021-03-02,10,11,5000\n", "line 2: the row"),
        (OHLC + "2021-03-01,10.5,4000\n2021-03-02,10,11,5000\n", "line 2: the row"),
        (OHLC + "2021-03-01,10,11,5000\n2021-03-02,10,1\n", "line 3: the row"),
        (OHLC + "2021-03-03,10,11,5000\n2021-03-02,10,11\n2021-03-01,10,1", "line 4: the row"),
    ],
)
def test_damage_is_not_taken_for_a_shape(problem, content, words):
    assert words in problem("prices", content, **ONE)


def test_a_row_below_an_empty_line_is_not_lost_as_a_title(facts_in):
    content = "instrument,currency\nA,USD\n\nB,EUR\ninstrument,currency\nC,USD\n"
    assert [each.instrument for each in facts_in("instruments", content)] == ["A", "B", "C"]


SERIES = "symbol,series,date,last,close\nAAA,EQ,2021-03-01,10,10.5\nAAA,N2,2021-03-01,98,99\nBBB,BE,2021-03-01,9,11\n"


def test_the_column_that_tells_series_apart_is_named(problem, closes):
    assert '"series" (EQ, N2). Choose by that, such as with --where series=EQ' in problem("prices", SERIES)
    assert closes(SERIES, where={"Series": ["eq", "BE"]}) == BOTH
    assert "The rows have EQ, N2, BE there" in problem("prices", SERIES, where={"series": "XX"})
    assert 'no column "kind" (--where)' in problem("prices", SERIES, where={"kind": "EQ"})


def test_a_repeated_fault_is_said_once(read):
    rows = "".join(f"2021-03-01,S{number},x{number}\n" for number in range(8000))
    many, other = read("prices", f"date,instrument,close\n{rows}soon,AAA,1\n").problems
    assert many == (
        'in.csv, line 2: close "x0" is not a number.\n'
        "  This fault occurs 8,000 times. Next: line 3; line 4; line 5; line 6; line 7."
    )
    assert "line 8002" in other


def test_repeated_conflicts_and_unknown_instruments_are_said_once(operator):
    operator.instruments("A")
    operator.prices(A=[1] * 30)
    rows = "".join(f"{day},A,2\n{day},Z{at},2\n" for at, day in enumerate(weekdays(30)))
    said = operator.refused(f"import prices {operator.write('p.csv', 'date,instrument,close' + chr(10) + rows)}")
    assert said.count("This fault occurs 30 times") == 2 and said.count("not in the ledger") == 1
    assert "--correct" in said


def test_long_headers_are_shown_to_their_ends(problem):
    stem = "report_" * 12
    assert f"{stem}X, {stem}Y" in problem("weights", f"{stem}X,{stem}Y\nsome,thing\n")


def test_nothing_to_read_is_a_refusal_that_says_why(problem, read):
    said = problem("rates", "date,rate,average\n2021-03-01,,5.1\n", name="R")
    assert 'no row has a value under "rate"' in said and "There are figures under average" in said
    assert "leaves out ZZZ" in problem("prices", "date,instrument,close\n2021-03-01,ZZZ,1\n", skip_unknown=True)
    assert "no column of dividends" in problem("actions", "date,close,volume\n2021-03-01,1,1\n", **ONE)
    assert not read("actions", "date,close,dividends\n2021-03-01,1,0\n", **ONE).problems


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("date,close,volume\n2021-03-01,105.5,90000\n2021-03-02,10\n2021-03-03,105.5,90000\n", "cut short"),
        ("date,close\n2021-03-01,10\nError: too many requests\n2021-03-05,11\n", "Fetch it again"),
        ("date,close\n2021-03-01,10\nTicker: BBB\n2021-03-02,11\n", "another instrument"),
        ("date,AAA\n2021-03-01,10\n\ndate,AAA,BBB\n2021-03-02,11,5\n", "a second table"),
    ],
)
def test_no_rows_are_lost_or_mixed_up(problem, content, words):
    assert words in problem("prices", content, instrument="AAA")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("DATE,TIME PERIOD,Yen/Euro (D.JPY.EUR)\n2021-03-01,01 Mar 2021,128.5\n", {"base": "EUR", "quote": "JPY"}),
        (";D.JPY.EUR;D.JPY.EUR_FLAGS\n2021-02-28;.;Kein Wert\n2021-03-01;128,5;\n", {"base": "EUR", "quote": "JPY"}),
        ("date,FXEURJPY\n2021-03-01,128.5\n", {}),
        ("BASE_CUR,Base Currency,QUOTE_CUR,Quote Currency,date,rate\nEUR,Euro,JPY,Japanese yen,2021-03-01,128.5\n", {}),
        ("Date|Currency|Code|Rate\n2021-03-01|euro|EUR|128.5\n", {"quote": "JPY", "columns": {"base": "Code"}}),
    ],
)
def test_columns_of_remarks_beside_rates(facts_in, content, options):
    (fixings,) = facts_in("fx", content, **options)
    assert (fixings.base, fixings.parts()) == ("EUR", {"JPY": "128.5"})
