"""Training one seed in its folder, from the start or from its last checkpoint."""

import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from hapuav_gym.common import InputError, held
from hapuav_gym.envs import LOCAL_VIEW, Task

from .. import runs
from ..actor import Actor, Design, load_actor, make_actor, save_actor
from ..mlp import MlpActor, MlpDesign
from ..networks import LEARNED
from ..parts import part_names
from ..policy import agent_of
from ..runs import References, Run, Status
from . import algorithms
from .board import Board
from .checkpoint import latest_checkpoint, restore, save_checkpoint
from .mlp_env import MlpEnv
from .randomisation import variants
from .scores import criterion_for
from .uav_env import UavEnv
from .validation import validate

_CHECKPOINT_EVERY_S = 5.0


def train_seed(run: Run, task: Task, references: References, seed: int, folder: Path) -> None:
    """Use up the seed's budget, on one thread, so that a budget of steps fixes the result."""
    folder.mkdir(exist_ok=True)
    torch.set_num_threads(1)
    with held(folder), threadpool_limits(1):
        trainer = Trainer(run, task, seed)
        trainer.resume(folder)
        trainer.train(references, folder)


class Trainer:
    """One seed's model, with its clock and the best of its validations."""

    def __init__(self, run: Run, task: Task, seed: int) -> None:
        self._run, self._seed, self._seconds = run, seed, 0.0
        self._task, self._criterion = task, criterion_for(task)
        self._env: MlpEnv | UavEnv
        if run.network == "mlp":
            self._env = MlpEnv(task, run.recipe.n_worlds)
        else:
            tasks = variants(task, run.network, run.recipe, run.vary)
            self._env = UavEnv(tasks, run.network, run.recipe)
        self.model = algorithms.build_model(
            run.algo,
            run.network,
            run.recipe,
            self._env,
            self._share_done,
            seed,
            may_end_early=task.is_custom,
        )
        self._best: dict[str, Any] = {}  # the ``origin`` of the agent that is kept

    def _share_done(self) -> float:
        steps = self.model.num_timesteps if hasattr(self, "model") else 0
        return self._run.share_done(steps, self._seconds)

    def resume(self, folder: Path) -> None:
        """Take up what the folder holds, and change nothing there. Its agent is the one to beat,
        even if no checkpoint is left."""
        if (folder / runs.AGENT).exists():
            try:
                self._best = load_actor(folder / runs.AGENT).design.origin
            except InputError as error:
                raise InputError(f"{error}; move it away to go on without it") from error
        if state := latest_checkpoint(folder):
            self._seconds = restore(state, self.model)
            fresh = np.random.SeedSequence([self._seed, self.model.num_timesteps]).generate_state(1)
            self.model.set_random_seed(int(fresh[0]))

    def train(self, references: References, folder: Path) -> None:
        """Learn, validate and save in turn."""
        board = Board(folder / runs.TENSORBOARD, self._run, references, self.model.num_timesteps)
        if not (self.model.num_timesteps or (folder / runs.UNTRAINED).exists()):
            save_actor(self.actor({}), folder / runs.UNTRAINED)
        if not self.model.num_timesteps or "steps" not in self._best:
            self._validate(references, folder, board)
        saved_s, validations = self._seconds, self._run.recipe.validations
        while self._share_done() < 1:
            validations_so_far = int(self._share_done() * validations)
            started_s = time.monotonic()
            algorithms.learn_a_little(self.model)
            self._seconds += time.monotonic() - started_s
            validation_is_due = int(self._share_done() * validations) > validations_so_far
            if validation_is_due:
                self._validate(references, folder, board)
            checkpoint_is_due = validation_is_due or self._seconds - saved_s > _CHECKPOINT_EVERY_S
            if checkpoint_is_due and self._share_done() < 1:
                self._save(folder)
                saved_s = self._seconds
                with suppress(PermissionError):  # A reader on Windows must not end the run.
                    self._report(folder)
        self._save(folder)
        self._report(folder)

    def _validate(self, references: References, folder: Path, board: Board) -> None:
        """Log the present agent, and keep it if it is the best so far."""
        steps, layouts = self.model.num_timesteps, self._run.recipe.validation_layouts
        make = partial(agent_of, self.actor({}))
        measures, worlds = validate(self._task, make, layouts, references.upper_bounds_mbps)
        learning = {**self.model.logger.name_to_value, runs.SECONDS_TAG: self._seconds}
        board.log(steps, measures, worlds, learning)
        merit = self._criterion.merit
        if "validation" not in self._best or merit(measures) > merit(self._best["validation"]):
            private = {"seeds", "users_file", "users_options", "buildings_file"}
            self._best = {
                "seed": self._seed,
                "steps": steps,
                "score": self._criterion.score(measures),
                "validation": measures,
                "run": self._run.model_dump(mode="json", exclude=private),
            }
            save_actor(self.actor(self._best), folder / runs.AGENT)

    def actor(self, origin: dict[str, Any]) -> Actor | MlpActor:
        """The present network as plain arrays, with this account of its training."""
        env, run = self._env, self._run
        arrays = algorithms.actor_arrays(run.algo, self.model)
        output: Literal["clip", "tanh"] = "tanh" if self.model.policy.squash_output else "clip"
        if isinstance(env, MlpEnv):
            mlp_design = MlpDesign(
                parts=part_names(self._task.scenario),
                custom_id=self._task.env_id if self._task.is_custom else None,
                observation_space=env.observations,
                action_space=env.actions,
                activation=run.recipe.activation,
                output=output,
                origin=origin,
            )
            return MlpActor(mlp_design, arrays)
        assert run.network != "mlp"
        design = Design(
            network=run.network,
            block=LOCAL_VIEW.size if run.network in LEARNED else env.encoding.block,
            options=algorithms.network_options(run.network, run.recipe),
            n_uavs=env.encoding.n_uavs,
            cues=env.encoding.cues,
            activation=run.recipe.activation,
            output=output,
            speed_mps=env.scenario.speed_mps * env.scenario.step_s,
            climb_mps=env.scenario.climb_mps * env.scenario.step_s,
            origin=origin,
        )
        return make_actor(design, arrays)

    def _save(self, folder: Path) -> None:
        save_checkpoint(folder, self.model, self._seconds)

    def _report(self, folder: Path) -> None:
        status = Status(
            seed=self._seed,
            steps=self.model.num_timesteps,
            seconds=self._seconds,
            best_steps=self._best["steps"],
            best=self._best["validation"],
        )
        runs.store(folder / runs.STATUS, status)
