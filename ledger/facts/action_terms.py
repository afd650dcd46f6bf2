"""The kinds of corporate action, and the terms that each takes."""

from typing import TYPE_CHECKING, Literal, get_args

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


def is_dividend(kind: ActionKind) -> "TypeIs[DividendKind]":
    return kind in get_args(DividendKind)


def is_offer(kind: ActionKind) -> "TypeIs[OfferKind]":
    return kind in get_args(OfferKind)


def is_spin_off(kind: ActionKind) -> "TypeIs[SpinOffKind]":
    return kind in get_args(SpinOffKind)


def is_split(kind: ActionKind) -> "TypeIs[SplitKind]":
    return kind in get_args(SplitKind)


def is_exit(kind: ActionKind) -> "TypeIs[ExitKind]":
    return kind in get_args(ExitKind)
