import numpy as np
import pytest

from obcproc.conditioning.position import ACROSS, ALONG, DELAY, DEPTH, VELOCITY, Picks, first_guess, fit_position

INLINE = np.array([0.6, 0.8])
LINE_M = np.arange(-900, 901, 50.0)[:, None] * INLINE


def picks_for(shots_m, true_xy_m, header_depth_m=np.nan):
    time_s = np.hypot(np.linalg.norm(shots_m - true_xy_m, axis=1), 800) / 1488 + 0.012
    return Picks(shots_m, INLINE, time_s, 0.02, 0.01, header_depth_m, round_trip_s=1600 / 1488)


@pytest.mark.parametrize("header_depth_m", [np.nan, 800, 830, 244])
def test_everything_is_found_together_despite_wild_picks(header_depth_m):
    picks = picks_for(LINE_M, 70 * INLINE, header_depth_m)
    picks.time_s[::6] += 0.15
    fit = fit_position(picks, first_guess(picks))
    assert fit.value[[ALONG, DEPTH, VELOCITY]] == pytest.approx([70, 800, 1488], abs=0.5)
    assert fit.value[DELAY] == pytest.approx(0.012, abs=3e-4)


def test_a_shift_across_the_line_is_fitted_only_where_shots_surround_the_station():
    aside_m = np.array([-0.8, 0.6])
    one_line = picks_for(LINE_M, 20 * aside_m)
    assert fit_position(one_line, first_guess(one_line)).value[ACROSS] == 0
    two_lines = picks_for(np.r_[LINE_M + 300 * aside_m, LINE_M - 300 * aside_m], 20 * aside_m)
    assert fit_position(two_lines, first_guess(two_lines)).shift_m(INLINE) == pytest.approx(20 * aside_m, abs=0.2)
