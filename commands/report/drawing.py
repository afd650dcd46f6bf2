"""The parts that Plotly figures are made of. Floats only place things; every figure that is read is text."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from html import escape
from textwrap import wrap
from typing import Any

Json = dict[str, Any]

COLOURS = ("#1d4e89", "#d9822b", "#1b8a7a", "#8e5aa8", "#b5475b", "#6b7f2a", "#3a9ad1", "#7a6a58")
INK, MUTED, GRID, RED, AMBER = "#16202e", "#5b6676", "#e8ebf0", "#b42335", "#a86400"
FONT = 'Inter, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'

MOST_MARKERS = 150
_HOVER_WIDTH, _HOVER_LINES = 36, 5


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def label(text: str, width: int = 24) -> str:
    """Plotly reads tags and entities in its texts, so users' text is escaped for it as well."""
    return escape(text if len(text) <= width else text[: width - 1] + "…", quote=False)


def paragraph(text: str) -> str:
    """Narrow enough for a phone."""
    lines = wrap(text, _HOVER_WIDTH, max_lines=_HOVER_LINES, placeholder=" …")
    return "<br>".join(escape(line, quote=False) for line in lines)


def scatter(days: Iterable[date], values: Iterable[Decimal], hovers: Sequence[str] | None, **style: object) -> Json:
    """Hover texts are plain texts and never templates, in which users' text could name a variable."""
    trace: Json = {"type": "scatter", "x": list(map(str, days)), "y": [float(f"{each:.9e}") for each in values]}
    trace["cliponaxis"] = False
    return trace | ({"hoverinfo": "text", "hovertext": list(hovers)} if hovers else {"hoverinfo": "skip"}) | style


def line(days: Sequence[date], values: Iterable[Decimal], hovers: Sequence[str], stroke: str, **style: object) -> Json:
    mode = "lines" if len(days) > 30 else "lines+markers"
    return scatter(days, values, hovers, mode=mode, line={"color": stroke, "width": 1.6, **style}, marker={"size": 5})


def dots(days: Sequence[date], values: Iterable[Decimal], hovers: Sequence[str], fill: str, size: int) -> Json:
    """Many become a dotted line: each dot is an element, and thousands of them slow a browser down."""
    if len(days) > MOST_MARKERS:
        return line(days, values, hovers, fill, width=1, dash="2px,2px")
    return scatter(days, values, hovers, mode="markers", marker={"color": fill, "size": size})


def filled(trace: Json) -> Json:
    return trace | {"fill": "tozeroy", "fillcolor": trace["line"]["color"] + "1f"}


def band(first: date, last: date, fill: str) -> Json:
    edges = {"x0": str(first), "x1": str(last), "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", "layer": "below", "fillcolor": fill, "line": {"width": 0}, **edges}


def figure(traces: list[Json], x: Json | None = None, y: Json | None = None, **more: object) -> Json:
    axis = {"gridcolor": GRID, "linecolor": "#c9cfd8", "zerolinecolor": "#aab2bf", "automargin": True}
    layout = {
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "margin": {"l": 8, "r": 14, "t": 10, "b": 8},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "showlegend": False,
        "hovermode": "x",
        "hoverdistance": -1,
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": "#c9cfd8", "align": "left", "font": {"color": INK}},
        "xaxis": axis | {"showgrid": False, "showline": True, "ticks": "outside", "tickcolor": "#c9cfd8"} | (x or {}),
        "yaxis": axis | {"ticklabelstandoff": 6, "exponentformat": "none"} | (y or {}),
    }
    return {"data": traces, "layout": layout | more}


def time_axis(first: date, last: date) -> Json:
    axis: Json = {"type": "date", "hoverformat": "%Y-%m-%d"}
    if (last - first).days < 14:
        # Left to itself, the axis would count hours.
        return axis | {"dtick": 86_400_000 * (1 + (last - first).days // 5), "tickformat": "%Y-%m-%d"}
    return axis | {"range": [str(first), str(last)]}
