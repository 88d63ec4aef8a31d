"""Timing that is fair between contenders, and the tables that report it."""

import itertools
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

Work = Callable[[], float]
"""Does some work, and returns how many units of it."""

ROUND_S = 0.15


def episodes(env: Any) -> Work:
    """Whole episodes of random actions, resets included. The actions are drawn beforehand."""
    env.action_space.seed(0)
    actions = itertools.cycle([env.action_space.sample() for _ in range(64)])
    n_worlds = getattr(env, "num_envs", 1)
    env.reset(seed=0)

    def play() -> float:
        env.reset()
        for steps in itertools.count(1):
            _, _, terminated, truncated, _ = env.step(next(actions))
            if (terminated or truncated) if n_worlds == 1 else truncated[0]:
                return steps * n_worlds
        raise AssertionError

    return play


def race(contenders: Mapping[str, Work], rounds: int) -> dict[str, list[float]]:
    """Each one's units a second in each round. They take turns, so they share any slow spell."""
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(1 + rounds):
        for name, work in contenders.items():
            units, started = 0.0, time.perf_counter()
            while (elapsed := time.perf_counter() - started) < ROUND_S:
                units += work()
            rates[name].append(units / elapsed)
    return {name: values[1:] for name, values in rates.items()}  # The first round warms up.


def ratio(rates: Sequence[float], yardstick: Sequence[float]) -> str:
    """The median of the rounds' ratios, and their range."""
    ratios = [rate / other for rate, other in zip(rates, yardstick, strict=True)]
    digits = 0 if min(ratios) >= 100 else 2
    middle, low, high = (f"{pick(ratios):,.{digits}f}" for pick in (statistics.median, min, max))
    return f"{middle} × ({low} to {high})"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print Markdown."""
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
