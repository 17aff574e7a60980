from dataclasses import replace

import numpy as np
import pytest
from support.events import EARTH, WATER_M, WATER_M_S, events_of, joined, picks_of

from obcproc.core.layers import Layers
from obcproc.velocity.events import Events
from obcproc.velocity.line import find_layers
from obcproc.velocity.profile import Source

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TRUE = np.stack([EARTH.base_m, EARTH.vp_m_s, EARTH.vs_m_s])


def solve(picks, given_s=None, spacing_m=25.0):
    return find_layers(picks, spacing_m * np.arange(len(picks)), WATER_M_S, given_s).profiles


def changed(layer, **values):
    return replace(
        EARTH, **{name: np.where(np.arange(6) == layer, value, getattr(EARTH, name)) for name, value in values.items()}
    )


def test_the_papers_check_value_through_the_analysis():
    pp = events_of(Layers([132.6], [1560], [500]), converted=False)
    (found,) = solve([picks_of(pp=pp, ps=Events.none())], np.array([[[0.170, 0.984]]]))
    np.testing.assert_allclose(found.values[:, 0], [133, 1560, 148], rtol=0.005)


def test_exact_picks_give_the_earth():
    (found,) = solve([picks_of()])
    np.testing.assert_allclose(found.values[:, 1:6], TRUE[:, 1:], rtol=0.002)
    # The top layer's Vs is expected to grow with depth, which this one's does not.
    np.testing.assert_allclose(found.values[:, 0], TRUE[:, 0], rtol=0.004)
    assert found.horizon.tolist() == [1, 2, 3, 4, 5, 6, *[0] * (len(found.horizon) - 6)]
    assert (found.source[:, :6] == Source.MEASURED).all()
    assert (found.source[:, 6:] == Source.TREND).all()


def test_stated_errors_cover_noise():
    rng = np.random.default_rng(0)
    found = [solve([picks_of(error=0.006, rng=rng)])[0] for _ in range(60)]
    stds = np.array([np.abs(own.values[:, :6] - TRUE) / own.std[:, :6] for own in found])
    assert 0.88 < (stds < 2).mean() < 0.995
    assert np.median(stds) > 0.4


def test_neighbours_lower_the_noise():
    rng = np.random.default_rng(1)
    picks = [picks_of(error=0.01, rng=rng) for _ in range(30)]
    near, far = (
        np.std([own.values[1, :6] / EARTH.vp_m_s for own in solve(picks, spacing_m=spacing_m)], axis=0).mean()
        for spacing_m in (25.0, 600.0)
    )
    assert near < 0.5 * far


def test_a_sharp_lateral_change_survives():
    rng = np.random.default_rng(2)
    found = solve([picks_of(EARTH if station < 10 else changed(2, vp_m_s=1800), rng=rng) for station in range(20)])
    np.testing.assert_allclose([own.values[1, 2] for own in found], [1720] * 10 + [1800] * 10, atol=12)


def test_horizons_keep_their_numbers_across_a_fault_and_a_missed_pick():
    lower = replace(EARTH, base_m=EARTH.base_m + 9)
    picks = [picks_of(EARTH if station < 6 else lower) for station in range(12)]
    picks[3] = picks_of(which=[0, 1, 3, 4, 5])
    found = solve(picks)
    assert {tuple(own.horizon[:6]) for own in found} == {(1, 2, 3, 4, 5, 6)}
    np.testing.assert_allclose([own.values[0, 2] for own in found], [200] * 6 + [209] * 6, atol=1)
    assert found[3].source[0, 2] == Source.INTERPOLATED


def test_a_missing_converted_wave_shifts_no_other_pair():
    (found,) = solve([picks_of(ps=events_of(EARTH, True, which=[0, 1, 3, 4, 5]))])
    np.testing.assert_allclose(found.values[2, [0, 1, 4, 5]], EARTH.vs_m_s[[0, 1, 4, 5]], rtol=0.004)
    assert (found.std[2, 2:4] > 0.03 * found.values[2, 2:4]).all()
    assert (np.abs(found.values[2, 2:4] - EARTH.vs_m_s[2:4]) < 2 * found.std[2, 2:4]).all()


def test_a_bed_that_only_converted_waves_show_is_a_layer():
    earth = changed(1, vp_m_s=1720)
    (found,) = solve([picks_of(earth, pp=events_of(earth, False, which=[0, 2, 3, 4, 5]))])
    assert found.values[0, 1] == pytest.approx(110, abs=2)
    assert (np.abs(found.values[2, :6] - earth.vs_m_s) < 2 * found.std[2, :6]).all()
    assert found.values[2, 2] > 1.3 * found.values[2, 1]


