"""HTML pages, without scripts or a network. A comparison's needs no other file either."""

from base64 import b64encode
from html import escape

from ..errors import one_line
from ..scenario import Scenario, to_record
from ..scoring.records import Record
from .leaderboard import headline, show_value
from .tables import Table, as_html

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100% }
.table { overflow-x: auto; margin: 1.5rem 0 }
table { border-collapse: collapse; width: 100% }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem }
th, td { text-align: left; padding: .25rem .7rem; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #888; font-weight: 500; vertical-align: bottom }
td { overflow-wrap: break-word; max-width: 24rem }
td.number { white-space: nowrap; font-variant-numeric: tabular-nums }
.number { text-align: right }
summary { cursor: pointer }
"""
_POLICY = "default-src 'none'; img-src data: 'self' file:; style-src 'unsafe-inline'"


def page(title: str, parts: list[str]) -> str:
    """A whole page from its title as text and its parts as HTML."""
    title = escape(one_line(title))
    head = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
    ]
    return "\n".join([*head, *parts, "</body>\n</html>\n"])


def paragraph(text: str) -> str:
    """Text as HTML."""
    return f"<p>{escape(one_line(text))}</p>"


def image(png: bytes) -> str:
    """A picture that needs no file."""
    return (
        f'<img alt="A plot of the results" src="data:image/png;base64,{b64encode(png).decode()}">'
    )


def comparison_page(
    record: Record, tables: list[Table], notes: list[str], pngs: list[bytes]
) -> str:
    """The plots, the tables, their notes and the settings."""
    *main, every = map(as_html, _settings_tables(record))
    first, *others = map(image, pngs)
    every = f"<details><summary>Every setting of the scenario</summary>{every}</details>"
    parts = [first, *map(paragraph, notes), *map(as_html, tables), *others, "<h2>Settings</h2>"]
    return page(f"Comparison on {headline(record)}", [*parts, *main, every])


def _settings_tables(record: Record) -> list[Table]:
    def pairs(title: str, values: dict[str, object]) -> Table:
        rows = [[name, show_value(value)] for name, value in values.items()]
        return Table(title, ["name", "value"], rows, text_columns=2)

    scenario, defaults = dict(record.task["scenario"]), to_record(Scenario())
    run = {name: value for name, value in record.task.items() if name != "scenario"}
    run |= {"episodes": record.episodes, "seed": record.seed, "against": record.against}
    run |= {name: value for name, value in scenario.items() if value != defaults.get(name)}
    if record.rank_by:
        run["rank_by"] = record.rank_by
    if record.sweep:
        run[record.sweep] = ", ".join(show_value(case.value) for case in record.cases)
        scenario[record.sweep] = run[record.sweep]
    policies = [
        [
            entry.label,
            ", ".join(dict.fromkeys(entry.sources)),
            ", ".join(f"{name}={show_value(value)}" for name, value in entry.settings.items()),
            ", ".join(digest[:12] for digest in dict.fromkeys(entry.weights_sha256) if digest),
        ]
        for entry in record.cases[0].entries
    ]
    measures = [[m.name, m.source, m.aggregate, m.better, m.unit] for m in record.measures]
    header = ["measure", "source", "over the steps", "better", "unit"]
    return [
        pairs("The comparison, and the settings that differ from the paper preset", run),
        Table("Policies", ["policy", "source", "own settings", "weights' digest"], policies, 4),
        *([Table("Own measures", header, measures, len(header))] if measures else []),
        pairs("Package versions", dict(record.versions)),
        pairs("Scenario", scenario),
    ]
