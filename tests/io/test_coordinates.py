import pickle

import numpy as np
import pyproj
import pytest

from obcproc.io.coordinates import Frame


def test_metres_are_left_alone_and_feet_are_international():
    assert Frame().to_metres([3.0, 4.0]).tolist() == [3, 4]
    assert Frame("ft", "ft").from_metres([0.3048, 3048]).tolist() == pytest.approx([1, 10_000])


@pytest.mark.parametrize("centre", [(-91.3, 27.8), (179.99, -41.0), (268.7, 27.8), (7.0, 79.0)])
def test_lengths_on_the_map_are_geodesic_lengths(centre):
    points = np.array(centre) + np.array([[0.0, 0.0], [0.005, 0.1], [-0.2, 0.03]])
    frame = pickle.loads(pickle.dumps(Frame.around(3600 * points, "arcsec", "m")))
    on_map = frame.to_metres(3600 * points)
    geodesic_m = pyproj.Geod(ellps="WGS84").line_lengths(*points.T)
    np.testing.assert_allclose(np.hypot(*np.diff(on_map, axis=0).T), geodesic_m, 3e-5)
    for shaped, expected in ((on_map, points), (on_map[0], points[0]), (on_map[None], points[None])):
        np.testing.assert_allclose(frame.from_metres(shaped) / 3600, expected, 0, 1e-9)
