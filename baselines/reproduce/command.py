"""``hapuav reproduce``. Every run of ``hapuav`` imports this module, so it loads little."""

from typing import Annotated

from typer import Argument, Option

from hapuav_gym.cli import options, print_json, progress, say
from hapuav_gym.common import InputError, new_folder, warn

_LAYOUTS, _QUICK_LAYOUTS, _MOST_LAYOUTS = 40, 2, 1000
_MOST_DEFAULT_JOBS = 8


def reproduce(
    figures: Annotated[
        list[int] | None,
        Argument(help="Figures' numbers, from 3 to 16. Default: all.", show_default=False),
    ] = None,
    quick: Annotated[
        bool, Option("--quick", help=f"Use {_QUICK_LAYOUTS} layouts: a look, not a verdict.")
    ] = False,
    layouts: Annotated[
        int | None,
        Option(
            min=2, max=_MOST_LAYOUTS, metavar="N", help=f"Layouts in a mean. Default: {_LAYOUTS}."
        ),
    ] = None,
    scenario: Annotated[
        str,
        Option(metavar="NAME", help="A preset or a TOML file. Only its link budget may differ."),
    ] = "paper",
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change the link budget, such as direct_loss_db=46. Repeatable.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        Option(
            min=1,
            metavar="N",
            help=f"Processes to share the work. Default: one a core, up to {_MOST_DEFAULT_JOBS}.",
        ),
    ] = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Redraw the paper's figures, and measure its claims again.

    Example: hapuav reproduce 8 10 --quick
    """
    from joblib import cpu_count

    from .figures import FIGURES
    from .study import Study

    if quick and layouts is not None:
        raise InputError("choose either --quick or --layouts")
    task = options.task_from(options.DEFAULT_ENV, scenario, settings, None, None)
    study = Study(
        task.scenario,
        sorted(set(figures or FIGURES)),
        layouts or (_QUICK_LAYOUTS if quick else _LAYOUTS),
    )
    warn(task.cautions)
    folder = new_folder(out, "reproduce")
    with progress("Reproducing") as report:
        findings = study.run(folder, jobs or min(cpu_count(), _MOST_DEFAULT_JOBS), report)
    if json:
        print_json(study.record(findings) | {"folder": str(folder)})
        return
    print(study.text(findings), flush=True)
    if findings and study.layouts < _LAYOUTS:
        say(f"note: {study.layouts} layouts give only a rough spread, and so rough verdicts")
    say(f"Figures and data: {folder}")
