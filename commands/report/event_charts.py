"""The charts of what happened to an index: its timeline and its restatements."""

from datetime import date
from itertools import groupby

from commands.report import phrases
from commands.report.agenda import TIMELINE_LABELS, as_one
from commands.report.contents import Contents
from commands.report.drawing import (
    AMBER,
    MOST_MARKERS,
    RED,
    Json,
    colour,
    dots,
    figure,
    label,
    paragraph,
    scatter,
    time_axis,
)
from commands.report.phrases import digits
from ledger.wording import named_positions
from projections.timeline.entry import TimelineKind

KIND_COLOURS: dict[TimelineKind, str] = {
    "restatement": RED,
    "correction": "#c2571a",
    "disruption": AMBER,
    "amendment": "#7a4a96",
    "decision": "#4b5a70",
    "rebalancing": "#1d4e89",
    "action": "#14756a",
    "dividend": "#6b7a8f",
}


def timeline_chart(contents: Contents) -> Json:
    entries = [entry for entry in contents.timeline if entry.kind != "dividend"]
    dividends = [entry for entry in contents.timeline if entry.kind == "dividend"]
    period = "%Y-%m" if len({entry.date for entry in dividends}) > MOST_MARKERS else "%Y-%m-%d"
    entries += [as_one(list(group)) for _, group in groupby(dividends, lambda entry: entry.date.strftime(period))]
    first, last, traces = contents.first_day, contents.last_day, []
    for kind, lane in TIMELINE_LABELS.items():
        if found := [entry for entry in entries if entry.kind == kind and entry.overlaps(first, last)]:
            hovers = [
                f"<b>{phrases.days(each.date, each.until)}</b><br>{paragraph(each.title)}<br>"
                + paragraph(named_positions(each.positions))
                for each in found
            ]
            shape = {"symbol": "circle", "size": 10} if len(found) < 40 else {"symbol": "line-ns", "size": 12}
            marker = shape | {"color": KIND_COLOURS[kind], "line": {"color": KIND_COLOURS[kind], "width": 1.2}}
            trace = scatter((max(each.date, first) for each in found), (), hovers, mode="markers", marker=marker)
            traces.append(trace | {"y": [lane] * len(found)})
    lanes = {"type": "category", "range": [len(traces) - 0.5, -0.5], "fixedrange": True, "ticklabelstandoff": 10}
    return figure(
        traces,
        time_axis(first, last),
        lanes,
        hovermode="closest",
        hoverdistance=20,
        height=48 + 32 * len(traces),
        minreducedheight=20,
    )


def restatements_chart(contents: Contents) -> Json:
    traces, days = [], list[date]()
    for restated in contents.restatements:
        for number, variant in enumerate(contents.variants):
            changes = [each for each in restated.changes if each.variant == variant.name]
            if points := {each: bp for each in changes if (bp := each.bp) is not None}:
                hovers = [
                    f"{label(variant.name)} <b>{digits(each.old)} → {digits(each.new)}</b><br>"
                    f"{phrases.signed(bp)} bp, position {restated.event.position}"
                    for each, bp in points.items()
                ]
                dates = [each.date for each in points]
                traces.append(dots(dates, points.values(), hovers, colour(number), 7))
                days += dates
    if len(set(days)) < 2:
        return figure([])
    axis = time_axis(min(days), max(days)) | {"autorange": True}
    return figure(traces, axis, {"ticksuffix": " bp", "rangemode": "tozero"})
