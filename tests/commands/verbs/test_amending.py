import pytest


@pytest.fixture
def fee(operator):
    """BASE at constant prices, less 3.6% a year: 0.10 a day."""
    operator.start_base('[[overlays]]\nkind = "decrement"\nrate = "3.6%"\n')
    operator.prices(A=[100] * 4, B=[50] * 4)
    return operator


def test_an_amendment_counts_from_its_date(fee):
    line = "index amend BASE 2021-03-03 --set overlays.decrement.rate=0 --reason waived"
    fee.run(line)
    position = fee.position
    fee.run(line)
    assert fee.position == position
    assert list(fee.levels("BASE").values()) == ["1000.00", "999.90", "999.90", "999.90"]
    assert "--correct" in fee.refused(line.replace("rate=0", "rate=1%"))


def test_a_whole_file_records_what_differs(fee):
    text = (fee.folder / "BASE.toml").read_text().replace("level = 2", "level = 3")
    fee.run(f"index amend BASE 2021-03-04 --file {fee.write('new.toml', text)} --reason precision")
    assert fee.rows("log --last 1")[0]["statement"] == "rounding.level=3"
    assert list(fee.levels("BASE").values())[-2:] == ["999.80", "999.700"]


@pytest.mark.parametrize("day", ["2021-03-03", "2022-01-03"])
def test_a_significant_change_must_be_confirmed(fee, day):
    line = f"index amend BASE {day} --set overlays.0.rate= --set overlays.0.points=14400 --reason dearer"
    assert "--significant" in fee.refused(line)
    assert "(significant)" in fee.run(f"{line} --significant").out


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("currency=EUR", "currency"),
        ("overlays=[]", "overlays"),
        ("rounding.levle=3", "level"),
        ("rounding.level=2", "already"),
    ],
)
def test_what_cannot_be_amended(fee, setting, words):
    assert words in fee.refused(f"index amend BASE 2021-03-03 --set {setting} --reason x")


def test_a_terminated_index_has_no_later_level(fee):
    assert "reason" in fee.refused("index terminate BASE 2021-03-02")
    fee.run("index terminate BASE 2021-03-02 --reason unused\npublish BASE --to 2021-03-04")
    assert list(fee.levels("BASE")) == list(fee.levels("BASE --published")) == ["2021-03-01", "2021-03-02"]
    assert fee.rows("index list")[0]["terminated"] == "2021-03-02"


def test_a_rulebook_is_replaced_with_a_reason_and_once_published_with_a_restatement(fee):
    line = "index add BASE.toml --set start_level=100"
    assert "start_level=100, but position" in fee.refused(line)
    fee.run(f"{line} --correct --reason x\npublish BASE")
    assert fee.levels("BASE")["2021-03-01"] == "100.00"
    fee.run("index add BASE.toml --correct --reason x")
    assert "restate" in fee.refused("publish BASE")


@pytest.mark.parametrize("policy", ["", "[corrections]\nwindow = 0"])
def test_withdrawing_an_amendment_meets_the_same_test(operator, policy):
    operator.start_base('[[overlays]]\nkind = "decrement"\npoints = 0\n' + policy)
    operator.prices(A=[100] * 5, B=[50] * 5)
    # 40 points a day.
    operator.run("index amend BASE 2021-03-02 --set overlays.decrement.points=14400 --significant --reason fee")
    amendment = operator.position
    operator.run("publish BASE")
    assert "--significant" in operator.refused(f"void {amendment} --reason undone")
    assert "--significant" in operator.run(f"void {amendment} --reason undone --dry-run").err
    assert "(significant)" in operator.run(f"void {amendment} --reason undone --significant").out


@pytest.mark.parametrize("policy", ["", "[corrections]\nwindow = 0"])
def test_bringing_an_amendment_back_meets_the_same_test(operator, policy):
    operator.start_base('[[overlays]]\nkind = "decrement"\npoints = 0\n' + policy)
    # With no closes yet there is no level to move. Then it is 40 points a day.
    operator.run("index amend BASE 2021-03-02 --set overlays.decrement.points=14400 --reason fee")
    operator.run(f"void {operator.position} --reason undone")
    void = operator.position
    operator.prices(A=[100] * 5, B=[50] * 5)
    operator.run("publish BASE --accept checked")
    assert "--significant" in operator.refused(f"undo {void} --reason back")
    operator.run(f"undo {void} --reason back --significant")
    assert "(significant)" in operator.run(f"log {operator.position}").out


def test_withdrawing_a_small_amendment_or_one_still_to_come_needs_no_confirmation(operator):
    operator.start_base('[[overlays]]\nkind = "decrement"\npoints = 0')
    operator.prices(A=[100] * 5, B=[50] * 5)
    for day, points in (("03-02", 360), ("04-01", 14400)):
        operator.run(f"index amend BASE 2021-{day} --set overlays.decrement.points={points} --significant --reason fee")
        operator.run(f"void {operator.position} --reason undone")
    assert "no amendment" in operator.refused("void 5 --significant --reason slip")
