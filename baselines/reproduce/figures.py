"""The paper's Figures 3 to 16, as its text describes them."""

from pathlib import Path

from hapuav_gym import Scenario
from hapuav_gym.drawing import save_figure
from hapuav_gym.reports import write_csv

from .base import PaperFigure
from .experiments import Case, Outcomes
from .maps import CapacityMaps, GeneticMaps, SearchMaps
from .rates import Rates
from .sweeps import RADIUS, SEATS, SHARE, THROUGHPUT, TIME, Line, Sweep

_DASHED = {"linestyle": "--"}
_UAVS_1_AND_4, _ALL_UAVS = (0, 3), (0, 1, 2, 3, 4)
_TWO_RADII_M, _THREE_RADII_M = (20, 120), (20, 80, 120)
_SEARCH_SHARE = 0.7


def fine_sweep(rule: str) -> list[Case]:
    """The cases of a line of Figure 8."""
    return [Case(rule, radius_m) for radius_m in range(20, 201, 10)]


def share_sweep(algorithm: str) -> list[Case]:
    """The cases of a line of Figure 10."""
    return [Case(algorithm, share=tenths / 10) for tenths in range(1, 11)]


def radius_sweep(algorithm: str) -> list[Case]:
    """The cases of a line of Figures 15 and 16."""
    share = _SEARCH_SHARE if algorithm.startswith("exhaustive") else Case.share
    return [Case(algorithm, r, share=share) for r in (20, 40, 60, 80, 100, 120, 150, 200)]


_HAP_ONLY = "HAP only"
_SEARCHES = (
    Line("Exhaustive search, 70 % on UAVs", radius_sweep("exhaustive")),
    Line("Genetic algorithm", radius_sweep("ga")),
    Line("Particle swarm", radius_sweep("pso"), _DASHED | {"markersize": 3}),
)

FIGURES: dict[int, PaperFigure] = {
    3: Rates("Best-SNR association, UAVs 1 and 4", ("best-snr",), _THREE_RADII_M, _UAVS_1_AND_4),
    4: Rates("Best-SNR association, every UAV", ("best-snr",), _TWO_RADII_M, _ALL_UAVS),
    5: Rates("Random association, every UAV", ("random",), _TWO_RADII_M, _ALL_UAVS),
    6: Rates("Random association, UAVs 1 and 4", ("random",), _THREE_RADII_M, _UAVS_1_AND_4),
    7: Rates("The UAVs against the HAP", ("best-snr", "hap-only"), _THREE_RADII_M),
    8: Sweep(
        "Every user on the UAVs, or on the HAP",
        RADIUS,
        THROUGHPUT,
        (
            Line("Best SNR (Algorithm 1)", fine_sweep("best-snr")),
            Line("Random (Algorithm 2)", fine_sweep("random")),
            Line(_HAP_ONLY, fine_sweep("hap-only")),
        ),
    ),
    9: SearchMaps("Exhaustive search with 70 % on UAVs, radius 100 m", _SEARCH_SHARE),
    10: Sweep(
        "Exhaustive search at radius 100 m",
        SHARE,
        THROUGHPUT,
        (
            Line("Best-SNR association", share_sweep("exhaustive")),
            Line("Random association", share_sweep("exhaustive:rule=random"), _DASHED),
            Line(_HAP_ONLY, share_sweep("hap-only")),
        ),
    ),
    11: GeneticMaps("The genetic algorithm at radius 100 m", 100),
    12: GeneticMaps("The genetic algorithm at radius 200 m", 200),
    13: CapacityMaps("The genetic algorithm at radius 60 m", 60, (20, 25)),
    14: Sweep(
        "The genetic algorithm at capacities of 4 to 20",
        SEATS,
        THROUGHPUT,
        tuple(
            Line(
                f"Radius {radius_m} m",
                [Case("ga", radius_m, capacity) for capacity in range(4, 21, 4)],
                {"marker": marker, "linestyle": dashes},
            )
            for radius_m, marker, dashes in (
                (50, "s", "-"),
                (80, "o", "--"),
                (100, "^", "-."),
                (150, "D", ":"),
                (200, "v", "-"),
            )
        ),
    ),
    15: Sweep(
        "The throughput of the three searches",
        RADIUS,
        THROUGHPUT,
        (*_SEARCHES, Line(_HAP_ONLY, radius_sweep("hap-only"))),
    ),
    16: Sweep(
        "The time of the three searches",
        RADIUS,
        TIME,
        (
            _SEARCHES[0],
            Line(
                "The same, unpruned (scaled from a sample)",
                radius_sweep("exhaustive:unpruned"),
                _DASHED,
            ),
            *_SEARCHES[1:],
        ),
    ),
}


def write_figure(s: Scenario, folder: Path, task: tuple[int, Outcomes]) -> list[Path]:
    """Draw the figure of this number as PNG and PDF, and write its data as CSV."""
    number, outcomes = task
    figure, rows = FIGURES[number].draw(s, outcomes)
    figure.suptitle(f"Figure {number}. {FIGURES[number].title}")
    png, pdf, csv = (folder / f"figure-{number:02}.{suffix}" for suffix in ("png", "pdf", "csv"))
    save_figure(figure, png, pdf)
    header = list(dict.fromkeys(column for row in rows for column in row))
    write_csv(csv, header, ([row.get(column) for column in header] for row in rows))
    return [png, pdf, csv]
