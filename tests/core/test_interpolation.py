import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.chain import pulse

from obcproc.core.interpolation import cut, sample_along, sample_at, stretch
from obcproc.core.signal import peak_positions

TIME_S = np.arange(300) * 0.002


@given(st.floats(-40, 40))
def test_cut_shifts_by_fractions_of_a_sample(shift):
    moved = cut(pulse(TIME_S - 0.3, 60)[None], np.array([shift]), 300)[0]
    assert moved == pytest.approx(pulse(TIME_S + 0.002 * shift - 0.3, 60), abs=2e-3)


def test_cut_gives_zeros_outside_the_record():
    taken = cut(np.ones((2, 50)), np.array([-30.0, 1000]), 100)
    assert taken[0] == pytest.approx(np.r_[np.zeros(30), np.ones(50), np.zeros(20)], abs=1e-6)
    assert not taken[1].any()


@given(st.floats(2, 16.9))
def test_interpolation_is_exact_for_a_quintic(at):
    quintic = np.polynomial.Polynomial([1, -2, 0.5, 0.1, -0.02, 0.001])
    assert sample_at(quintic(np.arange(20.0)), at) == pytest.approx(quintic(at), abs=1e-8)


def test_stretch_moves_a_peak_in_proportion():
    longer = stretch(pulse(TIME_S - 0.2, 20)[None].astype("f4"), np.array([1.05]))
    assert peak_positions(longer)[0] == pytest.approx(105, abs=0.02)


def test_a_whole_curve_is_read_as_its_single_points_are():
    trace, at = pulse(TIME_S - 0.3, 40).astype("f4") + 1, np.r_[np.linspace(-5, 305, 997), np.nan]
    found = np.empty(len(at), "f4")
    sample_along(trace, at, found)
    assert found == pytest.approx([*(sample_at(trace, place) for place in at[:-1]), 0], abs=1e-5)
