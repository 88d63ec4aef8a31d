"""Colours, markers and figures. Nothing here uses pyplot, or leaves a global setting changed."""

import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..errors import one_line
from ..utils.files import atomic

# Okabe and Ito's palette, then Tol's muted one: both are safe for colour-blind readers.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#332288",
    "#882255",
    "#999933",
    "#44AA99",
)
HAP_COLOUR = "#999999"
SCREEN_DPI = 150
_TRUETYPE = 42  # Matplotlib's default is Type 3, which IEEE and ACM refuse.

_POLICIES = {
    "ppo": ("#D55E00", "o"),
    "ppo-sites": ("#AA4499", "8"),
    "patrol": ("#117733", "p"),
    "rollout": ("#44AA99", "H"),
    "scripted": ("#661100", "d"),
    "ga": ("#0072B2", "s"),
    "pso": ("#56B4E9", "D"),
    "exhaustive": ("#009E73", "^"),
    "kmeans": ("#E69F00", "v"),
    "best-snr": ("#CC79A7", "P"),
    "random": ("#882255", "X"),
    "local-search": ("#332288", "<"),
    "hover": ("#999933", ">"),
    "hap-only": (HAP_COLOUR, "h"),
    "optimum": ("#000000", "*"),
}
_OTHER_COLOURS = ("#44AA99", "#AA4499", "#117733", "#CC6677", "#661100", "#6699CC")
_OTHER_MARKERS = "opdH8"
_SPARE_MARKERS = tuple("os^DvPX*<>pdHh")
_LOOK_ALIKE = ("opHh8", "dD")  # at a printed size

Styles = dict[str, dict[str, Any]]


def policy_style(name: str) -> dict[str, Any]:
    """A policy's ``color`` and ``marker``, the same in every figure. Options change the marker."""
    if name in _POLICIES:
        return dict(zip(("color", "marker"), _POLICIES[name], strict=True))
    number, family = zlib.crc32(name.encode()), name.partition(":")[0]
    other = _OTHER_COLOURS[number % len(_OTHER_COLOURS)]
    colour = _POLICIES[family][0] if family in _POLICIES else other
    return {"color": colour, "marker": _OTHER_MARKERS[number % len(_OTHER_MARKERS)]}


def policy_styles(names: list[str]) -> Styles:
    """For one figure: each policy's style, changed where another has it, and dashes of its own."""
    styles: Styles = {}
    for number, name in enumerate(sorted(names, key=lambda name: (name not in _POLICIES, name))):
        style = policy_style(name)
        colours = [other["color"] for other in styles.values()]
        markers = [other["marker"] for other in styles.values()]
        style["color"] = min((style["color"], *_OTHER_COLOURS, *PALETTE), key=colours.count)
        style["marker"] = _most_distinct((style["marker"], *_SPARE_MARKERS), markers)
        dots, dash = divmod(number, 3)
        pattern = (2.5, 4, 8)[dash], 1.5, *(1, 1.5) * dots
        styles[name] = style | {"linestyle": (0, pattern) if number else "-"}
    return styles


def _most_distinct(markers: tuple[str, ...], taken: list[str]) -> str:
    """The first of the markers that is least like those taken."""

    def likeness(marker: str) -> tuple[int, int]:
        alike = next((group for group in _LOOK_ALIKE if marker in group), marker)
        return taken.count(marker), sum(other in alike for other in taken)

    return min(markers, key=likeness)


def plain(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return one_line(text).replace("$", r"\$")


class PaperFigure(Figure):
    """A Matplotlib figure that embeds its fonts as TrueType, and shows itself in a notebook."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save it, as ``matplotlib.figure.Figure.savefig`` does."""
        with rc_context({"pdf.fonttype": _TRUETYPE, "ps.fonttype": _TRUETYPE}):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        return as_png(self, SCREEN_DPI)


def new_figure(width_in: float, height_in: float) -> Figure:
    """A figure that needs no display."""
    figure = PaperFigure(figsize=(width_in, height_in), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def tidy(axes: Axes) -> None:
    """A light grid and no box."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#E6E6E6", linewidth=0.6)
    axes.set_axisbelow(True)


@contextmanager
def _any_script() -> Iterator[None]:
    """A label may be in a script that the font lacks. It then shows boxes, and needs no warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def as_png(figure: Figure, dpi: int = 90) -> bytes:
    """For a notebook."""
    with io.BytesIO() as stream, _any_script():
        figure.savefig(stream, format="png", dpi=dpi)
        return stream.getvalue()


def save_figure(figure: Figure, *paths: Path, dpi: int = SCREEN_DPI) -> None:
    """Write a finished figure atomically.

    Args:
        figure: It is laid out once, for all the files.
        *paths: The suffix of each gives its format.
        dpi: The resolution of a PNG.
    """
    with _any_script():
        figure.set_dpi(dpi)
        if engine := figure.get_layout_engine():  # It would run again for every file.
            engine.execute(figure)
            # None is the quicker, but stands for a tight layout if the user's settings say so.
            figure.set_layout_engine("none" if rcParams["figure.autolayout"] else None)
        for path in paths:
            with atomic(path) as partial:
                figure.savefig(partial, dpi=dpi)
