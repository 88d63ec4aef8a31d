"""The CDF of the users' rates or delays under each policy, as a figure and as rows."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ..drawing.panels import panels
from ..drawing.style import Styles, policy_styles, tidy
from ..errors import InputError, among
from ..scoring.distributions import SHARES, USER_MEASURES
from ..scoring.ranking import task_score
from ..scoring.records import Record
from ..scoring.summary import Row
from ..utils.arrays import Floats
from .labels import folded
from .selection import Shown, ShownCase

NO_CDF = (
    "there is no CDF, as an earlier release played these episodes and did not store each user's "
    "rate; run the comparison again"
)
_WIDE_SPAN = 30  # The axis is logarithmic if the values span more than this factor.
_FEW_DECADES = 1000  # Under this span, its ticks are 1, 3, 10, 30 and so on.
_MARK_EVERY = 40  # quantiles
_LINE: dict[str, Any] = {"linewidth": 1.1, "markersize": 4, "markerfacecolor": "white"}


def has_distributions(record: Record) -> bool:
    """Whether the comparison stored them. Earlier releases did not."""
    return all(entry.distributions is not None for entry in record.entries)


def cdf_rows(record: Record, cases: list[ShownCase]) -> list[Row]:
    """A row for each case, policy and share of the users, with each user measure's quantile."""
    if not has_distributions(record):
        raise InputError(NO_CDF)
    rows = []
    for shown in cases:
        for policy in shown.policies:
            quantiles = {key: _quantiles(policy, key) for key in USER_MEASURES}
            for index, share in enumerate(SHARES.tolist()):
                row = {"policy": policy.entry.label, **shown.swept, "share": share}
                for key, values in quantiles.items():
                    row[key] = values[index] if values else None
                rows.append(row)
    return rows


def draw_cdfs(
    record: Record, cases: list[ShownCase], of: str | None = None, ax: Any = None
) -> Figure:
    """A panel for each case, with a line for each policy. ``Results.plot_cdf`` has the details."""
    if not has_distributions(record):
        raise InputError(NO_CDF)
    if of is not None:
        _check_measure(of, cases)
    keys = [of or _usual_measure(record, shown) for shown in cases]
    styles = policy_styles([entry.label for entry in record.cases[0].entries])
    lines: dict[str, Artist] = {}  # by label
    with panels(len(cases), ax, aspect=0.72 if len(cases) == 1 else 0.85) as page:
        for axes, shown, key in zip(page.axes, cases, keys, strict=True):
            lines |= _draw_panel(axes, shown, key, styles)
        for key in set(keys):
            alike = [number for number, own in enumerate(keys) if own == key]
            curves = [_quantiles(policy, key) for n in alike for policy in cases[n].policies]
            _share_a_scale([page.axes[n] for n in alike], np.concatenate(curves))
        if lines:
            page.add_legend(list(lines.values()), [folded(label) for label in lines])
    return page.figure


def _draw_panel(axes: Axes, shown: ShownCase, key: str, styles: Styles) -> dict[str, Artist]:
    """Draw one case's curves, and return them by label."""
    lines: dict[str, Artist] = {}
    for number, policy in enumerate(shown.policies):
        if quantiles := _quantiles(policy, key):
            # The marks are staggered, so that lines that coincide still show theirs.
            first_mark = int(_MARK_EVERY * (number + 0.5) / len(shown.policies))
            style = _LINE | styles[policy.entry.label]
            style["markevery"] = first_mark, _MARK_EVERY
            (line,) = axes.plot(quantiles, SHARES, label=folded(policy.label), **style)
            lines[policy.label] = line
    axes.set(xlabel=USER_MEASURES[key].title, ylabel="CDF", ylim=(0, 1.01))
    if not lines:
        axes.text(0.5, 0.5, "no user has a value", ha="center", transform=axes.transAxes)
        axes.set_xticks([])
    if shown.heading:
        axes.set_title(folded(shown.heading))
    tidy(axes)
    return lines


def _quantiles(policy: Shown, key: str) -> list[float]:
    """Empty if none of its users has a value."""
    distribution = (policy.entry.distributions or {}).get(key)
    return distribution.quantiles if distribution else []


def _check_measure(key: Any, cases: list[ShownCase]) -> None:
    if not isinstance(key, str) or key not in USER_MEASURES:
        raise InputError(f"of={key!r} is no measure of a user; {among(str(key), USER_MEASURES)}")
    if not any(_quantiles(policy, key) for shown in cases for policy in shown.policies):
        cause = "a delay needs traffic" if key == "delay_s" else "nobody was present"
        raise InputError(f"no user has a value of {key}: {cause}")


def _usual_measure(record: Record, shown: ShownCase) -> str:
    """The delay where there is one; or else the rate over the time that the task scores."""
    if any(_quantiles(policy, "delay_s") for policy in shown.policies):
        return "delay_s"
    return "final_rate_mbps" if task_score(record).key == "final_mbps" else "mean_rate_mbps"


def _share_a_scale(all_axes: list[Axes], values: Floats) -> None:
    """Give panels of one measure the same x axis: a logarithmic one, if the values spread far."""
    first, *others = all_axes
    for axes in others:
        is_shared_already = len(axes.get_shared_x_axes().get_siblings(axes)) > 1
        if not is_shared_already:
            axes.sharex(first)
    can_be_logarithmic = len(values) > 0 and values.min() > 0
    span = values.max() / values.min() if can_be_logarithmic else 1
    if span > _WIDE_SPAN:
        for axes in all_axes:
            axes.set_xscale("log")
            if span < _FEW_DECADES:
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
    first.autoscale_view()
