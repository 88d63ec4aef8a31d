"""The numbers of a figure of learning curves: a band for each run, a level for each baseline."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hapuav_gym.common import Floats, InputError, among
from hapuav_gym.evaluation import MEASURES

from .. import runs
from ..runs import Measures
from ..training.scores import OWN_REWARD, curve_name
from .stored_run import StoredRun

Axis = Literal["env_steps", "seconds"]

_MOST_NAMED = 4  # of the settings in which tasks differ
_NOTABLY_SHORTER = 0.9


class Curve(NamedTuple):
    """One seed's validations."""

    x: Floats
    y: Floats


class Band(NamedTuple):
    """A run's seeds, at each point where one of them was validated."""

    label: str
    n_seeds: int
    x: Floats
    mean: Floats
    lowest: Floats
    highest: Floats


@dataclass(frozen=True)
class Chart:
    """All that is drawn. The notes say what a reader could otherwise get wrong."""

    axis: Axis
    key: str  # of the measure
    bands: list[Band]
    baselines: dict[str, float]
    notes: list[str]


def make_chart(labelled: dict[str, StoredRun], axis: Axis, measure: str | None = None) -> Chart:
    """The curves of these runs, in one measure: by default, their task's score."""
    stored = list(labelled.values())
    key = _choose_measure(stored, measure)
    bands, notes = [], []
    for label, each in labelled.items():
        curves = [_curve(each, seed, axis, key) for seed in each.validations]
        bands.append(band_over(label, curves))
        notes += [f"{label}: {note}" for note in _notes_on(each, curves, axis)]
    rewards = {each.run.task["scenario"].get("reward_fn") for each in stored}
    if key == OWN_REWARD and len(rewards) > 1:
        notes.append("The runs have different rewards, so no baselines are drawn.")
        return Chart(axis, key, bands, {}, notes)
    if differences := _differences(stored):
        notes.append(f"The runs' tasks differ in {differences}, so no baselines are drawn.")
        return Chart(axis, key, bands, {}, notes)
    layouts = [each.run.recipe.validation_layouts for each in stored]
    if len(set(layouts)) > 1:
        notes.append(
            f"The runs were validated on {min(layouts)} to {max(layouts)} layouts, which shifts "
            f"their scores. The baselines are those of {max(layouts)}."
        )
    widest = stored[layouts.index(max(layouts))]
    values = {name: _value(widest, m, key) for name, m in widest.references.baselines.items()}
    baselines = {name: value for name, value in values.items() if value is not None}
    return Chart(axis, key, bands, baselines, notes)


def band_over(label: str, curves: list[Curve]) -> Band:
    """Each seed is interpolated linearly at the others' points, as far as all of them reach."""
    x = np.unique(np.concatenate([curve.x for curve in curves]))
    x = x[(x >= max(curve.x[0] for curve in curves)) & (x <= min(curve.x[-1] for curve in curves))]
    if not x.size:
        raise InputError(f"the logs of the seeds of {label} have no stretch in common")
    y = np.array([np.interp(x, curve.x, curve.y) for curve in curves])
    return Band(label, len(curves), x, y.mean(axis=0), y.min(axis=0), y.max(axis=0))


def _choose_measure(stored: list[StoredRun], asked: str | None) -> str:
    if asked is None:
        scores = list(dict.fromkeys(each.criterion.key for each in stored))
        if len(scores) > 1:
            raise InputError(
                f"these runs are of different tasks, scored by {' and '.join(scores)}; "
                "draw them apart, or name one --measure for all"
            )
        return scores[0]
    for each in stored:
        logged = [one.measures for found in each.validations.values() for one in found]
        known = [key for key in MEASURES if any(_value(each, m, key) is not None for m in logged)]
        if asked not in known:
            raise InputError(f"{each.folder} has no curve of {asked!r}; {among(asked, known)}")
    return asked


def _value(stored: StoredRun, measures: Measures, key: str) -> float | None:
    if curve_name(key) in measures:
        return measures[curve_name(key)]
    is_mean_over_steps = key == stored.criterion.key and key in ("mean_mbps", "mean_reward")
    if is_mean_over_steps and "return" in measures:
        return stored.criterion.score(measures)
    return None


def _curve(stored: StoredRun, seed: int, axis: Axis, key: str) -> Curve:
    home = runs.seed_folder(stored.folder, seed)
    x, y = [], []
    for validation in stored.validations[seed]:
        value = _value(stored, validation.measures, key)
        if value is None:
            continue
        y.append(value)
        if axis == "env_steps":
            x.append(validation.steps / stored.steps_per_env_step)
        elif _has_seconds(stored):
            x.append(validation.seconds or 0.0)
        else:
            status = runs.fetch(home / runs.STATUS, runs.Status)
            x.append(validation.steps * status.seconds / max(status.steps, 1))
    if not x:
        raise InputError(f"{home} has no curve of {key!r}")
    return Curve(np.array(x), np.array(y))


def _has_seconds(stored: StoredRun) -> bool:
    return all(one.seconds is not None for found in stored.validations.values() for one in found)


def _notes_on(stored: StoredRun, curves: list[Curve], axis: Axis) -> list[str]:
    notes, run = [], stored.run
    if missing := [str(seed) for seed in run.seeds if seed not in stored.validations]:
        notes.append(f"there is no log of seed {', '.join(missing)}.")
    ends = [curve.x[-1] for curve in curves]
    if min(ends) < _NOTABLY_SHORTER * max(ends):
        notes.append("the curve ends where its shortest seed does.")
    if axis == "seconds" and not _has_seconds(stored):
        notes.append("its log has no seconds, so they follow from its mean speed.")
    if axis == "env_steps" and run.vary and stored.steps_per_env_step > 1:
        notes.append(f"its fleet varied, and {stored.steps_per_env_step} moves count as a step.")
    if axis == "env_steps" and run.recipe.stride > 1:
        notes.append(f"each of its steps lasted {run.recipe.stride} of the task's.")
    if run.task.get("custom"):
        notes.append(f"it was validated in {run.task['env_id']}, and baselines in the plain task.")
    return notes


def _differences(stored: list[StoredRun]) -> str:
    """The settings in which the runs' tasks differ, in words; empty if they are one task."""
    first = stored[0].world
    names = [name for name in first if any(each.world[name] != first[name] for each in stored)]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
