"""How large an input may be. Each limit is checked before the memory is spent."""

from commands.tabular.rows import Refusal

MEGABYTE = 1_000_000
MOST_BYTES = 250 * MEGABYTE
MOST_UNPACKED_BYTES = 500 * MEGABYTE
MOST_CELLS = 20_000_000
MOST_LEVELS = 50


def too_large(most: int, verb: str) -> Refusal:
    return Refusal(f"the file {verb} more than the limit of {most / MEGABYTE:g} MB. Split it into several.")


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise too_large(MOST_UNPACKED_BYTES, "unpacks to")


def check_cells(count: int, what: str) -> None:
    if count > MOST_CELLS:
        raise Refusal(f"{what} spans more than the limit of {MOST_CELLS:,} cells. Save it as CSV.")


def too_deep() -> Refusal:
    return Refusal(f"the file is nested deeper than the limit of {MOST_LEVELS} levels. Save its table as CSV.")
