"""``hapuav reproduce``: its verdicts, its figures and its files."""

import csv
import json
import subprocess
import sys
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
from PIL import Image

from hapuav_baselines.reproduce.claims import CLAIMS, Claim, crossing_m, judge
from hapuav_baselines.reproduce.counts import operation_counts
from hapuav_baselines.reproduce.experiments import Case, Outcome, run_case
from hapuav_baselines.reproduce.figures import FIGURES
from hapuav_gym import Scenario, equations
from hapuav_gym.cli.main import main
from hapuav_gym.drawing.style import policy_style
from hapuav_gym.seeds import EVALUATION_SEED


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("paper", "ours", "verdict"),
    [
        (12.0, (9, 10, 11), "holds"),  # The mean is 10, and the standard deviation 1.
        (12.1, (9, 10, 11), "miss"),
        (7.9, (9, 10, 11), "miss"),
        (22, (22, 22), "holds"),
        (22.1, (22, 22), "miss"),
        (10, (10, np.nan), "miss"),
    ],
)
def test_a_claim_holds_within_two_standard_deviations(paper, ours, verdict):
    claim = Claim(3, "", "", paper, [Case("ga")], lambda outcome: outcome.cpu_s)
    assert judge(claim, {Case("ga"): [Outcome(None, value) for value in ours]}).verdict == verdict


def test_a_crossing_is_interpolated_and_never_invented():
    cases = [Case(name, radius_m) for name in "ab" for radius_m in (20, 60, 100)]
    leads = np.array([(5, 1, -3), (3, -1, 2), (3, 2, 1), (-1, -2, -3)]).T
    found = crossing_m(cases, np.vstack([50 + leads, np.full((3, 4), 50)]))
    np.testing.assert_allclose(found, [70, 50, np.nan, np.nan])


def test_the_counts_are_those_of_section_3_3():
    found = [count.formula for count in operation_counts(Scenario())]
    assert found[:2] == [1e9, 2.4e7]
    assert np.round(found[2:]).tolist() == [42, 8]


def test_section_4_2_uses_table_2s_positions_on_the_evaluation_layouts():
    placement = run_case(Scenario(), (Case("best-snr", 80), 3)).placement
    table_2 = [[2, -500, -9, 478, 158], [214, -151, -414, 379, -318], [60, 52, 85, 30, 46]]
    assert placement.uavs.T.tolist() == table_2
    env = gym.make("HapUav-v0", cluster_radius_m=80)
    env.reset(seed=EVALUATION_SEED + 3)
    assert (placement.users == env.unwrapped.snapshot().users).all()


@pytest.fixture(scope="module")
def one_of_each():
    names = {case.algorithm for plate in FIGURES.values() for case in plate.cases()}
    return {name: run_case(Scenario(), (Case(name, 60, 25, 0.7), 0)) for name in names}


def test_a_search_gets_its_cases_settings_and_table_2s_numbering(one_of_each):
    for name, each in (("ga", 25), ("pso", 25), ("exhaustive", 28), ("exhaustive:rule=random", 28)):
        placement = one_of_each[name].placement
        for m, cluster in enumerate(placement.serving.reshape(5, 40)):
            assert (cluster == m).sum() == each
        links = np.vstack(equations.mean_rates_mbps(placement.users, placement.uavs, Scenario()))
        assert placement.rates_mbps == pytest.approx(links[placement.serving, np.arange(200)])


def test_every_claim_reads_its_cases(one_of_each):
    found = {}
    for claim in CLAIMS:
        outcomes = {case: [one_of_each[case.algorithm]] * 2 for case in claim.cases}
        found[claim.figure, claim.paper] = judge(claim, outcomes).mean
    ga = one_of_each["ga"].placement
    assert found[11, 32.5] == pytest.approx(100 * ga.rates_mbps.sum() / ga.hap_only_mbps - 100)
    assert (found[9, 22], found[12, 16], found[13, 125]) == (22, 62.5, 125)


