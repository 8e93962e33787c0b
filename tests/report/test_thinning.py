import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cosim.report.thinning import corners, thinned

SERIES = st.lists(st.floats() | st.sampled_from([0.0, 1.0]), min_size=1, max_size=200).map(np.array)


@given(SERIES, st.integers(5, 60))
def test_thinning_keeps_the_ends_the_extremes_and_a_gap(values, most):
    kept = thinned(values, most)
    assert len(kept) <= most
    assert (np.diff(kept) > 0).all()
    assert (kept[0], kept[-1]) == (0, len(values) - 1)
    finite = values[np.isfinite(values)]
    assert not finite.size or {finite.min(), finite.max()} <= set(values[kept])
    assert np.isfinite(values[kept]).all() == np.isfinite(values).all()


def test_every_spike_and_gap_of_one_row_in_a_million_stays():
    values = np.random.default_rng(1).normal(size=1_000_003)
    places = np.arange(1234, len(values), 9973)
    values[places] = np.resize([50, -50, np.nan], len(places))
    assert set(places) <= set(thinned(values, 2000))


@given(SERIES)
def test_the_corners_give_back_the_whole_series(values):
    last_corner = np.maximum.accumulate(np.where(corners(values), np.arange(len(values)), 0))
    np.testing.assert_array_equal(values[last_corner], values)


def test_a_level_stretch_keeps_only_its_ends():
    assert np.flatnonzero(corners(np.array([1.0, 1, 1, 1, 2, 2, 2]))).tolist() == [0, 3, 4, 6]
