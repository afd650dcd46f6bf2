"""Tells a server's address from a file's path. A path is shown in messages, and an address may hold a password."""

import os
import re

URL_SCHEMES = ("postgresql://", "postgres://")
PASSWORD_SETTING = re.compile(r"(password|passwd|pwd)\s*=", re.IGNORECASE)

_EXPLICIT_PATH = re.compile(r"\.{1,2}[/\\]|/(?!/)|[A-Za-z]:[/\\]")
_LIKE_AN_ADDRESS = re.compile(
    r"""([^/\\]*[\s;'"])? (host|hostaddr|port|dbname|user|service|sslmode|options) \s*=  # host=db dbname=indices
      | \W* (jdbc:)? postgres(ql)? (\+\w+)? (:|//)                                       # postgres:/db/indices
      | ([^/]*//)? [^/\\:]+ : [^\\]* @                                                   # user:password@db/indices
    """,
    re.IGNORECASE | re.VERBOSE,
)


class Address(str):
    """For sending to workers, whose logs show the arguments of a failed task."""

    def __repr__(self) -> str:
        return "<the ledger's address>"


def is_address(location: str) -> bool:
    """True also of a mistyped address, which must be refused and never become the name of a file."""
    if "://" in location:
        return True
    if _EXPLICIT_PATH.match(location):
        return False
    if PASSWORD_SETTING.search(location):
        return True
    return bool(_LIKE_AN_ADDRESS.match(location)) and not os.path.isfile(location)  # noqa: PTH113


def is_for_libpq(address: str) -> bool:
    return address.startswith(URL_SCHEMES) or bool(re.match(r"\s*\w+\s*=", address))
