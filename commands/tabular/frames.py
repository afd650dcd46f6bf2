"""A pandas DataFrame, as the rows that its CSV file would have."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from hashlib import sha256
from numbers import Real

import pandas

from commands.tabular.rows import Exact, Refusal, Row, RowBlock, Sheet, sheet_of


def frame_sheet(frame: object) -> tuple[Sheet, str]:
    """The sheet, and a SHA-256 of its cells."""
    if isinstance(frame, pandas.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pandas.DataFrame):
        raise Refusal("this is neither a path nor a DataFrame.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    keys = [level for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    columns = [_texts(key) for key in keys] + [_texts(frame.iloc[:, at]) for at in range(frame.shape[1])]
    key_names = ["" if key.name is None else str(key.name) for key in keys]
    labels = [_texts(frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    if len(labels) == 1:
        headers = [key_names + labels[0]]
    else:
        headers = [[""] * len(keys) + each for each in labels]
        headers.append([name or "date" for name in key_names] + [""] * frame.shape[1])

    def rows() -> Iterator[Sequence[str]]:
        yield from headers
        yield from zip(*columns, strict=True)

    digest = sha256()
    for cells in (*headers, *columns):
        digest.update("\x1f".join(cells).encode(errors="replace") + b"\x1e")
    sheet = sheet_of("a DataFrame", rows, expects_point=True)

    def body(after: int, width: int) -> Iterator[Row | RowBlock]:
        if (after, width) != (len(headers), len(columns)):
            return sheet.body(after, width)
        return iter([RowBlock(range(after + 1, after + 1 + len(frame)), columns)])

    return sheet._replace(body=body), digest.hexdigest()


def _texts(column: "pandas.Series | pandas.Index") -> list[str]:
    if column.dtype.kind == "f":
        # Widening a float32 would give it digits that it never had.
        size = column.dtype.itemsize  # type: ignore[union-attr]  # pandas' own float types have it too.
        values = column.tolist() if size == 8 else column.to_numpy(f"f{size}", na_value=0)
        absent = column.isna().tolist()
        return ["" if gap else Exact(value) for value, gap in zip(values, absent, strict=True)]
    if column.dtype.kind == "M":
        codes, moments = column.factorize()
        texts = [*map(_text, moments), ""]
        return [texts[code] for code in codes.tolist()]
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if gap else _text(value) for value, gap in cells]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Decimal | Real) and not isinstance(value, bool):
        return Exact(value)
    if isinstance(value, datetime) and value.time() == time.min and not value.tzinfo:
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)
