"""Reads a report as its reader would."""

import json
from pathlib import Path

from lxml import html


def words(element):
    return " ".join(" ".join(element.itertext()).split())


class Page:
    def __init__(self, path):
        self.source = Path(path).read_text(encoding="utf-8")
        self.root = html.document_fromstring(self.source.encode(), html.HTMLParser(huge_tree=True))
        self.charts = json.loads(self.root.get_element_by_id("charts").text)

    def text(self, name):
        return words(self.root.get_element_by_id(name))

    def has(self, name):
        return self.root.get_element_by_id(name, None) is not None

    def rows(self, name):
        """By each row's first cell."""
        rows = ([words(cell) for cell in row] for row in self.root.get_element_by_id(name).xpath(".//tbody/tr"))
        return {first: rest for first, *rest in rows}

    def timeline(self, kind):
        """Oldest first: when, what and where."""
        entries = self.root.xpath(f"//li[@data-kind='{kind}']")
        return [(words(when), words(what), words(where)) for when, _, what, where in reversed(entries)]

    def hovers(self, chart, trace=0):
        drawn = self.charts[chart]["data"][trace]
        return dict(zip(drawn["x"], drawn["hovertext"], strict=True))


def report(operator, arguments="BASE"):
    path = operator.folder / "report.html"
    operator.run(f"report {arguments} --output {path}")
    return Page(path)
