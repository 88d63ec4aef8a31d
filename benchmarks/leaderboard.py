"""``python -m benchmarks.leaderboard [BOARD ...]``: the manual's rankings of policies.

Each policy's episodes are kept in runs/leaderboard, so the work can be stopped and shared among
processes. Delete a folder there to measure that policy again.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hapuav_gym import Results, evaluate
from hapuav_gym.reports.leaderboard import cell, marked, wins_cell
from hapuav_gym.reports.tables import Table, as_markdown
from hapuav_gym.scoring.measures import MEASURES
from hapuav_gym.scoring.ranking import leading_measures
from hapuav_gym.scoring.records import Record
from hapuav_gym.scoring.summary import Row

from .boards import BOARDS, Board
from .entrants import Entrant
from .pages import page_of, put_table

HOME = Path("runs/leaderboard")


def _folder(*words: str) -> Path:
    return HOME.joinpath(*(re.sub(r"[^\w.]+", "-", word).strip("-") for word in words))


def _source(policy: Entrant) -> str | list[Path]:
    return policy if isinstance(policy, str) else policy.files(_folder("trained", policy.name))


def _measured(folder: Path, board: Board, label: str, episodes: int, bound: bool) -> Results:
    if not (folder / "results.json").exists():
        print(folder, flush=True)
        options: Any = {"optimum": bound, "out": folder, "resume": folder.exists()}
        policy = {label: _source(board.policies[label])}
        evaluate(policy, board.env_id, episodes=episodes, **options, **board.settings)
    return Results.load(folder)


def _records(name: str, board: Board) -> Iterator[Record]:
    """One for each policy. The first has the bounds."""
    for number, label in enumerate(board.policies):
        bound = board.bound and not number
        yield _measured(
            _folder(board.like or name, label), board, label, board.episodes, bound
        )._record


def _decision_ms(name: str, board: Board, row: Row) -> str:
    """From a few episodes of their own, so that only these need an idle machine."""
    label, episodes = row["policy"], 1 if row["decision_ms"] > 2 else 5
    found_ms = _measured(
        _folder("times", board.like or name, label), board, label, episodes, False
    ).rows[0]["decision_ms"]
    return f"{found_ms:.0f}" if found_ms >= 10 else f"{found_ms:.2g}"


def _table(name: str, board: Board) -> str:
    record, *others = _records(name, board)
    record.against = board.against
    record.cases[0].entries += [other.cases[0].entries[0] for other in others]
    ranked, rows = leading_measures(record)[0], Results(record).rows
    shown = [ranked, *map(MEASURES.__getitem__, board.columns.split())]
    header = [*(each.title for each in shown), f"Against {board.against}", "Wins (%)"]
    if board.timed:
        header.append("ms a step")
    cells = []
    for row in rows:
        measured = [cell(row, each.key, each.decimals) for each in shown]
        paired = cell(row, ranked.variant("difference"), ranked.decimals, "+")
        won = wins_cell(row, ranked)
        cells.append([marked(row), *measured, paired, won])
        if board.timed:
            cells[-1].append(_decision_ms(name, board, row))
    return as_markdown([Table("", ["Policy", *header], cells)], []).partition("\n\n")[2]


def write(name: str) -> None:
    """Measure one board, and put its table between its marks in the manual."""
    put_table(page_of(name), name, _table(name, BOARDS[name]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.leaderboard", description=__doc__)
    parser.add_argument("boards", nargs="*", help=f"any of {', '.join(BOARDS)}; by default all")
    parser.add_argument(
        "--scores-only", action="store_true", help="take no times, and leave the page as it is"
    )
    arguments = parser.parse_args()
    for chosen in arguments.boards or BOARDS:
        if chosen not in BOARDS:
            parser.error(f"no board named {chosen}")
        if arguments.scores_only:
            list(_records(chosen, BOARDS[chosen]))
        else:
            write(chosen)
