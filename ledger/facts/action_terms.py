"""The kinds of corporate action, and the terms that each takes.

These tables give `record` and `correct` their subcommands and help, a file its columns, and `Action` its validation.
A new kind joins its family's `Literal`, and gets a row in `KINDS`.
"""

from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

if TYPE_CHECKING:
    from typing_extensions import TypeIs

DividendKind = Literal["dividend", "special_dividend"]
OfferKind = Literal["rights", "buyback"]
SpinOffKind = Literal["spin_off"]
SplitKind = Literal["stock_dividend", "split", "capital_reduction"]
ExitKind = Literal["acquisition", "delisting", "nationalisation", "insolvency", "replacement"]
ActionKind = Literal[DividendKind, OfferKind, SpinOffKind, SplitKind, ExitKind]
ACTION_KINDS: tuple[ActionKind, ...] = get_args(ActionKind)

TreatmentKind = Literal["add", "reinvest", "replacement", "pro_rata", "ad_hoc"]


class ActionTerm(NamedTuple):
    """A field of `Action`. Its name is also that of its column, its flag and its keyword."""

    holds: Literal["money", "currency", "ratio", "instrument", "treatment", "rate", "date", "index"]
    help: str
    headers: str
    """Other headers of its column, separated by commas."""


TERMS = {
    "amount": ActionTerm("money", "Cash per share.", "cash amount, gross amount, betrag, montant"),
    "currency": ActionTerm("currency", "Of the amounts, if not the instrument's.", ""),
    "ratio": ActionTerm("ratio", "NEW:HELD shares of the acquirer.", "verhältnis, parité"),
    "price": ActionTerm("money", "Per share.", "subscription price, preis, bezugspreis, prix"),
    "other": ActionTerm("instrument", "The acquirer or successor.", "other instrument, new instrument, successor"),
    "treatment": ActionTerm("treatment", "How indices treat it:", "behandlung, traitement"),
    "tax": ActionTerm("rate", "The withholding tax on this dividend alone.", "tax rate, steuer, steuersatz, impôt"),
    "announced": ActionTerm(
        "date",
        "The day it was announced.",
        "announcement date, declaration date, declared, angekündigt, date d'annonce",
    ),
    "index": ActionTerm("index", "For this index alone.", ""),
}
TERMS_OF_EVERY_KIND = ("announced", "index")


class KindOfAction(NamedTuple):
    label: str
    rank: int
    """Actions of one ex-date are applied in this order."""
    summary: str
    example: str
    """What follows the instrument and the ex-date on the command line."""
    arguments: tuple[str, ...] = ()
    """The terms that it needs, and that are given in this order, without a flag."""
    required: tuple[str, ...] = ()
    """The terms that it needs, and that are given with a flag."""
    optional: tuple[str, ...] = ()
    treatments: tuple[TreatmentKind, ...] = ()
    reduces_shares: bool = False
    """Its ratio must be below 1."""
    is_ordinary: bool = False
    """It needs notice only under `checks.notice_for = "all"`."""
    other_names: tuple[str, ...] = ()
    """What files may call it."""

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.arguments, *self.required)

    @property
    def terms(self) -> tuple[str, ...]:
        treatment = ("treatment",) if self.treatments else ()
        return (*self.needs, *self.optional, *treatment, *TERMS_OF_EVERY_KIND)


EXIT_RANK = 6


def _exit(label: str, summary: str, example: str, more: tuple[str, ...] = ()) -> KindOfAction:
    optional = ("price", "currency", "other", *more)
    treatments: tuple[TreatmentKind, ...] = ("pro_rata", "replacement", "ad_hoc")
    return KindOfAction(label, EXIT_RANK, summary, example, optional=optional, treatments=treatments)


