"""One seed's validations, read from its TensorBoard log. Every release has kept them there."""

from dataclasses import dataclass, field
from pathlib import Path

from tensorboard.backend.event_processing.event_file_loader import LegacyEventFileLoader
from tensorboard.compat.proto.event_pb2 import SessionLog

from .. import runs
from ..runs import Measures


@dataclass
class Validation:
    """What an agent scored after so many of its network's steps."""

    steps: int
    seconds: float | None = None  # of learning; older logs lack them
    measures: Measures = field(default_factory=dict)


def read_validations(seed_folder: Path, algo: str) -> list[Validation]:
    """In order, and without those that a resumed run went back on. A file may be cut short."""
    found: list[Validation] = []
    for file in sorted((seed_folder / runs.TENSORBOARD / algo).glob("events.out.tfevents.*")):
        for event in LegacyEventFileLoader(str(file)).Load():
            if event.session_log.status == SessionLog.START:
                found = [each for each in found if each.steps < event.step]
            for value in event.summary.value:
                is_result = value.tag.startswith(runs.RESULTS_TAG)
                if value.tag == runs.SECONDS_TAG:
                    _validation_at(event.step, found).seconds = value.simple_value
                elif is_result and value.HasField("simple_value"):
                    name = value.tag.removeprefix(runs.RESULTS_TAG)
                    _validation_at(event.step, found).measures[name] = value.simple_value
    return found


def _validation_at(steps: int, found: list[Validation]) -> Validation:
    """The last one, made if need be. Steps that fall mean that training has started again."""
    while found and found[-1].steps > steps:
        found.pop()
    if not found or found[-1].steps < steps:
        found.append(Validation(steps))
    return found[-1]
