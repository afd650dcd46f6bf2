"""Reads a PostgreSQL address. No message quotes it: a badly escaped password would be read, and shown, as a host."""

import os
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from ledger.errors import StoreError
from ledger.location import PASSWORD_SETTING, URL_SCHEMES

CONNECT_SECONDS = 5
_SECRETS = ("password", "sslpassword")


def settings_in(address: str) -> dict[str, Any]:
    """What the address leaves out, libpq takes from the environment and from service files."""
    try:
        settings: dict[str, Any] = conninfo_to_dict(_unambiguous(address))
    except (psycopg.Error, UnicodeError):
        raise _unreadable() from None
    shown = [value for key, value in settings.items() if key not in _SECRETS]
    if any(PASSWORD_SETTING.search(value) or "://" in value for value in shown):
        raise _unreadable()
    if not re.fullmatch(r"[0-9,]*", settings.get("port", "")):
        raise _unreadable()
    if "PGCONNECT_TIMEOUT" not in os.environ:
        settings.setdefault("connect_timeout", CONNECT_SECONDS)
    # Events are bytes, so the database's own encoding does not touch them.
    return settings | {"client_encoding": "UTF8"}


def name_of(settings: Mapping[str, Any], schema: str = "public") -> str:
    user, host, port, database = (settings.get(key, "") for key in ("user", "host", "port", "dbname"))
    server = quote(host, safe=",:") + (f":{port}" if port else "")
    login = f"{quote(user)}@" if user else ""
    name = f"postgresql://{login}{server}/{database}"
    if schema == "public":
        return name
    if not re.fullmatch(r"[a-z_][a-z0-9_]*", schema):
        schema = '"{}"'.format(schema.replace('"', '""').replace(" ", r"\ "))
    return f"{name}?options={quote(f'-csearch_path={schema}')}"


def _unambiguous(address: str) -> str:
    """An @ in a parameter, as in ?user=a@b, does not end a password."""
    if not address.startswith(URL_SCHEMES):
        return address
    keywords = "|".join(option.keyword.decode() for option in psycopg.pq.Conninfo.parse(b""))
    parameters = re.search(rf"\?({keywords})=", address)
    split = parameters.start() if parameters else len(address)
    before_host = address[:split].partition("://")[2].rpartition("@")[0]
    if any(sign in before_host for sign in "@/?"):
        raise _unreadable()
    return address[:split] + address[split:].replace("@", "%40")


def _unreadable() -> StoreError:
    return StoreError(
        "The ledger's address cannot be read.\n"
        "  Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with @ / ? % in a password as %40 %2F %3F %25,\n"
        "  or \"host=HOST dbname=DATABASE user=USER password='PASSWORD'\". If you mean a file, begin with ./"
    )
