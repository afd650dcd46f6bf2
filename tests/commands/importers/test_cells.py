import pytest

from ledger.facts import Instrument


def dated(*days):
    return "date;AAA\n" + "".join(f"{day};5\n" for day in days)


def priced(*closes, separator=";"):
    rows = (f'2021-03-{day:02}{separator}"{close}"\n' for day, close in enumerate(closes, 1))
    return f"date{separator}AAA\n" + "".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-06-14", "2024/6/14", "20240614", "14.06.2024", "6/14/24", "14-Jun-24", "June 14th, 2024"),
        *("14. Juni 2024", "14 juin 2024", "Fri, 14 Jun 2024", "45457", "45457.75", "1718323200"),
        *("2024-06-14 00:00:00+09:00", "2024-06-14T23:59:59.5Z", "06/14/2024 4:00 PM"),
    ],
)
def test_forms_of_dates(closes, text):
    assert closes(dated(text)) == ["2024-06-14 AAA 5"]


@pytest.mark.parametrize("text", ["0000-00-00", "2021-02-30", "2021-03", "20210", "1718290800", "0021-03-01", "soon"])
def test_a_bad_date_in_the_last_row_is_no_footer(problem, text):
    assert problem("prices", dated("2021-03-01", text)).startswith(f'in.csv, line 3: date "{text}" ')


def test_the_order_of_day_and_month_is_never_guessed(problem, closes):
    assert "--dates day-first or --dates month-first" in problem("prices", dated("03/04/2021", "03/05/2021"))
    assert "--dates" in problem("prices", dated("21-03-15"))
    assert closes(dated("03/04/2021"), dates="day-first") == ["2021-04-03 AAA 5"]
    assert closes(dated("03/04/2021"), dates="month-first") == ["2021-03-04 AAA 5"]
    assert closes(dated("03/03/2021")) == ["2021-03-03 AAA 5"]


def test_other_dates_settle_the_order_but_one_slip_does_not(problem, closes):
    assert closes(dated("11/03/2021", "12/03/2021", "15/03/2021"))[0] == "2021-03-11 AAA 5"
    assert "--dates" in problem("prices", dated("03/01/2021", "03/02/2021", "13/03/2021"))
    slip = problem("prices", dated("03/15/2021", "03/16/2021", "17/03/2021"))
    assert 'line 4: date "17/03/2021" is not month-first' in slip


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5", "$1,234.5", "1234,5 USD", "1.2345E+03"],
)
def test_forms_of_numbers(closes, text):
    assert closes(priced(text)) == ["2021-03-01 AAA 1234.5"]


@pytest.mark.parametrize("text", ["", "null", "N/A", ".", "-", "#N/A N/A", "NaN"])
def test_no_value(closes, text):
    assert closes(priced("5", text)) == ["2021-03-01 AAA 5"]


@pytest.mark.parametrize(
    "text", ["fifty", "0", "0.00", "-5", "(5)", "inf", "1.2.3", "12,34.5", "5%", "5M", "5²", "1_000", "1" * 35, "1e40"]
)
def test_a_bad_close(problem, text):
    assert problem("prices", priced("5.5", text)).startswith(f'in.csv, line 3: close "{text}" ')


def test_the_decimal_mark_is_never_guessed(problem, closes):
    assert "--decimal point or --decimal comma" in problem("prices", priced("1,234", separator=","))
    assert "--decimal" in problem("prices", priced("1.234"))
    assert closes(priced("1,234"), decimal="comma") == ["2021-03-01 AAA 1.234"]
    assert closes(priced("1,234"), decimal="point") == ["2021-03-01 AAA 1234"]
    assert closes(priced("1.234", "999,5", "998,25"))[0] == "2021-03-01 AAA 1234"


def test_our_own_form_is_never_in_doubt(closes, problem):
    assert closes(priced("100.025", separator=",")) == ["2021-03-01 AAA 100.025"]
    assert 'line 3: close "50,5"' in problem("prices", priced("100.025", "50,5", separator=","))


def test_one_bad_cell_does_not_turn_decimals_into_thousands(problem):
    assert "--decimal point or" in problem("prices", priced("100.025", "100.125", "50,5"))


def test_a_currency_must_be_the_instruments(problem, closes):
    pence = [Instrument(instrument="VOD", currency="GBX")]
    header = "date,instrument,close,currency\n2021-03-01,VOD,"
    assert closes(f"{header}120,GBp", pence) == closes(f"{header}120p,", pence) == ["2021-03-01 VOD 120"]
    assert "is in GBP, but VOD is registered in GBX" in problem("prices", f"{header}1.2,GBP", pence)
    assert "is in £" in problem("prices", f"{header}£1.2,", pence)
    assert "is in EUR" in problem("prices", "Date,Close (EUR)\n2021-03-01,5\n", instrument="AAA")
    assert "is in EUR" in problem("prices", "Date,Close\n,EUR\n2021-03-01,5\n", instrument="AAA")
    assert "is in EUR" in problem("prices", priced("5"), currency="EUR")
