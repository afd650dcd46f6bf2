from decimal import Decimal
from math import log
from random import Random

import numpy as np
import pytest
from scipy import stats

from projections.arithmetic import calculating
from projections.selection import statistics
from projections.selection.corpus import Counts, Search, bm25
from projections.selection.weighting import capped, floored, proportional
from projections.selection.words import segments, words


def decimals(values):
    return [Decimal(repr(float(value))) for value in values]


@pytest.mark.parametrize("seed", range(5))
@calculating
def test_statistics_agree_with_scipy(seed):
    generator = np.random.default_rng(seed)
    market = generator.normal(0, 0.01, 250)
    returns = 0.8 * market + generator.standard_t(4, 250) * 0.01 - generator.exponential(0.005, 250)
    exact = decimals(returns)
    z, skew, kurtosis = stats.norm.ppf(0.05), stats.skew(returns), stats.kurtosis(returns)
    expanded = z + (z**2 - 1) * skew / 6 + (z**3 - 3 * z) * kurtosis / 24 - (2 * z**3 - 5 * z) * skew**2 / 36
    below = returns[returns < returns.mean()] - returns.mean()
    found = [
        statistics.modified_var(exact, Decimal("0.05")),
        statistics.modified_var(exact, Decimal("0.05"), 252),
        statistics.semi_deviation(exact),
        statistics.beta(exact, decimals(market)),
        statistics.quantile(exact, Decimal("0.25")),
        statistics.median(exact),
        *statistics.z_scores(dict(enumerate(exact))).values(),
    ]
    assert list(map(float, found)) == pytest.approx(
        [
            -returns.mean() - returns.std() * expanded,
            -returns.mean() - returns.std() * 252**0.5 * expanded,
            np.sqrt(np.mean(below**2)),
            stats.linregress(market, returns).slope,
            np.percentile(returns, 25),
            np.median(returns),
            *stats.zscore(returns),
        ],
        rel=1e-9,
    )


@pytest.mark.parametrize("share", ["0.0001", "0.01", "0.05", "0.3", "0.5"])
def test_the_normal_quantile_agrees_with_scipy(share):
    assert float(statistics.normal_quantile(Decimal(share))) == pytest.approx(stats.norm.ppf(float(share)), abs=1e-14)


@calculating
def test_what_never_varies_has_no_score_and_no_beta():
    third = Decimal(1) / 3
    assert statistics.z_scores({"A": third * 3, "B": Decimal(1)}) == {"A": 0, "B": 0}
    assert statistics.beta(decimals([1, 2, 3]), decimals([1, 1, 1])) is None
    assert statistics.modified_var(decimals([0, 0, 0]), Decimal("0.05")) == 0


@calculating
def test_an_excess_that_pushes_another_past_its_cap_is_passed_on():
    weights = proportional({"A": Decimal(60), "B": Decimal(28), "C": Decimal(8), "D": Decimal(4)})
    result, left = capped(weights, dict.fromkeys(weights, Decimal("0.35")))
    assert (result, left) == ({"A": Decimal("0.35"), "B": Decimal("0.35"), "C": Decimal("0.2"), "D": Decimal("0.1")}, 0)


@pytest.mark.parametrize("seed", range(60))
@calculating
def test_weights_sum_to_one_within_their_bounds(seed):
    random, floor = Random(seed), Decimal("0.001")
    sizes = {str(number): Decimal(f"{random.lognormvariate(0, 3):.9f}") + 1 for number in range(random.randint(1, 100))}
    caps = {name: Decimal(random.randint(1, 50)) / 1000 for name in sizes}
    result, left = capped(floored(proportional(sizes), floor), caps)
    assert abs(sum(result.values()) + left - 1) < Decimal("1e-30")
    assert all(floor <= result[name] <= caps[name] for name in sizes)
    assert left == max(1 - sum(caps.values()), 0)
    raised = floored(proportional(sizes), floor)
    ratios = [result[name] / sizes[name] for name in sizes if raised[name] > floor and result[name] < caps[name]]
    assert list(map(float, ratios)) == pytest.approx([float(ratios[0])] * len(ratios) if ratios else [], rel=1e-12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # The example of Unicode Standard Annex 29, figure 2
        ("The quick (“brown”) fox can’t jump 32.3 feet, right?", "The quick brown fox can’t jump 32.3 feet right"),
        ("multi-agent, Q-learning; either/or", "multi agent Q learning either or"),
        ("U.S.A. 1,000.50 3D a1.b 1.a a,b 1:2", "U.S.A 1,000.50 3D a1 b 1 a a b 1 2"),
        ("snake_case ___ _x x__", "snake_case _x x__"),
        ("cafe\u0301s learning.The", "cafe\u0301s learning.The"),
        ("人工知能 カタカナ", "人 工 知 能 カタカナ"),
    ],
)
def test_word_boundaries(text, expected):
    assert segments(text) == expected.split()


def test_possessives_go_and_case_is_lowered():
    assert words("Intelligence's COMPANY’S users' it's") == ["intelligence", "company", "users", "it"]


def test_keywords_are_phrases_of_stems_and_count_separately():
    keywords = (
        "Machine learning",
        "Machine learning algorithms",
        "Learning to rank",
        "Mixture models",
        "Mixture modeling",
    )
    text = "Machine-learned ALGORITHM, learning to rank. A machine's learning; mixture model. Learning machines."
    assert Search(keywords, "a to", "porter").count(text) == Counts(13, {0: 2, 1: 1, 2: 1, 3: 1, 4: 1})
    assert Search(keywords, "a to", "none").count(text) == Counts(13, {0: 1, 2: 1})
    assert Search(("go go",), "", "none").count("go go go").hits == {0: 2}


@pytest.mark.parametrize("b", ["0", "0.75"])
@calculating
def test_bm25_follows_the_guidelines_formulas(b):
    corpus = [Counts(100, {0: 3, 1: 1}), Counts(300, {0: 1}), Counts(200, {})]

    def term(tf, length, holders):
        return (
            2.2 * tf / (1.2 * (1 - float(b) + float(b) * length) + tf) * log(1 + (3 - holders + 0.5) / (holders + 0.5))
        )

    expected = [term(3, 0.5, 2) + term(1, 0.5, 1), term(1, 1.5, 2), 0]
    assert list(map(float, bm25(corpus, Decimal("1.2"), Decimal(b)))) == pytest.approx(expected)
