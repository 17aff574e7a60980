import numpy as np
import pytest
from support.beds import BED, bed_reflectivity

from obcproc.core.layers import Layers
from obcproc.velocity import editing
from obcproc.velocity.flattening import event_times_s, flatten, for_picking

THREE = Layers([10, 110, 500], [1475, 1600, 2000], [25, 160, 500])


@pytest.fixture(scope="module")
def reflectivity():
    return bed_reflectivity()


def flattened(reflectivity, layers, mode):
    return flatten(reflectivity, mode, event_times_s(reflectivity, layers, mode)[:, -1], 0.03)


@pytest.mark.parametrize("mode", ["pp", "ps"])
def test_the_true_layer_puts_a_positive_peak_at_lag_zero_on_every_trace(reflectivity, mode):
    for gather in (reflectivity, for_picking(reflectivity)):
        event = flattened(gather, BED, mode)
        assert not event.lag_s[event.samples.argmax(axis=1)].any()
        assert event.semblance > 0.999


@pytest.mark.parametrize("mode", ["pp", "ps"])
def test_vp_that_is_10_m_s_out_is_less_flat(reflectivity, mode):
    slow, true, fast = (
        flattened(reflectivity, editing.scaled(BED, 0, vp / 1560), mode).semblance for vp in (1550, 1560, 1570)
    )
    assert slow < true > fast


def test_an_event_past_the_record_has_no_samples_and_no_semblance(reflectivity):
    event = flattened(reflectivity, Layers([400], [1560], [147.5]), "ps")
    assert np.isnan(event.samples).all()
    assert np.isnan(event.semblance)


def test_the_papers_pair_of_times_gives_its_thickness_and_vs():
    layers = editing.with_base_time(Layers([100], [1560], [200]), 0, "pp", 0.170)
    layers = editing.with_base_time(layers, 0, "ps", 0.984)
    assert editing.values_of(layers, 0) == pytest.approx((133, 1560, 148), abs=0.6)


def test_scaling_splitting_and_removing_keep_the_deepest_times():
    for layers, count in (
        (editing.scaled(THREE, 1, 1.05), 3),
        (editing.split(THREE, 1), 4),
        (editing.without(THREE, 0), 2),
    ):
        assert len(layers.base_m) == count
        assert (layers.pp_time_s[-1], layers.ps_time_s[-1]) == pytest.approx((THREE.pp_time_s[-1], THREE.ps_time_s[-1]))
    assert list(editing.without(THREE, 2).base_m) == [10, 110]


@pytest.mark.parametrize(
    ("edit", "values", "words"),
    [
        (editing.with_values, (0, 1500, 100), "thick"),
        (editing.with_values, (5, 1500, 1400), "Vs must lie"),
        (editing.with_values, (5, 20_000, 100), "Vp must lie"),
        (editing.with_base_time, ("pp", -0.01), "below the layer's top"),
        (editing.with_base_time, ("ps", 0.17), "too early"),
        (editing.without, (), "only layer"),
    ],
)
def test_a_layer_that_cannot_exist_is_refused(edit, values, words):
    with pytest.raises(editing.EditError, match=words):
        edit(BED, 0, *values)
