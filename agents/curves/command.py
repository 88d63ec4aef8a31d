"""``hapuav curves``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hapuav_gym.cli import options, say
from hapuav_gym.common import InputError, new_folder


def curves(
    folders: Annotated[list[Path], Argument(metavar="RUN...", help="Folders that train made.")],
    label: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="Once for each run, in order. Default: its folder's name."),
    ] = None,
    measure: Annotated[
        str | None,
        Option(metavar="KEY", help="Such as energy_wh or own_reward. Default: the task's score."),
    ] = None,
    seconds: Annotated[
        bool, Option("--seconds", help="Draw against seconds of learning, not environment steps.")
    ] = False,
    out: options.Out = None,
) -> None:
    """Draw the learning curves of runs, with bands over seeds and the baselines as lines.

    Example: hapuav curves runs/a runs/b --label PPO --label DQN
    """
    from .chart import make_chart
    from .figure import write_chart
    from .stored_run import read_run

    labelled = dict(zip(_labels(folders, label), map(read_run, folders), strict=True))
    chart = make_chart(labelled, "seconds" if seconds else "env_steps", measure)
    folder = new_folder(out, "curves")
    write_chart(chart, folder)
    for note in chart.notes:
        say(f"note: {note}")
    say("Wrote curves.png, curves.pdf and curves.csv")
    print(folder)


def _labels(folders: list[Path], given: list[str] | None) -> list[str]:
    if len({folder.resolve() for folder in folders}) < len(folders):
        raise InputError("a run is named twice")
    if not given:
        names = [folder.resolve().name for folder in folders]
        return names if len(set(names)) == len(names) else [str(folder) for folder in folders]
    if len(given) != len(folders):
        raise InputError(f"give --label once for each run: {len(folders)} times, not {len(given)}")
    if len(set(given)) < len(given):
        raise InputError("two runs have the same --label")
    return given
