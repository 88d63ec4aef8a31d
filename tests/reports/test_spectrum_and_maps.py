"""What a report says of the spectrum, and what its plots name."""

import itertools
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from hapuav_gym import Results, Scenario, evaluate
from hapuav_gym.reports.charts import draw_comparison
from hapuav_gym.reports.setting_names import axis_of
from hapuav_gym.reports.timelines import draw_timelines

RELIEF = "HapUavRelief-v0"
QUICK = {"episodes": 2, "optimum": False, "max_episode_steps": 2}


def words(text):
    return " ".join(str(text).split())


@pytest.fixture(scope="module")
def relief(tmp_path_factory):
    folder = tmp_path_factory.mktemp("relief")
    evaluate(["hover", "hap-only"], RELIEF, out=folder, **QUICK)
    return folder


def test_every_report_states_the_spectrum_and_the_control(relief):
    files = [(relief / n).read_text("utf-8") for n in ("tables.md", "tables.tex", "report.html")]
    for text in map(words, [Results.load(relief), *files]):
        assert "Spectrum: 180 MHz in all, of which 20 MHz for the HAP, 4 x 20 MHz for" in text
        assert "hap-only has less spectrum, 20 MHz against 180" in text
        assert "hz=180e6" in text
    assert "180 MHz" in next(line for line in files[1].splitlines() if "caption" in line)
    assert all("last-step" in text for text in files)


def test_only_bands_of_their_own_bring_the_note_and_the_control_has_none():
    shared = words(evaluate(["hover", "hap-only"], **QUICK))
    control = words(evaluate("hap-only", RELIEF, bandwidth_hz=180e6, **QUICK))
    assert "Spectrum: 10 MHz in all" in shared
    assert "Spectrum: 180 MHz, the HAP's band" in control
    assert "less spectrum" not in shared + control


def test_a_sweep_states_the_spectrum_of_each_value():
    text = words(evaluate("hover", RELIEF, sweep={"n_uavs": [1, 3]}, **QUICK))
    assert "Spectrum at n_uavs=1: 60 MHz" in text
    assert "Spectrum at n_uavs=3: 140 MHz" in text


def test_the_timelines_map_puts_each_number_on_its_crowd(relief):
    results, env = Results.load(relief), gym.make(RELIEF)
    env.reset(seed=2**62)
    crowds = env.unwrapped._started().sites().labels[0]
    users_m = env.unwrapped.snapshot().users[:, :2]
    figure = draw_timelines(results._record, results.rows)
    (axes,) = (axes for axes in figure.axes if axes.get_xlabel() == "x (m)")
    assert [text.get_text() for text in axes.texts] == [str(crowd) for crowd in range(12)]
    for crowd, text in enumerate(axes.texts):
        assert text.xy == pytest.approx(users_m[crowds == crowd].mean(axis=0), abs=0.1)


def test_a_timeline_of_an_earlier_release_draws_without_a_map():
    results = Results.load(Path(__file__).parents[1] / "samples/fdfe67f/sweep")
    (first_case, *_) = results._summary
    assert len(draw_timelines(results._record, first_case).axes) == len(first_case)


@pytest.mark.parametrize("values_hz", [[5e6, 20e6], [1e6, 2e6, 100e6]])
def test_a_sweeps_error_bars_stand_apart_at_their_values(values_hz):
    policies = ["hover", "hap-only", "kmeans"]
    results = evaluate(policies, sweep={"bandwidth_hz": values_hz}, n_users=12, **QUICK)
    figure = draw_comparison(results._record, results._summary)
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert axes.get_xlabel() == "HAP's bandwidth (MHz)"
    points = [bars[0].get_xydata() for bars in axes.containers]
    assert points[1][:, 0] == pytest.approx(np.array(values_hz) / 1e6)
    for left, right in itertools.pairwise(map(axes.transData.transform, points)):
        assert (right - left)[:, 0].min() > 3 * figure.dpi / 72  # the width of a cap


def test_every_setting_has_a_name_in_words():
    titles = [axis_of(name, [1])[0] for name in Scenario.model_fields]
    assert not any("_" in title for title in titles)
    assert len(set(titles)) == len(titles)
    assert {"Number of UAVs", "Rain rate (mm/h)", "Limit of a link (bit/s/Hz)"} <= set(titles)
    assert axis_of("carrier_hz", [2e9, 28e9]) == ("Carrier (GHz)", [2, 28])
