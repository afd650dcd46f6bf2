"""Events about the ledger itself and about other events."""

from typing import ClassVar, Literal, get_args

from ledger.facts.base import Fact, Key
from ledger.values import Day, Name
from ledger.wording import listed

CorrectionTreatment = Literal["restate", "levels_only", "forward"]
FourEyes = Literal["off", "corrections", "all"]
"""Each is stricter than the one before."""


class LedgerCreated(Fact):
    topic: ClassVar[str] = "ledger.v1"
    format: int
    four_eyes: bool = False
    simulated: bool = False

    @property
    def key(self) -> Key:
        return ()

    @property
    def subject(self) -> str:
        return "the ledger"

    @property
    def statement(self) -> str:
        settings = {"four eyes": self.four_eyes, "simulated data": self.simulated}
        return listed([f"format {self.format}", *(name for name, is_on in settings.items() if is_on)])


class Controls(Fact):
    """What waits for a second actor, from when this counts."""

    topic: ClassVar[str] = "controls.v1"
    is_judgement: ClassVar[bool] = True
    four_eyes: FourEyes

    @property
    def key(self) -> Key:
        return ()

    @property
    def subject(self) -> str:
        return "the controls"

    @property
    def statement(self) -> str:
        return f"four eyes {self.four_eyes}"

    def loosens(self, in_force: FourEyes) -> bool:
        return get_args(FourEyes).index(self.four_eyes) < get_args(FourEyes).index(in_force)


class Void(Fact):
    """Withdraws an event, or the named parts of a batch. What it had replaced stands again."""

    topic: ClassVar[str] = "void.v1"
    is_judgement: ClassVar[bool] = True
    target: int
    only: tuple[str, ...] = ()
    significant: Literal[True] | None = None
    """Withdrawing this amendment was confirmed as a significant change."""

    @property
    def key(self) -> Key:
        return (self.target, self.only)

    @property
    def subject(self) -> str:
        return f"position {self.target}"

    @property
    def statement(self) -> str:
        words = "void (significant)" if self.significant else "void"
        return f"{words} for {listed(self.only)}" if self.only else words


class Override(Fact):
    """The administrator's choice of how one index treats a correction, against its policy."""

    topic: ClassVar[str] = "override.v1"
    is_judgement: ClassVar[bool] = True
    index: Name
    target: int
    treatment: CorrectionTreatment

    @property
    def key(self) -> Key:
        return (self.index, self.target)

    @property
    def subject(self) -> str:
        return f"the treatment of position {self.target} in {self.index}"

    @property
    def statement(self) -> str:
        return self.treatment


class Review(Fact):
    """A second actor approves or rejects events that were waiting."""

    topic: ClassVar[str] = "review.v1"
    targets: tuple[int, ...]
    approved: bool

    @property
    def needs_reason(self) -> bool:
        return not self.approved

    @property
    def key(self) -> Key:
        return self.targets

    @property
    def subject(self) -> str:
        return f"position {listed(self.targets)}"

    @property
    def statement(self) -> str:
        return "approved" if self.approved else "rejected"


class Note(Fact):
    """A complaint, message or other record that changes no level."""

    topic: ClassVar[str] = "note.v1"
    text: str
    category: Literal["note", "complaint", "message"] = "note"
    index: Name | None = None
    date: Day | None = None
    attachment: str | None = None
    attachment_sha256: str | None = None

    @property
    def key(self) -> Key:
        return tuple(self.__dict__.values())

    @property
    def subject(self) -> str:
        return f"a {self.category}" + (f" about {self.index}" if self.index else "")

    @property
    def statement(self) -> str:
        return self.text + (f" [{self.attachment}]" if self.attachment else "")

    @property
    def in_full(self) -> str:
        return self.statement + (f" with the SHA-256 {self.attachment_sha256}" if self.attachment else "")
