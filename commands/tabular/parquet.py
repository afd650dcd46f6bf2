"""A Parquet file, as the DataFrame that was saved in it."""

from typing import Any

from commands.tabular import limits
from commands.tabular.rows import Refusal, Sheet, in_record

_ROWS_AT_ONCE = 4096
_REPEATING = {"PLAIN_DICTIONARY", "RLE_DICTIONARY", "DELTA_BYTE_ARRAY"}


def parquet_sheet(data: bytes) -> Sheet:
    try:
        import pyarrow.parquet  # noqa: F401
    except ImportError:
        raise Refusal(
            'this is a Parquet file, which needs the extra "parquet".\n'
            '  Install it with pip install "indexledger[parquet]", or save the table as CSV.'
        ) from None
    from commands.tabular.frames import frame_sheet

    if data.startswith(b"PARE"):
        raise Refusal("the Parquet file is encrypted. Save it without a key.")
    try:
        table, warnings = _table(data)
        frame = table.to_pandas(integer_object_nulls=True, use_threads=False)
        sheet, _ = frame_sheet(frame)
    except Refusal:
        raise
    except Exception as error:
        why = " ".join(str(error).split())[:200]
        raise Refusal(f"the Parquet file is damaged or cut short ({why}). Fetch it again.") from None
    levels = frame.columns.nlevels
    header_lines = 1 if levels == 1 else levels + 1

    def place(line: int) -> str:
        return in_record(line - header_lines) if line > header_lines else "header"

    return sheet._replace(description="Parquet", place=place, warnings=warnings)


def _table(data: bytes) -> tuple[Any, list[str]]:
    """The columns of single values, and a warning about each of the others."""
    import pyarrow
    from pyarrow import parquet, types

    file = parquet.ParquetFile(pyarrow.BufferReader(data))
    groups = [file.metadata.row_group(at) for at in range(file.metadata.num_row_groups)]
    rows = max(file.metadata.num_rows, sum(abs(group.num_rows) for group in groups))
    limits.check_cells(rows * file.metadata.num_columns, "the table")
    limits.check_unpacked(sum(abs(group.total_byte_size) for group in groups))
    if not rows:
        raise Refusal("the table has no rows.")
    names = file.schema_arrow.names
    if len(set(names)) < len(names):
        raise Refusal(f'there are two columns "{max(names, key=names.count)}". Keep one.')
    nested = [
        each.name for each in file.schema_arrow if types.is_nested(each.type) or types.is_fixed_size_binary(each.type)
    ]
    plain = [name for name in names if name not in nested]
    batches, size = [], 0
    for batch in file.iter_batches(_rows_at_once(groups), columns=plain, use_threads=False):
        batches.append(batch)
        size += batch.nbytes + sum(map(_repeated_bytes, batch.columns))
        limits.check_unpacked(size)
    table = pyarrow.Table.from_batches(batches)
    table.validate(full=True)
    if table.num_rows != rows:
        raise ValueError("rows are missing")
    for at, each in enumerate(table.schema):
        if types.is_binary(each.type) or types.is_large_binary(each.type):
            table = table.set_column(at, each.name, table[at].cast(pyarrow.large_string()))
    table = table.replace_schema_metadata(file.schema_arrow.metadata)
    return table, [f'the column "{name}" is left out: it holds lists, records or bytes.' for name in nested]


def _rows_at_once(groups: list[Any]) -> int:
    """A long text that is stored once may stand in every row, but it is no longer than its column."""
    longest = 1
    for group in groups:
        texts = [each for each in map(group.column, range(group.num_columns)) if "BYTE_ARRAY" in each.physical_type]
        sizes = [each.total_uncompressed_size for each in texts if _REPEATING.intersection(each.encodings)]
        longest = max(longest, sum(sizes))
    return max(1, min(_ROWS_AT_ONCE, limits.MOST_UNPACKED_BYTES // 2 // longest))


def _repeated_bytes(column: Any) -> int:
    """What the texts of a categorical column take when they are written out."""
    from pyarrow import compute, types

    if not types.is_dictionary(column.type):
        return 0
    return int(compute.sum(compute.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
