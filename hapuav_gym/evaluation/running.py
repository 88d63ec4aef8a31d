"""Running a comparison's pieces, and putting their values in order."""

from collections.abc import Callable

import numpy as np

from ..scoring.records import Case, Record
from ..workers import run_tasks
from .episodes import TIMELINE, Values
from .preparation import Comparison, Piece


def run_pieces(
    comparison: Comparison,
    finished: dict[str, Values],
    on_finish: Callable[[str, Values], None],
    *,
    jobs: int,
    scheduler: str | None,
) -> Record:
    """Run the pieces that ``finished`` lacks, add them to it, and return the whole record."""
    left = [piece for piece in comparison.pieces if piece.key not in finished]
    # The bounds take longest. Short pieces at the end leave no worker idle.
    left.sort(key=lambda piece: piece.player is not None)
    for index, values in run_tasks(Piece.run, left, jobs=jobs, scheduler=scheduler):
        finished[left[index].key] = values
        on_finish(left[index].key, values)
    return _assemble(comparison, finished)


def _assemble(comparison: Comparison, finished: dict[str, Values]) -> Record:
    record = comparison.record.model_copy(deep=True)
    played = [
        finished[piece.key] for piece in comparison.pieces if piece.player and not piece.is_timeline
    ]
    # A piece that an earlier release finished may lack some measures.
    keys = [key for key in played[0] if all(key in values for values in played)]
    for case in record.cases:
        for entry in case.entries:
            entry.episodes = {key: [[] for _ in entry.sources] for key in keys}
    for piece in comparison.pieces:
        case, values = record.cases[piece.case], finished[piece.key]
        if piece.player is None:
            case.upper_bounds_mbps += values["upper_bounds_mbps"]
            case.best_found_mbps += values["best_found_mbps"]
        elif piece.is_timeline:
            duties = np.reshape(values[TIMELINE], (-1, _n_uavs(case, piece.player[0])))
            case.entries[piece.player[0]].timeline = duties.astype(int).tolist()
        else:
            row, seed = piece.player
            for key in keys:
                case.entries[row].episodes[key][seed] += values[key]
    for case in record.cases:
        if len(case.upper_bounds_mbps) == 1:  # the same users in every episode
            case.upper_bounds_mbps *= record.episodes
            case.best_found_mbps *= record.episodes
    return record


def _n_uavs(case: Case, row: int) -> int:
    return int((case.task["scenario"] | case.entries[row].settings)["n_uavs"])
