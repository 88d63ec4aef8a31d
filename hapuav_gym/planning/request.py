"""What a user asks of ``plan``, and the words in which it was asked."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, check_count, check_positive
from ..seeds import check_seed
from ..utils.limits import MAX_UAVS

TIME_LIMIT_S = 30.0


class Wording(NamedTuple):
    """How errors and notes spell what the user could write: as arguments, or as flags."""

    users: str
    target_mbps: str
    max_uavs: str
    time_limit_s: str
    setting: str  # with a place for NAME=VALUE
    quoted_setting: str  # the same, for a value that a shell would take apart
    moment: str
    sweep: str


PYTHON = Wording(
    users="users, a file or an array of positions",
    target_mbps="target_mbps",
    max_uavs="max_uavs",
    time_limit_s="time_limit_s",
    setting="{}",
    quoted_setting="{}",
    moment="read_users(file, time=SECONDS)",
    sweep="evaluate(..., sweep={'n_uavs': [2, 4, 8]})",
)
COMMAND_LINE = Wording(
    users="--users FILE, a file of positions",
    target_mbps="--target-mbps",
    max_uavs="--max-uavs",
    time_limit_s="--time-limit-s",
    setting="--set {}",
    quoted_setting='--set "{}"',
    moment="--users-option time=SECONDS",
    sweep="`hapuav compare --sweep n_uavs=2,4,8`",
)


@dataclass(frozen=True)
class Request:
    """The arguments of ``plan`` that are no part of the task."""

    policy: Any = None
    target_mbps: float | None = None
    max_uavs: int | None = None
    time_limit_s: float = TIME_LIMIT_S
    seed: int = 0
    out: Path | None = None
    progress: bool = False
    wording: Wording = PYTHON

    def check(self, given_settings: Collection[str]) -> None:
        """Refuse wrong values, and arguments that contradict each other or these settings."""
        words = self.wording
        check_seed(self.seed)
        check_positive(words.time_limit_s, self.time_limit_s)
        if self.target_mbps is not None:
            check_positive(words.target_mbps, self.target_mbps)
            if "n_uavs" in given_settings:
                raise InputError(
                    f"{words.target_mbps} chooses n_uavs; to limit it, use {words.max_uavs}"
                )
        if self.max_uavs is None:
            return
        if self.target_mbps is None:
            raise InputError(
                f"{words.max_uavs} needs {words.target_mbps}; for a fixed number, use "
                f"{words.setting.format('n_uavs=N')}"
            )
        if check_count(words.max_uavs, self.max_uavs) > MAX_UAVS:
            raise InputError(f"{words.max_uavs}={self.max_uavs} should be at most {MAX_UAVS}")
