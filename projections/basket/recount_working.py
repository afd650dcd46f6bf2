"""The working of a factor that share counts and free floats give."""

from collections.abc import Sequence

from projections.index.recounts import Recount, factor_of
from projections.tracing import formula_of
from projections.working import Working


def explain_recounts(part: Working, label: str, recounts: Sequence[Recount]) -> None:
    compared = [each for each in recounts if each.before is not None]
    numbers = [number for each in compared for number in (each.new.value, each.before) if number]
    formula = " × ".join(["{} / {}"] * len(compared)) or "1"
    factor = part.add(label, factor_of(recounts), formula, *numbers)
    for new, before, sources, _ in recounts:
        line = factor.add(new.subject, new.value, positions=[new.position])
        if before is None:
            line.formula = "with nothing to compare it to"
        elif sources:
            line.add("until then", before, formula_of(before), positions=sources)
        else:
            line.add("until then", None, "the default, 1")
