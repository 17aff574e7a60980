import numpy as np
import pytest
from support.chain import reflectivity_of
from support.lines import tiny_line

import obcproc


def test_lists_and_double_precision_give_the_same_result():
    gather = tiny_line().gathers[0]
    geometry = obcproc.Geometry(gather.geometry.receiver_xy_m.tolist(), gather.geometry.source_xy_m.tolist(), 450)
    own = obcproc.Gather(
        geometry, 0.002, 0, **{name: traces.astype(float) for name, traces in gather.components.items()}
    )
    assert np.array_equal(reflectivity_of(own).pp, reflectivity_of(gather).pp)


def test_arrays_the_wrong_way_round_are_refused():
    with pytest.raises(ValueError, match=r"\(shots, 2\)"):
        obcproc.Geometry([0, 0], np.zeros((2, 9)))
    with pytest.raises(ValueError, match="z must have a row for each of the 9 shots"):
        obcproc.Gather(obcproc.Geometry([0, 0], np.zeros((9, 2))), 0.002, 0, z=np.zeros((500, 9)))


def test_a_misspelt_choice_is_refused():
    line = tiny_line()
    with pytest.raises(ValueError, match="but is 'scaler'"):
        obcproc.calibrate(obcproc.check_station(line.gathers[0])[1], method="scaler")
    with pytest.raises(ValueError, match="but is 'PP'"):
        obcproc.move_out(reflectivity_of(line.gathers[0]), line.layers, "PP")


@pytest.mark.parametrize("interval_s", [0, -0.002, 2, np.nan])
def test_an_interval_that_is_not_in_seconds_is_refused(interval_s):
    with pytest.raises(ValueError, match="interval_s must be"):
        obcproc.Gather(obcproc.Geometry([0, 0], np.zeros((9, 2))), interval_s, 0, p=np.zeros((9, 50)))
