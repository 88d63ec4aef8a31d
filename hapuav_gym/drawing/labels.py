"""Labels on a map that do not print over each other."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ..utils.arrays import Floats

_MARK_PT, _MARGIN_PT = 7.0, 1.0
_DISTANCES_PT = (10, 20, 32, 46, 62)
_DIRECTIONS = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))


def separate_labels(axes: Axes) -> None:
    """Move each label that covers an earlier one, or a mark such as a UAV's, to a free place.

    Call it when the figure is complete. A label that moves gets a line to its point, and one
    that finds no room stays.
    """
    if axes.figure.get_layout_engine():
        axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    else:
        axes.apply_aspect()  # Nothing else moves the axes, and a video's frames should be quick.
    pixels_per_pt = axes.figure.dpi / 72
    reach = _MARK_PT * pixels_per_pt
    taken = [
        Bbox([point - reach, point + reach])
        for marks in axes.lines
        if marks.get_marker() != "None"
        for point in marks.get_transform().transform(marks.get_xydata())
    ]
    labels = [text for text in axes.texts if isinstance(text, Annotation) and text.get_text()]
    for label in labels:
        box = label.get_window_extent().padded(_MARGIN_PT * pixels_per_pt)
        if label.xycoords == "data" and not _is_free(box, taken, axes):
            point = axes.transData.transform(label.xy)
            for other in _places_around(point, box, pixels_per_pt):
                if _is_free(other, taken, axes):
                    label.xyann = tuple(label.xyann + (other.p0 - box.p0) / pixels_per_pt)
                    nearest = np.clip(point, other.p0, other.p1)
                    _draw_line(axes, label, (nearest - point) / pixels_per_pt)
                    box = other
                    break
        label.set_in_layout(False)
        taken.append(box)


def _is_free(box: Bbox, taken: list[Bbox], axes: Axes) -> bool:
    inside = axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1)
    return inside and not box.count_overlaps(taken)


def _places_around(point: Floats, box: Bbox, pixels_per_pt: float) -> Iterator[Bbox]:
    """Boxes of this size round the point, the nearest first."""
    half = np.array(box.size) / 2
    for distance_pt in _DISTANCES_PT:
        for direction in _DIRECTIONS:
            middle = point + np.multiply(direction, distance_pt * pixels_per_pt + half)
            yield Bbox([middle - half, middle + half])


def _draw_line(axes: Axes, label: Annotation, offset_pt: Floats) -> None:
    line = {"arrowstyle": "-", "linewidth": 0.6, "color": "#555555", "shrinkA": 0}
    axes.annotate("", label.xy, tuple(offset_pt), textcoords="offset points", arrowprops=line)
