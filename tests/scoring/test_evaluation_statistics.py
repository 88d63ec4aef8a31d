"""Intervals, the interquartile mean and win rates, against SciPy and against known truths."""

import numpy as np
import pytest
from scipy import stats

from hapuav_gym.scoring.statistics import estimate, interquartile_mean, ratio, win_rate


def half_width(found):
    return (found.high - found.low) / 2


@pytest.mark.parametrize("count", [1, 3, 4, 7, 8, 101])
def test_the_interquartile_mean_is_scipy_s_trimmed_mean(count):
    values = np.random.default_rng(count).lognormal(size=count)
    assert interquartile_mean(values[None]).value == pytest.approx(stats.trim_mean(values, 0.25))


@pytest.mark.parametrize("layouts", [3, 20, 100])
def test_one_seed_gives_student_s_interval(layouts):
    values = np.random.default_rng(1).normal(60, 2, layouts)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    found = estimate(values[None])
    assert found.value == pytest.approx(values.mean())
    assert half_width(found) == pytest.approx(half_width(expected), rel=1e-9)


def test_a_paired_difference_cancels_what_the_layouts_share():
    rng = np.random.default_rng(2)
    others = rng.normal(60, 5, 30)
    values = others + rng.normal(0.2, 0.1, 30)
    expected = stats.ttest_rel(values, others).confidence_interval()
    found = estimate(values[None], minus=others[None])
    assert half_width(found) == pytest.approx(half_width(expected), rel=1e-9)
    assert 0 < found.low < 0.2 < found.high


def test_many_layouts_do_not_hide_that_seeds_differ():
    seeds = np.array([59.0, 60.0, 64.0])
    expected = stats.ttest_1samp(seeds, 0).confidence_interval()
    found = estimate(np.repeat(seeds[:, None], 200, axis=1))
    assert half_width(found) == pytest.approx(half_width(expected), rel=1e-9)


@pytest.mark.parametrize(("seeds", "layouts"), [(2, 5), (2, 100), (3, 100), (5, 20)])
@pytest.mark.parametrize("sigmas", [(1, 0.1, 0.1), (0.1, 1, 0.1), (0.3, 1, 0.3), (1, 1, 1)])
def test_intervals_cover_the_truth_whatever_varies_most(seeds, layouts, sigmas):
    """Effects of the seed, of the layout, and of both. The truth is 0 by symmetry."""
    rng, (of_seeds, of_layouts, rest), trials = np.random.default_rng(3), sigmas, 2000
    both = (
        rng.normal(0, of_seeds, (trials, 2, seeds, 1))
        + rng.normal(0, of_layouts, (trials, 1, 1, layouts))
        + rng.normal(0, rest, (trials, 2, seeds, layouts))
    )

    def coverage(interval):
        return np.mean([low <= 0 <= high for _, low, high in (interval(*pair) for pair in both)])

    assert coverage(lambda own, _: estimate(own)) >= 0.94
    assert coverage(lambda own, other: estimate(own, minus=other)) >= 0.94
    assert coverage(lambda own, _: estimate(own, interquartile_mean)) >= 0.93


def test_each_source_of_error_keeps_its_own_degrees_of_freedom():
    # Seeds' means 2 and 4, layouts' means 1, 3 and 5: standard errors of 1 and 2 / √3.
    found = estimate(np.array([[0.0, 2, 4], [2, 4, 6]]))
    assert half_width(found) == pytest.approx(np.hypot(12.7062, 4.3027 * 2 / 3**0.5), abs=1e-3)


def test_the_interquartile_mean_of_one_seed_has_yuen_s_interval():
    values = np.random.default_rng(5).lognormal(size=40)
    expected = stats.ttest_ind(values, np.zeros(40), equal_var=False, trim=0.25)
    found = estimate(values[None], interquartile_mean)
    assert half_width(found) == pytest.approx(half_width(expected.confidence_interval()))


def test_one_layout_has_no_interval_and_equal_values_an_empty_one():
    assert estimate(np.array([[1.0], [3.0]])) == (2, None, None)
    assert estimate(np.full((2, 5), 7.0)) == (7, 7, 7)


def test_a_ratio_is_paired_and_turns_over_with_its_terms():
    rng = np.random.default_rng(4)
    slow, other = rng.uniform(5, 50, (2, 1, 20))
    assert ratio(slow / 50, slow) == pytest.approx((0.02, 0.02, 0.02))
    there, back = ratio(slow, other), ratio(other, slow)
    assert there.low < there.value == pytest.approx(slow.mean() / other.mean())
    assert there.low == pytest.approx(1 / back.high)


def test_the_win_rate_counts_every_pair_of_seeds_and_halves_ties():
    # The first seed wins, ties and loses; the second wins three times.
    assert win_rate(np.array([[2.0, 2, 2], [9, 9, 9]]), np.array([[1.0, 2, 3]])) == 4.5 / 6
