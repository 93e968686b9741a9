"""Each interval holds its value 95 times in 100, and is no wider than it must be."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from omniprecode.baseband.intervals import bounded_rate, moments_of, percentile_interval


@given(st.integers(1, 10**6), st.floats(0, 1), st.integers(1, 1000))
def test_all_or_nothing_trials_give_clopper_pearson(trials, share, size):
    wrong = round(share * trials)
    found = bounded_rate([trials, wrong * size, wrong * size**2], size)
    assert found[1:] == pytest.approx(
        stats.binomtest(wrong, trials).proportion_ci(), rel=1e-5, abs=1e-11
    )


@given(st.lists(st.integers(0, 50), min_size=1, max_size=30))
def test_an_interval_holds_its_own_rate(errors):
    rate, low, high = bounded_rate(moments_of(np.array(errors)), 50)
    assert 0 <= low <= rate <= high <= 1


@pytest.mark.parametrize("trials", [1, 3, 30, 300, 10_000])
@pytest.mark.parametrize(
    "beta_shape", [(0.02, 4), (0.3, 0.7), (20, 20)], ids=["rare fades", "mixed", "mild"]
)
def test_bursts_are_covered_at_any_number_of_trials(trials, beta_shape):
    rng, law = np.random.default_rng(1), stats.beta(*beta_shape)
    runs = [
        bounded_rate(moments_of(rng.binomial(500, rng.beta(*beta_shape, trials))), 500)
        for _ in range(400)
    ]
    _, low, high = np.transpose(runs)
    held = ((low <= law.mean()) & (law.mean() <= high)).sum()
    assert stats.binomtest(held, 400, 0.95, "less").pvalue > 0.01
    # The normal interval, and the one bad trial that may be unseen.
    deviation = (law.var() + law.mean() / 500) ** 0.5
    assert np.median(high - low) < 3.92 * deviation / trials**0.5 + 3.7 / trials


@pytest.mark.parametrize(
    ("count", "percent"), [(200, 5), (200, 50), (200, 95), (15, 50), (2000, 5)]
)
def test_percentiles_are_covered(count, percent):
    low, high = percentile_interval(np.random.default_rng(1).random((4000, count)), percent)
    # Each end misses at most 2.5% of the time, and less by at most one step of the binomial law.
    share = percent / 100
    law = stats.binom(count, share)
    misses_by_tail = {0.025: (low > share).sum(), 0.975: (high < share).sum()}
    for tail, misses in misses_by_tail.items():
        least = max(0, 0.025 - law.pmf(law.ppf(tail)))
        assert stats.binom.ppf(1e-4, 4000, least) <= misses <= stats.binom.isf(1e-4, 4000, 0.025)


def test_too_few_samples_leave_an_end_open():
    assert percentile_interval(np.arange(20.0), 5) == (-np.inf, 3)
    assert percentile_interval(np.arange(20.0), 95) == (16, np.inf)
