"""Figures at the size at which a two-column paper prints them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from .style import new_figure

PRINT_DPI = 300
_COLUMN_IN, _PAGE_IN = 3.5, 7.16  # IEEE's widths of one column, and of both
_MOST_ACROSS, _LARGEST_PANEL_IN = 3, 3.0
_TEXT_PT = 8
_LETTER_IN, _LINE_IN, _HANDLE_IN = 0.064, 0.17, 0.55  # for the room that a legend needs
_LEGEND: dict[str, Any] = {"handlelength": 3, "handletextpad": 0.5, "columnspacing": 1.2}


class Panels(NamedTuple):
    """The axes to draw in."""

    figure: Figure
    axes: list[Any]
    is_given: bool  # whether the user brought them

    def add_legend(self, handles: list[Artist], labels: list[str]) -> None:
        """Under our own panels, where it hides nothing; or in the first of the user's axes."""
        if self.is_given:
            self.axes[0].legend(handles, labels, **_LEGEND)
            return
        width_in, height_in = self.figure.get_size_inches()
        letters = max(len(line) for label in labels for line in label.split("\n"))
        most_across = max(int(width_in / (_HANDLE_IN + _LETTER_IN * letters)), 1)
        down = math.ceil(len(labels) / most_across)
        across = math.ceil(len(labels) / down)
        n_lines = down + math.ceil(sum(label.count("\n") for label in labels) / across)
        self.figure.set_size_inches(width_in, height_in + _LINE_IN * n_lines)
        self.figure.legend(
            handles, labels, loc="outside lower center", ncols=across, frameon=False, **_LEGEND
        )


@contextmanager
def panels(count: int, given: Any, *, aspect: float, in_3d: bool = False) -> Iterator[Panels]:
    """The user's axes, or else those of a new figure. Draw within the ``with`` block.

    A new figure has 8-point text. It is one column wide for one panel, and else two columns.

    Args:
        count: The number of panels.
        given: The user's axes, one for each panel; or None.
        aspect: A new panel's height over its width.
        in_3d: Whether the panels have three axes.

    Raises:
        InputError: ``given`` is not as many Matplotlib axes as there are panels.
    """
    if given is not None:
        axes = _checked(given, count, in_3d)
        yield Panels(axes[0].figure.figure, axes, is_given=True)  # A subfigure has one too.
        return
    down = math.ceil(count / _MOST_ACROSS)
    across = math.ceil(count / down)
    width_in = _COLUMN_IN if count == 1 else _PAGE_IN
    panel_in = _COLUMN_IN if count == 1 else min(width_in / across, _LARGEST_PANEL_IN)
    with rc_context({"font.size": _TEXT_PT, "axes.titlesize": _TEXT_PT, "axes.linewidth": 0.6}):
        figure = new_figure(width_in, down * panel_in * aspect)
        # The labels of 3D axes stand out further than the layout knows.
        figure.set_layout_engine("constrained", h_pad=0.08 if in_3d else 0.04, hspace=0.05)
        kind = "3d" if in_3d else None
        axes = [figure.add_subplot(down, across, n + 1, projection=kind) for n in range(count)]
        for each in axes:
            each.tick_params(labelsize=_TEXT_PT)  # Ticks are made later, when the figure is drawn.
        yield Panels(figure, axes, is_given=False)


def _checked(given: Any, count: int, in_3d: bool) -> list[Any]:
    axes = list(np.ravel(given))
    if not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax should be Matplotlib's axes, or a list of them, not {given!r}")
    if len(axes) != count:
        raise InputError(
            f"this figure has {count} panel{'s' * (count != 1)}, and ax has {len(axes)}; give "
            "axes for each, or choose fewer panels with the other arguments"
        )
    if any((each.name == "3d") != in_3d for each in axes):
        raise InputError("in_3d=True needs axes with projection='3d', and such axes need it")
    return axes
