"""One seed's TensorBoard logs: its own curves, and a flat line for each baseline.

Validations go under ``results/``, which TensorBoard shows before SB3's ``train/``.
"""

from pathlib import Path
from typing import Any

from torch.utils.tensorboard.summary import hparams
from torch.utils.tensorboard.writer import SummaryWriter

from hapuav_gym.drawing import picture
from hapuav_gym.simulation import Worlds

from .runs import Measures, References, Run


class Board:
    """``resumed_at`` hides what a killed process had logged beyond its last checkpoint."""

    def __init__(self, folder: Path, run: Run, references: References, resumed_at: int) -> None:
        self._name, self._baselines = run.algo, references.baselines
        purge_step = resumed_at + 1 if resumed_at else None
        self._writers: dict[str, Any] = {
            name: SummaryWriter(folder / name, purge_step=purge_step)
            for name in (run.algo, *self._baselines)
        }
        if not resumed_at:
            self._describe(run)

    def _describe(self, run: Run) -> None:
        chosen = run.model_dump(include={"algo", "network", "vary"}) | run.recipe.model_dump()
        plain = {k: v if isinstance(v, int | float | str) else str(v) for k, v in chosen.items()}
        metrics = {f"results/{name}": 0 for name in self._baselines["ga"]}
        for summary in hparams(plain, metrics):  # type: ignore[no-untyped-call]
            self._writers[self._name].file_writer.add_summary(summary)

    def log(self, steps: int, measures: Measures, worlds: Worlds, learning: dict[str, Any]) -> None:
        """One validation, the first of its final placements, and SB3's figures of learning."""
        for name, values in {self._name: measures, **self._baselines}.items():
            for measure, value in values.items():
                self._writers[name].add_scalar(f"results/{measure}", value, steps)
        own = self._writers[self._name]
        for tag, value in learning.items():
            own.add_scalar(tag, value, steps)
        area_m, caption = float(worlds.state.area_m[0]), f"{steps:,} steps"
        image = picture(worlds.snapshot(0), worlds.scenario, area_m=area_m, caption=caption)
        own.add_image("results/placement", image, steps, dataformats="HWC")
        for writer in self._writers.values():
            writer.flush()

    def close(self) -> None:
        """Write what is pending."""
        for writer in self._writers.values():
            writer.close()
