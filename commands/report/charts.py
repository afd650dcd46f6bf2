"""A report's charts, as Plotly figures."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from commands.report.contents import Contents
from commands.report.drawing import (
    AMBER,
    INK,
    MUTED,
    RED,
    Json,
    band,
    colour,
    dots,
    figure,
    filled,
    label,
    line,
    paragraph,
    scatter,
    time_axis,
)
from commands.report.event_charts import restatements_chart, timeline_chart
from commands.report.phrases import change, digits, percent
from commands.report.variants import ReportedVariant
from projections.index.live_history import history_of

ROLLING_RETURNS = 63
_LEAST_LABELLED = Decimal("0.007")
"""No label fits a smaller weight, and measuring hundreds of them takes a browser seconds."""
_PERCENT_AXIS = {"tickformat": ".3~%"}
_FROM_ZERO = _PERCENT_AXIS | {"rangemode": "tozero"}


class Band(NamedTuple):
    name: str
    first: date
    last: date
    fill: str


def bands(contents: Contents) -> list[Band]:
    """The stretches of the level chart that are not live, or not published."""
    rulebook, first, last = contents.inputs.rulebook, contents.first_day, contents.last_day
    back_cast, live = rulebook.back_cast_before or date.min, rulebook.live_date or date.min
    found = []
    if first < back_cast:
        found.append(Band("Back-cast", first, min(back_cast, last), "#dfe3ea"))
    if (tested_from := max(first, back_cast)) < live and tested_from <= last:
        found.append(Band("Back-tested", tested_from, min(live, last), "#eef0f4"))
    if (unpublished := contents.main.unpublished) and contents.main.published:
        found.append(Band("Not published", max(contents.main.published), unpublished[-1], "#f5b83d38"))
    return found


def charts(contents: Contents) -> dict[str, Json]:
    """By name; without those that would be empty."""
    drawn = _Charts(contents)
    every = {
        "level": drawn.level(),
        "years": drawn.years(),
        "drawdown": drawn.drawdown(),
        "volatility": drawn.volatility(),
        "exposure": drawn.exposure(),
        "measured": drawn.measured_volatility(),
        "weights": drawn.weights() if contents.components else {"data": []},
        "timeline": timeline_chart(contents),
        "restated": restatements_chart(contents),
    }
    return {name: chart for name, chart in every.items() if chart["data"]}


class _Charts:
    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._time = time_axis(contents.first_day, contents.last_day)

    def _variants(self) -> Iterator[tuple[ReportedVariant, str, str]]:
        """Each with its name for Plotly, and its colour."""
        for number, variant in enumerate(self._contents.variants):
            yield variant, label(variant.name), colour(number)

    def level(self) -> Json:
        traces: list[Json] = []
        for variant, name, stroke in self._variants():
            hovers = [
                f"{name} <b>{digits(variant.stated[day][0])}</b>{self._remarks(variant, day)}" for day in variant.dates
            ]
            traces.append(line(variant.dates, variant.levels, hovers, stroke, width=1.8))
        main = self._contents.main
        if days := main.indicative:
            marker = {"color": "#fff", "size": 7, "line": {"color": AMBER, "width": 2}}
            traces.append(scatter(days, (main.stated[day][0] for day in days), None, mode="markers", marker=marker))
        for restated in self._contents.restatements:
            if old := {each.date: each.old for each in restated.changes if each.variant == main.name and each.old}:
                hovers = [f"{digits(x)} before position {restated.event.position}" for x in old.values()]
                traces.append(dots(list(old), old.values(), hovers, RED, 5))
        shapes = [band(each.first, each.last, each.fill) for each in bands(self._contents)]
        return figure(traces, self._time, shapes=shapes)

    def _remarks(self, variant: ReportedVariant, day: date) -> str:
        """The second line of a level's hover text: whether it is published, disrupted or back-tested."""
        (level, status), standing = variant.stated[day], variant.published.get(day)
        if standing is None:
            remarks = ["not published"]
        elif Decimal(standing.level) == level:
            remarks = [f"published at position {standing.position}"]
        else:
            remarks = [f"but published as {standing.level}"]
        if status == "disrupted":
            remarks.append("disrupted")
        if (history := history_of(self._contents.inputs.rulebook, day)) != "live":
            remarks.append(history)
        return "<br>" + ", ".join(remarks)

    def years(self) -> Json:
        traces: list[Json] = []
        for variant, name, fill in self._variants():
            if years := variant.statistics.calendar_years():
                hovers = [f"{name} <b>{change(r.value)}</b><br>{r.first} to {r.last}" for r in years.values()]
                bars = {"x": list(years), "y": [float(each.value) for each in years.values()]}
                traces.append(
                    {"type": "bar", "hoverinfo": "text", "hovertext": hovers, "marker": {"color": fill}} | bars
                )
        axis = {"dtick": 1 + len(self._contents.years) // 13, "tickformat": "d", "ticks": ""}
        return figure(traces, axis, _PERCENT_AXIS, bargap=0.35)

    def drawdown(self) -> Json:
        traces: list[Json] = []
        for variant, name, stroke in self._variants():
            values = variant.statistics.drawdowns
            trace = line(variant.dates, values, [f"{name} <b>{percent(x)}</b>" for x in values], stroke, width=1.2)
            traces.append(trace if traces else filled(trace))
        has_fallen = any(any(variant.statistics.drawdowns) for variant in self._contents.variants)
        return figure(traces if has_fallen else [], self._time, _FROM_ZERO)

    def volatility(self) -> Json:
        traces: list[Json] = []
        for variant, name, stroke in self._variants():
            if rolling := variant.statistics.rolling_volatility(ROLLING_RETURNS):
                hovers = [f"{name} <b>{percent(each)}</b>" for each in rolling.values()]
                traces.append(line(list(rolling), rolling.values(), hovers, stroke, width=1.4))
        return figure(traces, self._time, _FROM_ZERO)

    def exposure(self) -> Json:
        traces: list[Json] = []
        for variant, name, stroke in self._variants():
            if values := variant.exposures:
                hovers = [f"{name} <b>{percent(each)}</b>" for each in values]
                trace = line(variant.dates, values, hovers, stroke, width=1.2, shape="hv")
                traces.append(trace if traces else filled(trace))
        return figure(traces, self._time, _FROM_ZERO)

    def measured_volatility(self) -> Json:
        traces: list[Json] = []
        for variant, name, stroke in self._variants():
            if variant.exposures:
                days, values = variant.dates, variant.measured_volatilities
                targets = [variant.risk_control_on(day).target for day in days]
                traces += [
                    line(days, values, [f"{name} <b>{percent(each)}</b>" for each in values], stroke, width=1.2),
                    line(days, targets, [f"target {percent(x)}" for x in targets], MUTED, dash="dash", shape="hv"),
                ]
        return figure(traces, self._time, _FROM_ZERO)

    def weights(self) -> Json:
        components = self._contents.components
        weights = [float(each.weight) for each in components]
        trace = {
            "type": "treemap",
            "ids": [f"c{number}" for number in range(len(components))],
            "parents": [""] * len(components),
            "labels": [label(each.instrument) for each in components],
            "values": weights,
            "text": [
                f"{label(each.instrument)}<br>{percent(each.weight)}" if each.weight >= _LEAST_LABELLED else ""
                for each in components
            ],
            "textinfo": "text",
            "hoverinfo": "text",
            "hovertext": [
                "<br>".join(
                    [paragraph(text) for text in (each.instrument, each.row.name) if text]
                    + [f"<b>{percent(each.weight, 4)}</b>"]
                )
                for each in components
            ],
            "marker": {
                "colors": weights,
                "colorscale": [[0, "#e9f0f8"], [1, "#9dbde0"]],
                "cmin": 0.9 * weights[-1],
                "cmax": weights[0],
                "line": {"color": "#fff", "width": 2 if len(components) < 100 else 1},
                "pad": dict.fromkeys("tlrb", 0),
            },
            "textfont": {"color": INK, "size": 12},
            "textposition": "middle center",
            "tiling": {"pad": 0},
            "pathbar": {"visible": False},
        }
        margin = dict.fromkeys("tlrb", 0)
        return figure([trace], margin=margin, hovermode="closest", uniformtext={"minsize": 9, "mode": "hide"})
