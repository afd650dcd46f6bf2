"""Form 13F as EDGAR has it: a cover page and information tables, in XML of any namespace."""

import re
from base64 import b64decode
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from commands.importers.research.documents import MEGABYTE, decoded, submission_in, unzipped
from commands.tabular.rows import Refusal
from ledger.facts.research import AmendmentKind
from ledger.values import parse_day
from projections.arithmetic import exact_sum

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

MOST_BYTES = 100 * MEGABYTE

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_FIGURE = re.compile(r"[0-9]{1,18}(\.[0-9]{1,6})?")
_US_DATE = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})")
_AMENDMENTS: dict[str, AmendmentKind] = {"RESTATEMENT": "restatement", "NEW HOLDINGS": "new_holdings"}


class ReportedHolding(NamedTuple):
    cusip: str
    value: Decimal
    """In thousands or in dollars."""
    shares: Decimal
    is_long_shares: bool


class Cover(NamedTuple):
    form: str
    cik: str | None
    name: str | None
    period: date | None
    signed: date | None
    is_amendment: bool
    amendment: AmendmentKind | None
    number: int | None
    entries: Decimal | None
    total: Decimal | None
    omits_confidential: bool


@dataclass
class Filing:
    cover: Cover | None = None
    filed: date | None = None
    has_table: bool = False
    holdings: list[ReportedHolding] = field(default_factory=list)

    @property
    def total(self) -> Decimal:
        return exact_sum(each.value for each in self.holdings)


def parse_filing(data: bytes) -> Filing:
    text, filing = decoded(unzipped(data, MOST_BYTES)), Filing()
    if submission := submission_in(text):
        filing.filed = submission.filed
        for _, body in submission.documents:
            if "<XML>" in body:
                _read_into(_parsed(body.partition("<XML>")[2].partition("</XML>")[0]), filing)
    else:
        _read_into(_parsed(text), filing)
    if not filing.cover and not filing.has_table:
        raise Refusal(
            "this is no 13F filing in XML. Give the full submission (.txt) or the information table (.xml).\n"
            "  A filing from before mid-2013 has its table as text: give its rows as CSV."
        )
    return filing


def _parsed(text: str) -> "Element":
    from lxml import etree

    if re.search("<!DOCTYPE html|<html", text[:2000], re.IGNORECASE):
        raise Refusal("this is a web page. Fetch the filing's XML, or its full submission (.txt).")
    if "<!DOCTYPE" in text:
        raise Refusal("the XML has a DOCTYPE, which no filing has, and which is never read. Fetch it from EDGAR.")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, huge_tree=True, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(_DECLARATION.sub("", text).encode(), parser)
    except etree.LxmlError as error:
        raise Refusal(f"the XML is damaged or cut short ({getattr(error, 'msg', error)}). Fetch it again.") from None


def _tag(element: "Element") -> str:
    return str(element.tag).rpartition("}")[2].lower()


def _texts(element: "Element") -> dict[str, str]:
    """The first text under each name, however deep."""
    found: dict[str, str] = {}
    for each in element.iter():
        if text := (each.text or "").strip():
            found.setdefault(_tag(each), text)
    return found


def _read_into(root: "Element", filing: Filing) -> None:
    if _tag(root) == "informationtable":
        filing.has_table = True
        for row in root:
            if _tag(row) != "infotable":
                raise Refusal(f"the information table holds <{_tag(row)}>, where only rows (<infoTable>) belong.")
            filing.holdings.append(_holding(_texts(row), len(filing.holdings) + 1))
    elif _tag(root) == "edgarsubmission":
        filing.cover = _cover(root)
        for table in _enclosed_tables(root):
            if _tag(table) == "informationtable":
                _read_into(table, filing)


def _enclosed_tables(root: "Element") -> Iterator["Element"]:
    """A submission as a filer sends it has its table inside, in Base64."""
    for document in map(_texts, (each for each in root.iter() if _tag(each) == "document")):
        if document.get("conformeddocumenttype", "").upper() == "INFORMATION TABLE":
            try:
                data = b64decode("".join(document.get("contents", "").split()), validate=True)
            except ValueError:
                raise Refusal("the enclosed information table is damaged. Fetch it again.") from None
            yield _parsed(decoded(data))


def _holding(row: dict[str, str], number: int) -> ReportedHolding:
    where = f"row {number} of the information table ({row.get('nameofissuer', 'no name')[:40]})"
    value, shares = (_figure(row, name, where) for name in ("value", "sshprnamt"))
    cusip, kind = "".join(row.get("cusip", "").split()).upper(), row.get("sshprnamttype", "").upper()
    if value is None or shares is None:
        raise Refusal(f"{where} lacks its value, or its number of shares.")
    if not re.fullmatch(r"[0-9A-Z*@#]{6,9}", cusip):
        raise Refusal(f'{where} has "{cusip[:20]}" where its CUSIP belongs.')
    if kind not in ("SH", "PRN"):
        raise Refusal(f"{where} does not say whether it is in shares (SH) or a principal amount (PRN).")
    # A spreadsheet on the filer's side drops leading zeros.
    return ReportedHolding(cusip.zfill(9), value, shares, kind == "SH" and "putcall" not in row)


def _cover(root: "Element") -> Cover:
    texts = _texts(root)
    form = texts.get("submissiontype", "13F-HR").upper()
    if not form.startswith("13F"):
        raise Refusal(f"this is a {form[:20]} filing, and no 13F.")
    manager = next((_texts(each) for each in root.iter() if _tag(each) == "filingmanager"), {})
    filer = next((_texts(each) for each in root.iter() if _tag(each) == "filer"), {})
    is_amendment = form.endswith("/A") or _is_true(texts, "isamendment")
    number = _figure(texts, "amendmentno", "the cover page") if is_amendment else None
    return Cover(
        form,
        filer.get("cik"),
        " ".join(manager.get("name", "").split())[:150] or None,
        _day(texts, "periodofreport") or _day(texts, "reportcalendarorquarter"),
        _day(texts, "signaturedate"),
        is_amendment,
        _AMENDMENTS.get(texts.get("amendmenttype", "").upper()) if is_amendment else None,
        None if number is None else int(number),
        _figure(texts, "tableentrytotal", "the cover page"),
        _figure(texts, "tablevaluetotal", "the cover page"),
        _is_true(texts, "isconfidentialomitted"),
    )


def _is_true(texts: dict[str, str], name: str) -> bool:
    return texts.get(name, "").lower() in ("true", "1", "y")


def _figure(texts: dict[str, str], name: str, where: str) -> Decimal | None:
    if name in texts and not _FIGURE.fullmatch(texts[name]):
        raise Refusal(f'{where} has "{texts[name][:30]}" as its {name}, which is no number of 0 or more.')
    return Decimal(texts[name]) if name in texts else None


def _day(texts: dict[str, str], name: str) -> date | None:
    if name not in texts:
        return None
    found = _US_DATE.fullmatch(texts[name])
    try:
        return parse_day(f"{found[3]}-{found[1]:0>2}-{found[2]:0>2}" if found else texts[name])
    except ValueError:
        raise Refusal(f'the cover page has "{texts[name][:30]}" as its {name}, which is no date.') from None
