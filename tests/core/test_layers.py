import numpy as np
import pytest

from obcproc.core.layers import LayerModel, Layers

THIN, THICK = Layers([10, 100], [1500, 1600], [100, 300]), Layers([20, 140], [1500, 1700], [100, 400])


def test_vertical_times_give_the_published_example():
    layers = Layers([132.6], [1560], [147.5])
    assert (layers.pp_time_s[0], layers.ps_time_s[0]) == pytest.approx((0.170, 0.984), abs=0.001)


def test_a_model_blends_between_columns_and_holds_beyond_them():
    model = LayerModel((THIN, THICK), np.array([[0.0, 0], [100, 0]]))
    assert model.at(np.array([25.0, 0])).base_m == pytest.approx([12.5, 110])
    assert model.at(np.array([400.0, 9])) is THICK


def test_columns_whose_layers_do_not_pair_up_are_not_blended():
    model = LayerModel((THIN, Layers([50], [1500], [200])), np.array([[0.0, 0], [100, 0]]))
    assert model.at(np.array([40.0, 0])) is THIN


@pytest.mark.parametrize(
    "values", [([10, 5], [1500] * 2, [99] * 2), ([10], [1500], [1600]), ([10], [1500, 1600], [99])]
)
def test_impossible_layers_are_refused(values):
    with pytest.raises(ValueError, match="must"):
        Layers(*values)
