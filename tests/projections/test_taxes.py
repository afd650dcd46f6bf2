"""Which withholding tax rate a net index applies."""

import pytest

from tests.projections.paper import MON, TUE, WED, names_all, start, units

GERMAN_ISIN = "DE0007164600"


def tax_paid(operator, name="A"):
    """On a dividend of 50 at a price of 100, 5 units become 500 / (50 + the tax)."""
    return round(500 / units(operator)[name] - 50, 4) / 50


@pytest.fixture
def net(operator):
    start(operator, basket__returns="net").run(f"record dividend A {TUE} 50\nrecord price A {TUE} 50")
    return operator


def test_the_rate_is_the_one_in_force_on_the_ex_date(net):
    net.run(f"record withholding US {MON} 30%\nrecord withholding US {TUE} 20%\nrecord withholding US {WED} 10%")
    assert tax_paid(net) == 0.2


def test_each_override_beats_the_less_specific_ones(net):
    net.add_index("OTHER")
    net.run(f"record withholding A {MON} 99% --index OTHER")
    for entry, rate in [
        (f"record withholding US {MON} 30%", 0.3),
        (f"record withholding all {MON} 25% --index BASE", 0.25),
        (f"record withholding US {MON} 20% --index BASE", 0.2),
        (f"record withholding A {MON} 15%", 0.15),
        (f"record withholding A {MON} 10% --index BASE", 0.1),
        (f"correct dividend A {TUE} 50 --tax 0% --reason exempt", 0),
    ]:
        net.run(entry)
        assert tax_paid(net) == rate


def test_a_missing_rate_is_never_zero(net):
    net.run(f"record withholding US {WED} 30%")
    assert names_all(net.refused("levels BASE"), "A pays out", f"record withholding US {TUE}")


def hold_payer(operator, name, options, **settings):
    operator.run(f"record instrument {name} USD {options}")
    operator.add_index(basket__returns="net", start_level=500, **settings)
    operator.prices(**{name: [100, 50]})
    operator.run(f"""
        record recommendation BASE {MON} {name}=100%
        record dividend {name} {TUE} 50
        record withholding US {MON} 30%
        record withholding DE {MON} 25%
    """)


@pytest.mark.parametrize(
    ("name", "options", "first_by", "rate"),
    [
        ("X", f"--country US --isin {GERMAN_ISIN}", "country", 0.3),
        ("X", f"--country US --isin {GERMAN_ISIN}", "isin", 0.25),
        ("X", f"--isin {GERMAN_ISIN}", "country", 0.25),
        ("X", "--country US", "isin", 0.3),
        (GERMAN_ISIN, "--country US", "isin", 0.25),
    ],
)
def test_the_country_comes_from_the_instrument_or_its_isin(operator, name, options, first_by, rate):
    hold_payer(operator, name, options, basket__tax_country=first_by)
    assert tax_paid(operator, name) == rate


def test_a_payer_without_a_country_stops_the_calculation(operator):
    hold_payer(operator, "X", "")
    assert names_all(operator.refused("levels BASE"), TUE, "record instrument X USD --country")


@pytest.mark.parametrize(("taxed", "held"), [(False, 6), (True, 5.7)])
def test_stock_dividends_are_taxed_only_if_the_rulebook_says_so(operator, taxed, held):
    start(operator, basket__returns="net", basket__tax_stock_dividends=taxed)
    operator.run(f"record withholding US {MON} 30%\nrecord stock-dividend A {TUE} 1:5\nrecord price B {TUE} 50")
    assert units(operator)["A"] == held
