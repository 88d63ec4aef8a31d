"""``python -m benchmarks.leaderboard [BOARD ...]``: the tables of docs/leaderboard.md.

Each policy's episodes are kept in runs/leaderboard, so the work can be stopped and shared among
processes. Delete a folder there to measure that policy again.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

from hapuav_gym import Results, evaluate
from hapuav_gym.cli.main import main
from hapuav_gym.reports.leaderboard import cell, marked
from hapuav_gym.reports.tables import Table, as_markdown
from hapuav_gym.scoring.measures import MEASURES
from hapuav_gym.scoring.records import Record
from hapuav_gym.scoring.summary import leading_measures

from .boards import BOARDS, Board, Trained

HOME, PAGE = Path("runs/leaderboard"), Path("docs/leaderboard.md")


def _folder(*words: str) -> Path:
    return HOME.joinpath(*(re.sub(r"[^\w.]+", "-", word).strip("-") for word in words))


def _source(policy: str | Trained) -> str:
    """A name, or the folder of a run, which is trained first if need be."""
    if isinstance(policy, str):
        return policy
    folder = _folder("trained", policy.options)
    start = ["--out", str(folder), *policy.options.split()]
    if main(["train", *(["--resume", str(folder)] if folder.exists() else start)]):
        raise SystemExit(f"cannot train {folder}")
    return str(folder)


def _records(name: str, board: Board) -> Iterator[Record]:
    """One for each policy. The first has the bounds."""
    for number, (label, policy) in enumerate(board.policies.items()):
        folder = _folder(name, label)
        if not (folder / "results.json").exists():
            print(f"{name}: {label}", flush=True)
            evaluate(
                {label: _source(policy)},
                board.env_id,
                episodes=board.episodes,
                optimum=board.bound and not number,
                out=folder,
                resume=folder.exists(),
                **board.settings,
            )
        yield Results.load(folder)._record


def _table(name: str, board: Board) -> str:
    record, *others = _records(name, board)
    record.against = board.against
    record.cases[0].entries += [other.cases[0].entries[0] for other in others]
    ranked, rows = leading_measures(record)[0], Results(record).rows
    shown = [ranked, *map(MEASURES.__getitem__, board.columns.split())]
    header = [*(each.title for each in shown), f"Against {board.against}", "Wins (%)", "ms a step"]
    cells = []
    for row in rows:
        wins = row[ranked.variant("win_rate")]
        measured = [cell(row, each.key, each.decimals) for each in shown]
        paired = cell(row, ranked.variant("difference"), sign="+")
        won = "" if wins is None else f"{100 * wins:.0f}"
        cells.append([marked(row), *measured, paired, won, f"{row['decision_ms']:.2g}"])
    return as_markdown([Table("", ["Policy", *header], cells)], []).partition("\n\n")[2]


def write(name: str) -> None:
    """Measure one board, and put its table between its marks on the page."""
    table, start = _table(name, BOARDS[name]), f"<!-- {name} -->\n"
    before, found, rest = PAGE.read_text("utf-8").partition(start)
    if not found:
        raise SystemExit(f"{PAGE} has no mark {start}")
    PAGE.write_text(before + start + table + rest[rest.index("<!-- end -->") :], "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.leaderboard", description=__doc__)
    parser.add_argument("boards", nargs="*", help=f"any of {', '.join(BOARDS)}; by default all")
    for chosen in parser.parse_args().boards or BOARDS:
        if chosen not in BOARDS:
            parser.error(f"no board named {chosen}")
        write(chosen)
