import numpy as np
import pytest

from obcproc.modeling.earth import Earth, Fault, Unit
from obcproc.modeling.layout import Track
from obcproc.modeling.truth import TIME_S, pp_primaries, spike_trace


def unit(base_m, vp_m_s=1600, vs_m_s=200, density_kg_m3=1700, **more):
    return Unit(base_m, vp_m_s, vs_m_s, density_kg_m3, qp=200, qs=100, **more)


def earth(*units, faults=(), seed=0):
    return Earth(500, 1500, 1030, units, faults, seed)


def test_a_wedge_pinches_out_and_keeps_its_rows():
    model = earth(unit(20), unit({0: 10, 100: 50}, 1800, beds=3), unit(90, 1700))
    assert model.blocky_layers(0).base_m == pytest.approx([20, 90])
    assert model.blocky_layers(50).base_m == pytest.approx([20, 30, 90])
    assert model.blocky_layers(900).base_m == pytest.approx([20, 50, 90])
    assert model.beds(0).table.shape == model.beds(50).table.shape == (5, 6)
    assert len(model.beds(0).present().qp) == 2


def test_a_fault_moves_only_what_is_beyond_it_and_below_its_tip():
    model = earth(unit(5), unit(20.3), unit(90.7, beds=4), unit(300), faults=(Fault(100, 1.1, below_m=10),))
    assert model.unit_bases_m(99) == pytest.approx([5, 20.3, 90.7, 300])
    assert model.unit_bases_m(101) == pytest.approx([5, 21.4, 91.8, 301.1])
    np.testing.assert_array_equal(model.beds(99).table[2:], model.beds(101).table[2:])


def test_a_gradient_has_the_travel_time_of_its_closed_form():
    layers = earth(unit(60, vs_m_s=(100, 300))).blocky_layers(0)
    assert 60 / layers.vs_m_s[0] == pytest.approx(60 * np.log(3) / 200, rel=1e-4)


def test_velocity_can_change_along_the_line():
    assert earth(unit(60, {0: 1600, 200: 1900})).beds(50).vp_m_s == pytest.approx([1675])


def test_bedding_has_the_stated_contrast_and_follows_the_seed():
    beds, again, other = (earth(unit(500, beds=1000, bed_contrast=0.02), seed=seed).beds(0) for seed in (1, 1, 2))
    assert np.log(beds.table[:, 1:4]).std(axis=0) == pytest.approx([0.02 / 3, 0.04, 0.02], rel=0.08)
    assert beds.thickness_m.sum() == pytest.approx(500)
    assert np.array_equal(beds.table, again.table)
    assert not np.array_equal(beds.table, other.table)


def test_true_reflectivity_is_positive_over_a_harder_bed():
    time_s, coefficient = pp_primaries(earth(unit(80, 1600, 200, 1500), unit(99, 1400, 200, 1500)).beds(0), 1.6e6)
    assert time_s == pytest.approx([0, 0.1])
    assert coefficient == pytest.approx([0.2, -1 / 15])


def test_spikes_keep_their_time_between_samples():
    trace = spike_trace(np.array([0.1234, 7.0]), np.array([0.3, 1.0]))
    assert trace @ np.exp(-2j * np.pi * 80 * TIME_S) == pytest.approx(0.3 * np.exp(-2j * np.pi * 80 * 0.1234), rel=1e-3)


def test_a_track_that_turns_steadily_is_a_circle():
    quarter_m = 500 * np.pi / 2
    track = Track((1000, 2000), {0: 0, quarter_m: 90})
    found = track.xy_m(np.array([-50, quarter_m, quarter_m + 100]), np.array([10, 0, 10]))
    np.testing.assert_allclose(found, [[1010, 1950], [1500, 2500], [1600, 2490]], atol=0.01)
