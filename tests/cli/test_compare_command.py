"""``hapuav compare``, and how an interrupted comparison goes on."""

import json
from pathlib import Path

import numpy as np
import pytest

from hapuav_gym import Results, evaluate, make_policy
from hapuav_gym.cli.main import main
from hapuav_gym.errors import InputError
from hapuav_gym.evaluation import sources
from hapuav_gym.evaluation.jobs import Job

SMALL = ["--set", "n_uavs=2", "--set", "max_episode_steps=3", "--no-optimum"]
QUICK = {"n_users": 12, "n_uavs": 2, "max_episode_steps": 3, "optimum": False, "episodes": 6}


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pieces(monkeypatch):
    """The keys of the pieces that ran. Ctrl-C comes once, as the second begins."""
    ran, run = [], Job.run

    def interrupted(piece):
        ran.append(piece.key)
        if len(ran) == 2:
            raise KeyboardInterrupt
        return run(piece)

    monkeypatch.setattr(Job, "run", interrupted)
    return ran


def throughputs(results):
    return [(row["policy"], row["final_mbps"], row["mean_mbps"]) for row in results.episodes]


def interrupt(policies):
    with pytest.raises(KeyboardInterrupt):
        evaluate(policies, out="out", **QUICK)


def test_the_table_goes_to_stdout_and_the_files_to_a_new_folder(capsys):
    assert main(["compare", "hap-only", "hover", "--episodes", "2", *SMALL]) == 0
    (folder,) = Path("runs").iterdir()
    printed = capsys.readouterr()
    assert printed.out == f"{Results.load(folder)}\n"
    assert str(folder / "report.html") in printed.err
    figures = ("cdf", "measures", "paths", "paths-3d", "plot")
    names = {f"{figure}.{ending}" for figure in figures for ending in ("png", "pdf")}
    names |= {f"{sheet}.csv" for sheet in ("cdf", "episodes", "paths", "summary")}
    names |= {"report.html", "results.json", "tables.md", "tables.tex"}
    assert {path.name for path in folder.iterdir()} == names


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("hoover", "did you mean 'hover'"),
        ("hover --sweep n_uavs", "key=value"),
        ("hover --sweep n_uavs=1,2 --sweep n_users=5,6", "one setting"),
        ("--resume nowhere", "no unfinished comparison"),
        ("--resume nowhere --episodes 3", "leave out --episodes"),
    ],
)
def test_a_mistake_is_one_line_and_exit_code_2(arguments, words, capsys):
    assert main(["compare", *arguments.split()]) == 2
    printed = capsys.readouterr()
    (line,) = printed.err.splitlines()
    assert words in line
    assert not printed.out
    assert not Path("runs").exists()


@pytest.mark.usefixtures("without_figures")
def test_resume_needs_only_the_folder_and_repeats_nothing(pieces, capsys, monkeypatch):
    users = np.random.default_rng(0).uniform(-150, 150, (12, 2))
    np.save("users.npy", users)
    search, sweep = "pso:population=4,generations=1", "uav_capacity=2,4"
    arguments = [search, "hover", "--users", "users.npy", "--sweep", sweep, "--seed", "3"]
    assert main(["compare", *arguments, "--episodes", "6", "--out", "my run", *SMALL]) == 130
    assert "hapuav compare --resume 'my run'" in capsys.readouterr().err

    monkeypatch.chdir("my run")
    assert main(["compare", "--resume", ".", "--json"]) == 0
    assert pieces.count(pieces[0]) == 1
    assert json.loads(capsys.readouterr().out)["rows"] == Results.load(".").rows
    options = {"users": users, "sweep": {"uav_capacity": [2, 4]}, "seed": 3}
    whole = evaluate([search, "hover"], **QUICK | options)
    assert throughputs(Results.load(".")) == throughputs(whole)


@pytest.mark.usefixtures("without_figures")
def test_objects_resume_from_python_alone(pieces, capsys):
    policies = {"mine": lambda env, seed: make_policy("kmeans", env)}
    interrupt(policies)
    assert main(["compare", "--resume", "out"]) == 2
    assert "resume=True" in capsys.readouterr().err
    resumed = evaluate(policies, out="out", resume=True, **QUICK)
    assert len(pieces) == 3
    assert throughputs(resumed) == throughputs(evaluate(policies, **QUICK))


@pytest.mark.parametrize(
    ("policies", "options", "words"),
    [
        ({"a": "kmeans"}, {"episodes": 7}, "other episodes"),
        ({"a": "kmeans"}, {"n_uavs": 3}, "n_uavs=2"),
        ({"b": "kmeans"}, {}, "other policies"),
        ({"a": "pso:population=4,generations=1"}, {}, "began as kmeans"),
    ],
)
def test_another_comparison_cannot_take_up_the_progress(pieces, policies, options, words):
    interrupt({"a": "kmeans"})
    with pytest.raises(InputError, match=words):
        evaluate(policies, out="out", resume=True, **QUICK | options)


def test_a_policy_that_has_changed_cannot_go_on(pieces):
    interrupt({"a": lambda env, seed: make_policy("kmeans", env)})
    with pytest.raises(InputError, match="acts differently"):
        evaluate({"a": lambda env, _: make_policy("hover", env)}, out="out", resume=True, **QUICK)


def test_a_run_that_has_trained_on_cannot_go_on(pieces, monkeypatch):
    monkeypatch.setattr(sources, "find_policy", lambda _: [lambda e, _: make_policy("hover", e)])
    Path("run").mkdir()
    Path("run/agent.npz").write_bytes(b"early")
    interrupt(["run"])
    Path("run/agent.npz").write_bytes(b"later")
    with pytest.raises(InputError, match="weights of 'run' have changed"):
        evaluate(["run"], out="out", resume=True, **QUICK)


def test_a_damaged_piece_is_named(pieces):
    interrupt(["hover"])
    Path(f"out/progress/{pieces[0]}.json").write_text('{"format_version": 1, "values": {}}')
    with pytest.raises(InputError, match=f"{pieces[0]}.json lacks some values"):
        evaluate(["hover"], out="out", resume=True, **QUICK)


@pytest.mark.usefixtures("without_figures")
def test_none_switches_fading_off():
    assert main(["compare", "hover", *SMALL, "--sweep=uav_fading=none,rayleigh", "--out=a"]) == 0
    assert [row["uav_fading"] for row in Results.load("a").rows] == ["none", "rayleigh"]