KINDS: dict[ActionKind, KindOfAction] = {
    "dividend": KindOfAction(
        label="dividend",
        rank=0,
        summary="A regular cash dividend, gross per share.",
        example="0.82",
        arguments=("amount",),
        optional=("currency", "tax"),
        is_ordinary=True,
        other_names=("cash", "cash dividend", "regular dividend", "dividende"),
    ),
    "special_dividend": KindOfAction(
        label="special dividend",
        rank=0,
        summary="A special cash dividend, which price return indices take too.",
        example="10",
        arguments=("amount",),
        optional=("currency", "tax"),
        is_ordinary=True,
        other_names=("sonderdividende", "dividende exceptionnel"),
    ),
    "rights": KindOfAction(
        label="rights issue",
        rank=1,
        summary="A rights issue of NEW:HELD shares at --price. --amount is the dividend disadvantage.",
        example="1:4 --price 60 --amount 2",
        arguments=("ratio",),
        required=("price",),
        optional=("amount", "currency"),
        is_ordinary=True,
        other_names=("rights issue", "bezugsrecht"),
    ),
    "buyback": KindOfAction(
        label="buyback",
        rank=2,
        summary="An offer to buy back BOUGHT:HELD shares at --price.",
        example="1:10 --price 150",
        arguments=("ratio",),
        required=("price",),
        optional=("currency",),
        reduces_shares=True,
    ),
    "spin_off": KindOfAction(
        label="spin-off",
        rank=3,
        summary="A spin-off, or a distribution, of NEW:HELD shares of OTHER.",
        example="1:2 KID --price 40",
        arguments=("ratio", "other"),
        optional=("price", "currency"),
        treatments=("add", "reinvest"),
        is_ordinary=True,
    ),
    "stock_dividend": KindOfAction(
        label="stock dividend",
        rank=4,
        summary="A dividend of NEW:HELD more shares.",
        example="1:20",
        arguments=("ratio",),
        optional=("tax",),
        is_ordinary=True,
    ),
    "split": KindOfAction(
        label="split",
        rank=5,
        summary="A split or reverse split into NEW:HELD shares.",
        example="2:1",
        arguments=("ratio",),
        is_ordinary=True,
        other_names=("stock split", "aktiensplit"),
    ),
    "capital_reduction": KindOfAction(
        label="capital reduction",
        rank=5,
        summary="A capital reduction to NEW:HELD shares.",
        example="1:3",
        arguments=("ratio",),
        reduces_shares=True,
        is_ordinary=True,
    ),
    "acquisition": _exit(
        label="acquisition",
        summary="A takeover: for cash at --price, or for --ratio shares of --other and --amount in cash.",
        example="--other BBB --ratio 3:5 --amount 40",
        more=("ratio", "amount"),
    ),
    "delisting": _exit(
        label="delisting",
        summary="A delisting, at --price or else the last price.",
        example="--announced 2021-02-15",
    ),
    "nationalisation": _exit(
        label="nationalisation",
        summary="A nationalisation, at --price or else the last price.",
        example="--price 12",
    )._replace(other_names=("nationalization",)),
    "insolvency": _exit(
        label="insolvency",
        summary="An insolvency, at --price or else at 0.",
        example="--treatment replacement --other NEW",
    ),
    "replacement": KindOfAction(
        label="replacement",
        rank=EXIT_RANK + 1,
        summary="OTHER takes over an instrument's value and weight, in every index or in one. Also substitutes a fund.",
        example='NEW --index PAIR --reason "the allocator\'s advice"',
        arguments=("other",),
        optional=("price", "currency"),
        treatments=("replacement",),
    ),
}


# The projections ask for every action of every day, and `get_args` is slow.
_DIVIDENDS, _OFFERS, _SPIN_OFFS, _SPLITS, _EXITS = _FAMILIES = [
    get_args(family) for family in (DividendKind, OfferKind, SpinOffKind, SplitKind, ExitKind)
]


def are_of_one_family(one: ActionKind, other: ActionKind) -> bool:
    return any(one in family and other in family for family in _FAMILIES)


def is_dividend(kind: ActionKind) -> "TypeIs[DividendKind]":
    return kind in _DIVIDENDS


def is_offer(kind: ActionKind) -> "TypeIs[OfferKind]":
    return kind in _OFFERS


def is_spin_off(kind: ActionKind) -> "TypeIs[SpinOffKind]":
    return kind in _SPIN_OFFS


def is_split(kind: ActionKind) -> "TypeIs[SplitKind]":
    return kind in _SPLITS


def is_exit(kind: ActionKind) -> "TypeIs[ExitKind]":
    return kind in _EXITS
