"""Fills the templates, and puts the script, the style and the charts' data into the one page."""

import shlex
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from commands.report import phrases
from commands.report.agenda import TIMELINE_LABELS, Agenda
from commands.report.charts import ROLLING_RETURNS, bands, charts
from commands.report.contents import Contents, mean
from commands.report.destination import SIGNATURE
from commands.report.drawing import colour
from commands.report.event_charts import KIND_COLOURS
from ledger.version import VERSION
from ledger.wording import counted, named_positions
from projections.performance import months_before

_WORDINGS = ("change", "digits", "figure", "moment", "percent", "recipe", "signed")


def page(contents: Contents) -> str:
    """It holds no time of its own, so the same position gives the same bytes."""
    agenda, scripts = Agenda(contents.timeline), [get_plotlyjs(), _asset("report.js")]
    template = _environment().get_template("report.html")
    return SIGNATURE + template.render(
        report=contents,
        agenda=agenda,
        charts=charts(contents),
        bands=bands(contents),
        command=_command(contents),
        policy=_policy(scripts),
        scripts=[Markup(script) for script in scripts],
        style=Markup(_asset("report.css")),
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update({name: getattr(phrases, name) for name in _WORDINGS})
    environment.filters.update(counted=counted, positions=named_positions, mean=mean, months_before=months_before)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(
        colour=colour,
        kinds=TIMELINE_LABELS,
        kind_colours=KIND_COLOURS,
        rolling_returns=ROLLING_RETURNS,
        version=VERSION,
    )
    return environment


def _asset(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _policy(scripts: list[str]) -> str:
    """Only these scripts run, and nothing is fetched. Plotly sets its styles inline."""
    hashes = " ".join(f"'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'" for script in scripts)
    return (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def _command(contents: Contents) -> str:
    options = {"--from": contents.start, "--to": contents.end, "--known-at": contents.facts.position}
    words = [word for flag, value in options.items() if value for word in (flag, str(value))]
    words += ["--for-clients"] if contents.for_clients else []
    index = contents.inputs.id
    arguments = [*words, "--", index] if index.startswith("-") else [index, *words]
    return shlex.join(["indexledger", "report", *arguments])
