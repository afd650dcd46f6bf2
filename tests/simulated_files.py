"""Writes simulated files in the forms that are not plain text."""

import io
import zipfile
from datetime import date
from importlib.util import find_spec

import xlwt

from tests.machinery import require

_SPACES = ("office", "table", "text", "style")


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def xls(hidden=(), from_1904=False, **sheets):
    """A tuple is a value with its number format."""
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, cells in rows.items() if isinstance(rows, dict) else enumerate(rows):
            for column, cell in enumerate(cells):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                if isinstance(value, str) and value.startswith("#"):
                    sheet.row(row).set_cell_error(column, value)
                else:
                    style = xlwt.easyxf(num_format_str="YYYY-MM-DD" if isinstance(value, date) else shown)
                    sheet.write(row, column, value, style)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def ods_cell(value, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if isinstance(value, date):
        return f'{start} office:value-type="date" office:date-value="{value}"/>'
    if isinstance(value, tuple):
        return f'{start} office:value-type="percentage" office:value="{value[0]}"/>'
    if not isinstance(value, str):
        return f"{start}/>" if value is None else f'{start} office:value-type="float" office:value="{value}"/>'
    error = ' table:formula="of:=1/0" office:string-value=""' if value.startswith("#") else ""
    return f'{start} office:value-type="string"{error}><text:p>{value}</text:p></table:table-cell>'


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_content(hidden=(), **sheets):
    """A row is a list of values, or XML. Empty cells and rows fill the sheet, as LibreOffice saves them."""
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in _SPACES)
    tables = ""
    for name, rows in sheets.items():
        filled = (
            row if isinstance(row, str) else ods_row("".join(map(ods_cell, row)) + ods_cell(None, 1000)) for row in rows
        )
        style = "hidden" if name in hidden else "shown"
        tables += f'<table:table table:name="{name}" table:style-name="{style}">{"".join(filled)}'
        tables += ods_row(ods_cell(None, 1024), 1_000_000) + "</table:table>"
    return (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>'
        f"</office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        "</office:document-content>"
    )


def ods(content=None, manifest="<manifest/>", **sheets):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {"mimetype": kind, "META-INF/manifest.xml": manifest, "content.xml": content or ods_content(**sheets)}
    )


def parquet(table, **options):
    """Of a DataFrame, or of columns by name."""
    require(find_spec("pyarrow"), 'the extra "parquet"')
    import pyarrow.parquet

    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(table), buffer, **options)
    return buffer.getvalue()
