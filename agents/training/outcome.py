"""What ``train`` leaves and says when it has finished."""

from pathlib import Path
from statistics import fmean
from textwrap import wrap

from hapuav_gym.common import InputError, warn
from hapuav_gym.evaluation import MEASURES
from hapuav_gym.reports import Table

from .. import runs
from ..curves.chart import make_chart
from ..curves.figure import check_replaceable, write_chart
from ..curves.logs import read_validations
from ..curves.stored_run import read_run
from ..runs import Measures, References, Run, Status
from .scores import OWN_REWARD, Criterion, curve_name

_HEADER_WIDTH = 10
_MOST_MEASURES = 4  # that fit 80 columns


def leave_curves(folder: Path, run: Run) -> bool:
    """Draw the run into its folder, and say whether that worked. The agents are safe either way."""
    try:
        check_replaceable(folder)
        labelled = {f"{run.algo}, {run.network}": read_run(folder)}
        write_chart(make_chart(labelled, "env_steps"), folder)
    except (InputError, OSError) as error:
        warn([f"cannot draw the curves: {error}"])
        return False
    return True


def warn_of_untrained(statuses: list[Status]) -> None:
    """The first validation comes before any learning, and may remain the best."""
    warn(
        f"the agent kept for seed {each.seed} is the untrained network: no later validation beat "
        "it. Train for longer, with --resume and a larger --steps or --seconds."
        for each in statuses
        if each.best_steps == 0
    )


def untrained_measures(folder: Path, run: Run) -> Measures | None:
    """The mean over seeds of the validation at step 0, or None if a seed's log lacks it."""
    firsts = []
    for seed in run.seeds:
        validations = read_validations(runs.seed_folder(folder, seed), run.algo)
        if not validations or validations[0].steps > 0:
            return None
        firsts.append(validations[0].measures)
    shared = [name for name in firsts[0] if all(name in each for each in firsts)]
    return {name: fmean(each[name] for each in firsts) for name in shared}


def outcome_table(
    criterion: Criterion, statuses: list[Status], untrained: Measures | None, references: References
) -> Table:
    """Each seed's kept agent, the untrained network and the baselines."""
    own = [OWN_REWARD] if criterion.has_own_reward else []
    known = [key for key in criterion.beside if curve_name(key) in statuses[0].best]
    keys = [criterion.key, *own, *known][:_MOST_MEASURES]

    def cells(measures: Measures) -> list[str]:
        values = measures | {curve_name(criterion.key): criterion.score(measures)}
        return [_cell(key, values.get(curve_name(key))) for key in keys]

    rows = [
        [f"seed {each.seed}", f"{each.steps:,}", f"{each.best_steps:,}", *cells(each.best)]
        for each in statuses
    ]
    if untrained is not None:
        rows.append(["untrained", "", "", *cells(untrained)])
    rows += [[name, "", "", *cells(measures)] for name, measures in references.baselines.items()]
    header = ["", "steps", "kept from\nstep", *map(_heading, keys)]
    return Table("On the validation layouts", header, rows)


def _heading(key: str) -> str:
    measure = MEASURES[key]
    return "\n".join([*wrap(measure.label, _HEADER_WIDTH), measure.unit]).rstrip()


def _cell(key: str, value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.4g}" if key == OWN_REWARD else f"{value:,.{MEASURES[key].decimals}f}"