def test_a_shear_reverberation_is_not_paired():
    ps = events_of(EARTH, True, which=[0, 1, 3, 4, 5])
    # It comes when the third base's own event might have, but has the moveout of the second's.
    echo = replace(
        ps.select([1]), time_s=EARTH.ps_time_s[[2]] + 0.04, prominence=np.array([0.4]), strength=np.array([-0.1])
    )
    (with_echo,), (without,) = solve([picks_of(ps=joined(ps, echo))]), solve([picks_of(ps=ps)])
    np.testing.assert_allclose(with_echo.values, without.values, rtol=1e-3)


def test_converted_waves_give_vp_where_pp_moveout_is_spoiled():
    pp = events_of(EARTH, False, error=0.06, rng=np.random.default_rng(3))
    (both,), (alone,) = solve([picks_of(pp=pp)]), solve([picks_of(pp=pp, ps=Events.none())])
    np.testing.assert_allclose(both.values[1, :6], EARTH.vp_m_s, rtol=0.01)
    assert np.abs(alone.values[1, :6] / EARTH.vp_m_s - 1).max() > 0.02


def test_a_water_multiple_is_no_horizon():
    pp, trip_s = events_of(EARTH, False), 2 * WATER_M / WATER_M_S
    first = pp.select([0])
    multiple = replace(first, time_s=first.time_s + trip_s, curvature_m2_s=first.curvature_m2_s + trip_s * WATER_M_S**2)
    (found,) = solve([picks_of(pp=joined(pp, multiple))])
    assert found.horizon.max() == 6


def test_without_converted_waves_vs_is_the_trends_and_says_so():
    (found,) = solve([picks_of(ps=Events.none())])
    assert (found.source[0, :6] == Source.MEASURED).all()
    assert (found.source[1] == Source.TREND).all()
    assert (np.abs(found.values[2, :6] - EARTH.vs_m_s) < 2 * found.std[2, :6]).all()


def test_stations_between_the_analysed_ones_are_interpolated():
    found = solve([picks_of(), None, None, None, picks_of(changed(1, base_m=130, vp_m_s=1620))])
    np.testing.assert_allclose([own.values[0, 1] for own in found], [110, 115, 120, 125, 130], atol=0.5)
    np.testing.assert_allclose([own.values[1, 1] for own in found], [1580, 1590, 1600, 1610, 1620], atol=4)
    assert (found[2].source[:, :6] == Source.INTERPOLATED).all()
    assert found[2].std[1, 1] > 15 > found[0].std[1, 1]


def test_a_barren_stretch_borrows_only_from_close_by():
    barren = picks_of(pp=Events.none(), ps=Events.none())
    found = solve([picks_of()] * 3 + [barren] * 14)
    assert found[4].source[0, 1] == Source.INTERPOLATED
    assert (found[-1].source == Source.TREND).all()


def test_the_interpreters_pairing_is_kept_and_questioned():
    given_s = np.array([[[EARTH.pp_time_s[1], EARTH.ps_time_s[2]]]])
    result = find_layers([picks_of()], np.zeros(1), WATER_M_S, given_s)
    layers = result.profiles[0].layers
    base = np.abs(layers.pp_time_s - given_s[0, 0, 0]).argmin()
    np.testing.assert_allclose([layers.pp_time_s[base], layers.ps_time_s[base]], given_s[0, 0], atol=1e-4)
    assert layers.vp_m_s[base] == pytest.approx(1580, rel=0.005)
    assert result.conflicts == {0: [0]}


def test_random_picks_always_give_valid_layers():
    rng = np.random.default_rng(4)
    for _ in range(40):
        count = rng.integers(1, 14)
        pp, ps = (
            events_of(
                Layers(np.cumsum(rng.uniform(2, 150, count)), *rng.uniform([1200, 30], [2900, 1100], (count, 2)).T),
                converted, error=rng.choice([1e-4, 0.01, 0.2]), rng=rng, strength=rng.normal(0, 0.15, count),
            )
            for converted in (False, True)
        )  # fmt: skip
        given_s = np.sort(rng.uniform(0.01, 1, (2, rng.integers(3))))[0][None, :, None] * [1, rng.uniform(1.3, 20)]
        for found in solve([picks_of(pp=pp, ps=ps), None, picks_of()], np.repeat(given_s, 3, axis=0)):
            assert len(found.layers.base_m)
            assert (found.std[1:] > 0).all()


def test_a_line_that_is_solved_in_stretches_has_no_seams(monkeypatch):
    rng = np.random.default_rng(5)
    earths = [EARTH if station % 17 < 9 else changed(2, vp_m_s=1640) for station in range(45)]
    picks = [picks_of(earth, error=0.03, rng=rng) for earth in earths]
    whole = solve(picks)
    monkeypatch.setattr("obcproc.velocity.line._STATIONS_A_STRETCH", 14)
    for one, other in zip(whole, solve(picks), strict=True):
        assert np.array_equal(one.values, other.values)
        assert np.array_equal(one.std, other.std, equal_nan=True)
