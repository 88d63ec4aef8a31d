"""``hapuav compare --resume``. The folder says what code is needed, and the user names it again."""

from pathlib import Path
from typing import Any

from ..envs import Task, is_own_part
from ..errors import InputError
from ..evaluation.jobs import Comparison
from ..evaluation.progress import Progress, ResumePlan
from ..evaluation.resolve import resolve
from ..evaluation.sources import address_of, runs_code
from ..rewards import REWARDS
from . import options


def resumed_comparison(
    folder: Path,
    policies: list[str],
    env: str | None,
    settings: dict[str, Any],
    measures: dict[str, str],
    sweep: dict[str, list[Any]] | None,
) -> Comparison:
    """The folder's comparison, with the code that the other arguments bring."""
    plan = Progress(folder).plan()
    record, stored = plan.record, plan.record.task
    if None in plan.addresses.values() or (stored["given_users"] and not plan.users_file):
        raise InputError(f"{folder} needs objects from Python; call evaluate with resume=True")
    if env is not None:
        settings = _code_of_id(env, stored["env_id"]) | settings
    typed = [address_of(policy) for policy in policies]
    known = [address for seeds in plan.addresses.values() for address in seeds or []]
    for policy, address in zip(policies, typed, strict=True):
        if address not in known:
            raise InputError(f"--resume goes on as the work began, and that was without {policy}")

    missing = [address for address in known if runs_code(address) and address not in typed]
    missing += _missing_options(plan, settings, measures, sweep)
    if missing:
        raise InputError(
            f"{folder} needs your own code, which a stored file never runs; name it again with "
            f"{' '.join(missing)}, or call evaluate with resume=True"
        )
    if sweep is None and record.sweep is not None:
        sweep = {record.sweep: [case.value for case in record.cases]}
    scenario = stored["scenario"] | settings
    steps = scenario.pop("max_episode_steps", stored["max_episode_steps"])
    given_again = stored | {"scenario": scenario, "max_episode_steps": steps}
    task = Task.from_record(given_again, _users(plan, folder))
    return resolve(
        plan.addresses,
        task,
        episodes=record.episodes,
        seed=record.seed,
        against=record.against,
        sweep=sweep,
        optimum=record.optimum,
        measures={own.name: own.source for own in record.measures} | measures,
        rank_by=record.rank_by,
        resumed=record,
    )


def _code_of_id(env: str, began_with: str) -> dict[str, Any]:
    """Register the id again, and return the functions that it sets."""
    if env.rpartition(":")[2] != began_with:
        raise InputError(f"--resume goes on as the work began, and that was on {began_with}")
    task = Task.of(env)
    if task.is_custom:  # It is made through its registration, which brings them.
        return {}
    return {name: value for name, value in task.scenario if callable(value)}


def _missing_options(
    plan: ResumePlan, settings: dict[str, Any], measures: dict[str, str], sweep: Any
) -> list[str]:
    record, missing = plan.record, []
    of_its_id = _registered_code(record.task)
    for name, value in record.task["scenario"].items():
        if is_own_part(value) and name not in settings and name not in of_its_id:
            missing.append(f"--set {name}={_as_reference(value)}")
    for own in record.measures:
        if own.source not in REWARDS and own.name not in measures:
            missing.append(f"--measure {own.name}={_as_reference(own.source)}")
    values = [case.value for case in record.cases]
    if sweep is None and any(map(is_own_part, values)):
        written = (_as_reference(value) if is_own_part(value) else str(value) for value in values)
        missing.append(f"--sweep {record.sweep}={','.join(written)}")
    return missing


def _registered_code(stored: dict[str, Any]) -> list[str]:
    """The settings that a subclass or a wrapped id fills with functions of its own."""
    if not stored.get("custom"):
        return []
    task = Task.from_record(stored | {"scenario": {}}, None)
    return [name for name, value in task.scenario if callable(value)]


def _as_reference(stored: str) -> str:
    """``FILE.py:spread``, for ``<mine.spread>``."""
    return "FILE.py:" + stored.strip("<>").rpartition(".")[2]


def _users(plan: ResumePlan, folder: Path) -> Any:
    if plan.users_file is None:
        return None
    path = Path(plan.users_file.path)
    users = options.users_from(path, plan.users_file.options)
    if users is None or len(users) != plan.record.task["given_users"]:
        raise InputError(f"cannot resume {folder}: the users in {path} have changed")
    return users
