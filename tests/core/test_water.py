import numpy as np
import pytest
from scipy.optimize import minimize
from support.chain import water_paths


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_flat_multiple_crosses_the_water_twice_more_for_each_order(order):
    paths = water_paths(np.array([-700.0, 0, 300]))
    expected_s = (np.hypot(paths.range_m, (2 * order + 1) * 500) - np.hypot(paths.range_m, 500)) / 1500
    assert paths.multiple_delay_s(order) == pytest.approx(expected_s)


@pytest.mark.parametrize("offset_m", [-400.0, 0, 400])
def test_a_multiple_over_a_slope_takes_the_quickest_path(offset_m):
    slope_rad = np.radians(4)

    def length_m(bounces_m):
        floor = np.array([bounces_m[0], 500 + bounces_m[0] * np.tan(slope_rad)])
        corners = np.array([[offset_m, 0], floor, [bounces_m[1], 0], [0, 500]])
        return np.linalg.norm(np.diff(corners, axis=0), axis=1).sum()

    paths = water_paths(np.array([offset_m]), slope_rad=slope_rad)
    assert paths.multiple_delay_s()[0] * 1500 + paths.length_m[0] == pytest.approx(
        minimize(length_m, [0, 0]).fun, abs=0.01
    )