@pytest.mark.parametrize("number", range(3, 17))
def test_every_figure_has_units_and_the_data_that_it_shows(number, one_of_each):
    plate, outcomes = FIGURES[number], {}
    for case in plate.cases():
        placement = one_of_each[case.algorithm].placement
        raised = replace(placement, rates_mbps=placement.rates_mbps + 0.01)
        outcomes[case] = [Outcome(placement, 1.0), Outcome(raised, 3.0)]
    figure, rows = plate.draw(Scenario(), outcomes)
    first = figure.axes[0]
    assert first.get_xlabel().endswith(("(m)", "(%)"))
    assert first.get_ylabel().endswith(("(m)", "(Mbit/s)", "(s)"))
    if plate.averaged:
        drawn = np.vstack([line.get_xydata() for line in first.lines])
        _, x, mean, sd, _ = zip(*(row.values() for row in rows), strict=True)
        assert drawn.T.tolist() == [list(x), list(mean)]
        assert sd == pytest.approx([2**0.5] * len(sd))  # of two values that are 2 apart
        for line, source in zip(first.lines, plate.lines, strict=True):
            family = source.cases[0].algorithm.partition(":")[0]
            assert line.get_color() == policy_style(family)["color"]
    else:
        drawn = {tuple(p) for a in figure.axes for c in a.collections for p in c.get_offsets()}
        uavs = (line for a in figure.axes for line in a.lines if line.get_marker() == "^")
        drawn |= {tuple(line.get_xydata()[0]) for line in uavs}
        x, y = ("x_m", "y_m") if "x_m" in rows[0] else ("distance_m", "rate_mbps")
        assert drawn - {(0, 0)} == {(row[x], row[y]) for row in rows if x in row}


def test_chosen_figures_are_written_with_their_claims(tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["reproduce", "8", "4", "8", "--quick", "--jobs=1", f"--out={out}", "--json"]) == 0
    figures = {f"figure-0{n}.{suffix}" for n in (4, 8) for suffix in ("png", "pdf", "csv")}
    assert {p.name for p in out.iterdir()} == figures | {"claims.csv", "claims.md", "results.json"}
    assert (out / "figure-08.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(out / "figure-08.png") as picture:
        assert (0xCC, 0x79, 0xA7) in {rgb for _, rgb in picture.convert("RGB").getcolors(10**6)}

    hap_only = [r for r in read_csv(out / "figure-08.csv") if r["series"] == "HAP only"]
    assert [float(r["mean_throughput_mbps"]) for r in hap_only] == pytest.approx([49.5] * 19, 0.01)
    stored = json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert json.loads(capsys.readouterr().out) == stored | {"folder": str(out)}
    rates, radius = stored["claims"]
    assert (rates["mean"], rates["verdict"]) == (100, "holds")
    assert (radius["paper"], radius["mean"]) == (110, pytest.approx(91, abs=8))
    assert float(read_csv(out / "claims.csv")[1]["mean"]) == radius["mean"]
    line = f"| 8 | 110 m | {radius['mean']:.1f} ± {radius['sd']:.1f} m | {radius['verdict']} |"
    assert line in (out / "claims.md").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("always:in this scenario")
def test_the_model_as_printed_misses(tmp_path, capsys):
    arguments = ["--scenario=paper-as-printed", "--quick", "--jobs=1", f"--out={tmp_path}"]
    assert main(["reproduce", "8", *arguments]) == 0
    printed = capsys.readouterr()
    assert "never serve anyone" in printed.err
    assert "110 m none miss" in " ".join(printed.out.split())
    assert "1,000,000,000" in printed.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2"], "no figure 2"),
        (["eight"], "integer"),
        (["--layouts=1"], "--layouts"),
        (["--quick", "--layouts=5"], "either --quick or --layouts"),
        (["--set", "n_uavs=3"], "fix n_uavs"),
        (["--set", "direct_los_db=3"], "did you mean 'direct_loss_db'"),
        (["--scenario=mobile"], "fix mobility"),
        (["3", "--out=."], "already exists"),
    ],
)
def test_a_mistake_gives_one_line_and_writes_nothing(
    arguments, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.txt").touch()
    assert main(["reproduce", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]


def test_the_command_loads_no_heavy_library():
    code = "import sys, hapuav_baselines.reproduce.command; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "numba", "pygad", "scipy", "sklearn", "joblib"} & set(loaded)
