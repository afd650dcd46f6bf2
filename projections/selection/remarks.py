"""What the user must hear of a selection: notes, and the gaps in the data that rule out a result."""

from ledger.wording import listed

IMPORT_ATTRIBUTES = "indexledger import attributes FILE"
IMPORT_PRICES = "indexledger import prices FILE"
MOST_NAMES = 50


class Remarks:
    """Those of the same text become one, which lists their names."""

    def __init__(self) -> None:
        self._notes: dict[str, set[str]] = {}
        self._gaps: dict[tuple[str, str], set[str]] = {}

    def note(self, text: str, *names: str) -> None:
        self._notes.setdefault(text, set()).update(names)

    def gap(self, text: str, name: str, remedy: str = IMPORT_ATTRIBUTES) -> None:
        """The selection is refused only later, so that one run names all its gaps."""
        self._gaps.setdefault((text, remedy), set()).add(name)

    @property
    def notes(self) -> list[str]:
        return [f"{text}: {listed(sorted(names))}." if names else text for text, names in self._notes.items()]

    @property
    def gaps(self) -> list[str]:
        return [
            f"{text}: {listed(sorted(names), MOST_NAMES)}.\n    Mend it: {remedy}"
            for (text, remedy), names in self._gaps.items()
        ]
