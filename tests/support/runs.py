"""Tiny runs of ``hapuav train``, and reading what they leave."""

import json
from pathlib import Path

import torch
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

SETTINGS = {"n_users": 40, "n_uavs": 2, "max_episode_steps": 15}
TINY = [
    *(f"--set={name}={value}" for name, value in SETTINGS.items()),
    *(f"--hyper={each}" for each in ("n_worlds=8", "validation_layouts=2", "validations=2")),
]


def stored(path):
    return json.loads(Path(path).read_text())


def events(folder):
    return EventAccumulator(str(folder)).Reload()


def curve(folder, tag="results/throughput_mbps"):
    return [(event.step, event.value) for event in events(folder).Scalars(tag)]


def adam_steps(seed_folder):
    state = torch.load(Path(seed_folder) / "checkpoint.pt", weights_only=True)
    return int(state["parameters"]["policy.optimizer"]["state"][0]["step"])
