"""Which measures a comparison has, which of them lead, and which one ranks its policies."""

import math

import numpy as np

from ..errors import InputError, among
from ..models.objectives import OBJECTIVES, Conditions, Score
from .measures import MEASURES, OWN_REWARD, Measure
from .records import Record

_DIGITS, _MOST_DECIMALS = 4, 12


def task_score(record: Record) -> Score:
    """What the objective declares. Along a sweep of the objective, only the reward is common."""
    names = dict.fromkeys(c.task["scenario"].get("objective", "throughput") for c in record.cases)
    for name in names:
        if name not in OBJECTIVES:
            raise InputError(f"the objective {name!r} is unknown here; {among(name, OBJECTIVES)}")
    scores = [OBJECTIVES[name].score(_conditions(record)) for name in names]
    if len(scores) == 1:
        return scores[0]
    beside = [key for score in scores for key in (score.key, *score.beside)]
    return Score("mean_reward", "higher", tuple(beside))


def _conditions(record: Record) -> Conditions:
    """Each condition holds if it holds in any case of the comparison."""
    scenarios = [case.task["scenario"] for case in record.cases]
    return Conditions(
        users_move=any(case.users_move for case in record.cases),
        links_fade=any({s["hap_fading"], s["uav_fading"]} != {"none"} for s in scenarios),
        has_batteries=any(s["battery_wh"] for s in scenarios),
        has_traffic=any(s.get("traffic", "full-buffer") != "full-buffer" for s in scenarios),
        weighs_energy=any(s["energy_weight_mbps_per_w"] for s in scenarios),
    )


def measures_of(record: Record) -> dict[str, Measure]:
    """By key, the built-in measures and the user's own. The score and ``rank_by`` are paired."""
    table = dict(MEASURES)
    table[OWN_REWARD] = table[OWN_REWARD]._replace(decimals=_decimals(record, OWN_REWARD))
    for own in record.measures:
        decimals = _decimals(record, own.name)
        table[own.name] = Measure(
            own.name, own.name, own.unit, None, own.better, decimals, paired=True
        )
    score = task_score(record)
    table[score.key] = table[score.key]._replace(better=score.better, paired=True)
    if record.rank_by is not None:
        if record.rank_by not in table:
            raise InputError(f"rank_by={record.rank_by!r} is not among the comparison's measures")
        table[record.rank_by] = table[record.rank_by]._replace(paired=True)
    return table


def _decimals(record: Record, key: str) -> int:
    """An own measure may be of any size. These show four digits of its largest value."""
    sizes = [np.abs(entry.episodes[key]).max() for entry in record.entries if key in entry.episodes]
    largest = max(sizes, default=0.0) or 1.0
    return min(max(_DIGITS - 1 - math.floor(math.log10(largest)), 0), _MOST_DECIMALS)


def main_measures(record: Record) -> list[Measure]:
    """The one that ranks, the task's score, and what the user brought. Every plot shows them."""
    asked_for = {record.rank_by, task_score(record).key}
    ranked, *others = leading_measures(record)
    return [ranked, *(m for m in others if m.key in asked_for or m.how is None)]


def leading_measures(record: Record) -> list[Measure]:
    """The measures that the terminal shows. The first one ranks the policies."""
    score, table = task_score(record), measures_of(record)
    own_names = [own.name for own in record.measures]
    keys = [record.rank_by or score.key, score.key, OWN_REWARD, *own_names, *score.beside]
    stored = {key for entry in record.entries for key in entry.episodes}  # Old files lack some.
    return [table[key] for key in dict.fromkeys(keys) if key in stored or table[key].is_derived]
