"""The CDF of the users' rates or delays under each policy, as a figure and as rows."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ..drawing.panels import panels
from ..drawing.style import policy_styles, tidy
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
    lines: dict[str, Artist] = {}
    with panels(len(cases), ax, aspect=0.72 if len(cases) == 1 else 0.85) as page:
        for axes, shown, key in zip(page.axes, cases, keys, strict=True):
            for number, policy in enumerate(shown.policies):
                if quantiles := _quantiles(policy, key):
                    # The marks are staggered, so that lines that coincide still show theirs.
                    first_mark = _MARK_EVERY * (2 * number + 1) // (2 * len(shown.policies))
                    (lines[policy.label],) = axes.plot(
                        quantiles,
                        SHARES,
                        label=folded(policy.label),
                        linewidth=1.1,
                        markevery=(first_mark, _MARK_EVERY),
                        markersize=4,
                        markerfacecolor="white",
                        **styles[policy.entry.label],
                    )
            axes.set(xlabel=USER_MEASURES[key].title, ylabel="CDF", ylim=(0, 1.01))
            if shown.heading:
                axes.set_title(folded(shown.heading))
            tidy(axes)
        for key in set(keys):
            _share_a_scale([axes for axes, own in zip(page.axes, keys, strict=True) if own == key])
        if lines:
            page.add_legend(list(lines.values()), [folded(label) for label in lines])
    return page.figure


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


def _share_a_scale(all_axes: list[Axes]) -> None:
    """Give panels of one measure the same x axis: a logarithmic one, if the values spread far."""
    for axes in all_axes[1:]:
        if not axes.get_shared_x_axes().get_siblings(axes)[1:]:  # The user may have joined them.
            axes.sharex(all_axes[0])
    curves = [np.asarray(line.get_xdata()) for axes in all_axes for line in axes.lines]
    span = _span(np.concatenate(curves)) if curves else 1
    if span > _WIDE_SPAN:
        for axes in all_axes:
            axes.set_xscale("log")
            if span < _FEW_DECADES:
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
    all_axes[0].autoscale(axis="x")


def _span(values: Floats) -> float:
    """The largest over the smallest. With a zero, which no logarithmic axis shows, it is 1."""
    return float(values.max() / values.min()) if values.min() > 0 else 1.0
