"""HTML pages, without scripts or a network. A comparison's needs no other file either."""

from base64 import b64encode
from html import escape
from typing import NamedTuple

from ..errors import one_line
from ..scenario import Scenario, to_record
from ..scoring.records import Record
from .leaderboard import headline, show_value
from .tables import Table, as_html

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: clamp(1.3rem, 4vw, 2rem); line-height: 1.2 }
h1, p, caption, figcaption { overflow-wrap: anywhere }
img { max-width: 100% }
figure { margin: 1.5rem 0 }
figure div { overflow-x: auto }
figcaption { padding-bottom: .3rem }
.narrow { display: none; color: #555 }
.table { overflow-x: auto; margin: 1.5rem 0 }
table { border-collapse: collapse; width: 100% }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem }
th, td { text-align: left; padding: .25rem .7rem; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #888; font-weight: 500; vertical-align: bottom }
td { overflow-wrap: break-word; max-width: 24rem }
td.number { white-space: nowrap; font-variant-numeric: tabular-nums }
.number { text-align: right }
summary { cursor: pointer }
@media (max-width: 40rem) {
  body { margin: 1rem auto; padding: 0 .6rem }
  .narrow { display: block }
  table { font-size: 13px }
  th, td { padding: .25rem .35rem }
  td { max-width: 11rem }
  caption { position: sticky; left: 0; max-width: 92vw }
}
"""
_POLICY = "default-src 'none'; img-src data: 'self' file:; style-src 'unsafe-inline'"


_PIXELS_AN_INCH, _LEAST_PIXELS_AN_INCH = 140, 75  # Below the least, a figure's text is too small.


class Picture(NamedTuple):
    """A figure for a page."""

    png: bytes
    width_in: float
    caption: str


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


def image(png: bytes, words: str = "A plot of the results", style: str = "") -> str:
    """A picture that needs no file. ``words`` stand in for it where it cannot be seen."""
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<img alt="{escape(words)}" style="{style}" src="{source}">'


def _figure(picture: Picture) -> str:
    """On a narrow screen it scrolls sideways, rather than shrink until nobody can read it."""
    width_px = _PIXELS_AN_INCH * picture.width_in
    least_px = min(_LEAST_PIXELS_AN_INCH * picture.width_in, 900)
    style = f"width:{width_px:.0f}px;min-width:{least_px:.0f}px"
    shown = image(picture.png, picture.caption, style)
    return f"<figure><figcaption>{escape(picture.caption)}</figcaption><div>{shown}</div></figure>"


def comparison_page(
    record: Record,
    main_tables: list[Table],
    all_tables: list[Table],
    notes: list[str],
    pictures: list[Picture],
) -> str:
    """The main tables, the first picture and the notes; then all the rest, and the settings."""
    figures = [_figure(picture) for picture in pictures]
    *settings, scenario = map(as_html, _settings_tables(record))
    parts = [
        '<p class="narrow">Wide tables and figures scroll sideways.</p>',
        *map(as_html, main_tables),
        *figures[:1],
        *map(paragraph, notes),
        "<h2>Figures</h2>",
        *figures[1:],
        "<h2>All tables</h2>",
        *map(as_html, all_tables),
        "<h2>Settings</h2>",
        *settings,
        f"<details><summary>Every setting of the scenario</summary>{scenario}</details>",
    ]
    return page(f"Comparison on {headline(record)}", parts)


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
