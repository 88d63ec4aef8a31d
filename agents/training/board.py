"""One seed's TensorBoard logs: its own curves, and a flat line for each baseline.

Validations go under ``results/``, which TensorBoard shows before SB3's ``train/``. The files are
written here and now, as ``SummaryWriter``'s thread would die with a traceback on a full disk.
"""

import time
from pathlib import Path
from typing import Any

from tensorboard.compat.proto.event_pb2 import Event, SessionLog
from tensorboard.summary.writer.record_writer import RecordWriter
from torch.utils.tensorboard import summary as _summaries

from hapuav_gym.common import warn
from hapuav_gym.evaluation import MEASURES
from hapuav_gym.rendering import picture, site_queues
from hapuav_gym.simulation import Worlds

from ..runs import RESULTS_TAG, Measures, References, Run
from .scores import curve_name

summaries: Any = _summaries


def _result(name: str, value: float) -> Any:
    """A tag stays as releases stored it. The table of measures gives the words shown with it."""
    summary = summaries.scalar(RESULTS_TAG + name, value)
    titles = {curve_name(key): measure.title for key, measure in MEASURES.items()}
    if name in titles:
        metadata = summary.value[0].metadata
        metadata.display_name = metadata.summary_description = titles[name]
    return summary


class Board:
    """Hides what an earlier process had logged beyond ``resumed_at``. If a log cannot be written,
    it warns, and training goes on without."""

    def __init__(self, folder: Path, run: Run, references: References, resumed_at: int) -> None:
        self._folder, self._name, self._baselines = folder, run.algo, references.baselines
        seconds, nanoseconds = divmod(time.time_ns(), 10**9)
        self._file = f"events.out.tfevents.{seconds}.{nanoseconds:09}"
        self._broken = False
        first_hidden = resumed_at + 1 if resumed_at else 0
        restart = Event(step=first_hidden, session_log={"status": SessionLog.START})
        for name in (run.algo, *self._baselines):
            self._write(name, [Event(file_version="brain.Event:2"), restart])
        if not resumed_at:
            self._describe(run)

    def _describe(self, run: Run) -> None:
        chosen = run.model_dump(include={"algo", "network", "vary"}) | run.recipe.model_dump()
        plain = {k: v if isinstance(v, int | float | str) else str(v) for k, v in chosen.items()}
        metrics = {RESULTS_TAG + name: 0 for name in self._baselines["hap-only"]}
        self._write(self._name, [Event(summary=each) for each in summaries.hparams(plain, metrics)])

    def log(self, steps: int, measures: Measures, worlds: Worlds, learning: dict[str, Any]) -> None:
        """One validation, the first of its final placements, and SB3's figures of learning."""
        for name, values in {self._name: measures, **self._baselines}.items():
            found = [_result(key, value) for key, value in values.items()]
            self._write(name, [Event(step=steps, summary=each) for each in found])
        area_m, caption = float(worlds.state.area_m[0]), f"{steps:,} steps"
        state, queues = worlds.snapshot(0), site_queues(worlds, 0)
        image = picture(state, worlds.scenario, area_m=area_m, queues=queues, caption=caption)
        found = [summaries.scalar(tag, value) for tag, value in learning.items()]
        found.append(summaries.image("results/placement", image, dataformats="HWC"))
        self._write(self._name, [Event(step=steps, summary=each) for each in found])

    def _write(self, name: str, events: list[Any]) -> None:
        if self._broken:
            return
        try:
            (self._folder / name).mkdir(parents=True, exist_ok=True)
            with (self._folder / name / self._file).open("ab") as file:
                for event in events:
                    event.wall_time = time.time()
                    RecordWriter(file).write(event.SerializeToString())
        except OSError as error:
            self._broken = True
            why = f"cannot write the TensorBoard log in {self._folder}: {error.strerror}"
            warn([f"{why}. Training goes on without curves."])
