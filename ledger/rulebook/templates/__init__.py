"""Short commented rulebooks to start from, one for each common kind of index."""

import re
from importlib.resources import files

from ledger.errors import InputError
from ledger.wording import did_you_mean, listed

_OTHER_NAMES = {
    "equal-weight": ("equal", "equally weighted"),
    "capped-capitalisation": ("capped", "capitalisation", "cap weighted", "market cap", "capped cap", "free float"),
    "price-weighted": ("price",),
    "risk-control": ("risk", "risk controlled", "volatility target", "vol target"),
    "leverage": ("leveraged",),
    "decrement": (),
    "overnight-rate": ("overnight", "cash"),
}
KINDS = tuple(_OTHER_NAMES)


def kind_named(name: str) -> str:
    for kind, others in _OTHER_NAMES.items():
        if _essence(name) in map(_essence, (kind, *others)):
            return kind
    fault = f'There is no template "{name}".{did_you_mean(name.lower(), KINDS)}' if name else "--like KIND is missing."
    raise InputError(f"{fault}\n  The kinds are {listed(KINDS)}.")


def template_of(kind: str) -> str:
    return (files(__package__) / f"{kind}.toml").read_text(encoding="utf-8")


def _essence(name: str) -> str:
    """Without case, separators, the z of American spelling, or a last word that says nothing."""
    return re.sub(r"(weight(ed|ing|s)?)?(index)?$", "", re.sub(r"[\W_]", "", name.lower()).replace("iz", "is"))
