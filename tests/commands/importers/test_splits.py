"""AAA trades at 100 and 102, splits 2:1, and trades at 50. It pays 1 per old share on the second day."""

from datetime import date

import pytest

from ledger.facts import Action, Closes

ADJUSTED = (
    "Date,Close,Adj Close,Volume,Dividends,Stock Splits\n"
    "2021-03-01,50,49,200,0,0\n2021-03-02,51,51,200,0.5,0\n2021-03-03,50,50,200,0,2.0\n"
)
AS_TRADED = (
    "timestamp,close,adjusted_close,dividend_amount,split_coefficient\n"
    "2021-03-01,100,49,0,1.0\n2021-03-02,102,51,1,1.0\n2021-03-03,50,50,0,2.0000001\n"
)
UNMARKED = "Date,Close,Adj Close\n2021-03-01,50,49\n2021-03-02,51,51\n2021-03-03,50,50\n"
SPLIT = Action(date="2021-03-03", instrument="AAA", action="split", ratio="2:1")


def recorded(*closes):
    return [Closes.of(date(2021, 3, day), {"AAA": close}) for day, close in enumerate(closes, 1)]


@pytest.fixture
def figures(facts_in):
    def figures(kind, content, known=(), **options):
        facts = facts_in(kind, content, known, instrument="AAA", **options)
        return [fact.statement for fact in facts if fact.kind() != "volumes"]

    return figures


@pytest.mark.parametrize("known", [[], [SPLIT], recorded("100", "102", "50")])
def test_a_file_as_traded_is_recorded_as_it_is(figures, known):
    assert figures("prices", AS_TRADED, known) == ["AAA=100", "AAA=102", "AAA=50"]
    assert figures("actions", AS_TRADED, known) == ["ratio 2:1", "amount 1"]


@pytest.mark.parametrize("known", [[], recorded("50", "51", "50")])
def test_an_adjusted_file_is_recorded_without_its_split(figures, read, known):
    assert figures("prices", ADJUSTED, known) == ["AAA=50", "AAA=51", "AAA=50"]
    assert figures("actions", ADJUSTED, known) == ["amount 0.5"]
    assert "is not recorded" in read("actions", ADJUSTED, known, instrument="AAA").warnings[0]
    assert "import actions" in read("prices", ADJUSTED, known, instrument="AAA").warnings[0]


@pytest.mark.parametrize("known", [[SPLIT], recorded("100", "102"), recorded("100", "102", "50")])
def test_an_adjusted_file_is_multiplied_back_for_a_ledger_as_traded(figures, facts_in, known):
    assert figures("prices", ADJUSTED, known) == ["AAA=100", "AAA=102", "AAA=50"]
    assert facts_in("prices", ADJUSTED, known, instrument="AAA")[1].statement == "AAA=100"
    assert figures("actions", ADJUSTED, known) == ["ratio 2:1", "amount 1"]


def test_the_vendors_rounding_is_no_conflict(figures):
    assert figures("prices", ADJUSTED.replace("51,51", "51.000002,51"), recorded("100", "102"))[1] == "AAA=102"


def test_a_split_is_refused_over_adjusted_closes(problem):
    assert "would count twice" in problem("actions", AS_TRADED, recorded("50", "51", "50"), instrument="AAA")


def test_the_evening_file_of_the_splits_own_day(figures):
    content = "Date,Close,Adj Close,Dividends,Stock Splits\n2021-03-03,50,50,0,2.0\n"
    assert figures("actions", content, recorded("100", "102")) == ["ratio 2:1"]


def test_a_download_without_a_split_column(figures, read):
    assert figures("prices", UNMARKED) == ["AAA=50", "AAA=51", "AAA=50"]
    assert figures("prices", UNMARKED, [SPLIT]) == ["AAA=100", "AAA=102", "AAA=50"]
    assert figures("prices", UNMARKED, [SPLIT], split_adjusted=False) == ["AAA=50", "AAA=51", "AAA=50"]
    assert "multiplied back" in read("prices", UNMARKED, [SPLIT], instrument="AAA").warnings[0]
    later = SPLIT.model_copy(update={"date": date(2021, 6, 1)})
    assert "after the file's last close" in read("prices", UNMARKED, [later], instrument="AAA").warnings[0]


def test_a_small_split_needs_the_option(figures, problem):
    small = [Action(date="2021-03-03", instrument="AAA", action="stock_dividend", ratio="1:10")]
    assert "--split-adjusted" in problem("prices", UNMARKED, small, instrument="AAA")
    assert figures("prices", UNMARKED, small, split_adjusted=True) == ["AAA=55", "AAA=56.1", "AAA=50"]


def test_a_plain_file_is_changed_only_on_request(figures, read):
    plain = "date,AAA\n2021-03-02,51\n2021-03-03,50\n"
    assert figures("prices", plain, [SPLIT]) == ["AAA=51", "AAA=50"]
    assert "--split-adjusted" in read("prices", plain, [SPLIT]).warnings[0]
    assert figures("prices", plain, [SPLIT], split_adjusted=True) == ["AAA=102", "AAA=50"]


def test_a_dividend_on_the_splits_day_is_paid_per_old_share(figures):
    content = "date,close,dividend_amount,split_coefficient\n2021-03-02,10,0,1\n2021-03-03,27,3,0.333333333\n"
    assert figures("actions", content) == ["ratio 1:3", "amount 1"]


def test_a_list_of_dividends_or_of_splits(figures, problem):
    dividends = "Date,Dividends\n2021-03-02,0.5\n"
    assert figures("actions", dividends) == ["amount 0.5"]
    assert "--split-adjusted" in problem("actions", dividends, [SPLIT], instrument="AAA")
    assert figures("actions", dividends, [SPLIT], split_adjusted=True) == ["amount 1"]
    assert figures("actions", "Date,Stock Splits\n2021-03-03,3:2\n") == ["ratio 3:2"]
