"""The scorer that other tests rely on must fail what is wrong."""

import numpy as np
import pytest
import segyio
from scipy import signal
from support.lines import tiny_line
from support.scoring import score_run


def write_true_images(truth, folder, change=lambda traces: traces):
    """The truth at 2 ms from -100 ms, with the stations in reverse order."""
    for mode in ("pp", "ps"):
        traces = change(signal.resample_poly(truth[mode], 1, 2, axis=1)[:, 200:1300])
        spec = segyio.spec()
        spec.format, spec.tracecount, spec.samples = 5, len(traces), -100 + 2 * np.arange(traces.shape[1])
        with segyio.create(str(folder / f"{mode}.sgy"), spec) as file:
            for row, (x, y) in enumerate(np.rint(10 * truth["stations"][::-1]).astype(int)):
                file.header[row] = {segyio.su.cdpx: x, segyio.su.cdpy: y, segyio.su.scalco: -10, segyio.su.delrt: -100}
                file.trace[row] = np.ascontiguousarray(traces[::-1][row], np.float32)


@pytest.fixture
def truth(tmp_path):
    truth = tiny_line(faults=[{"at_m": 30, "throw_m": 5}]).truth
    np.savez(tmp_path / "truth.npz", **truth)
    return truth


def test_the_truth_scores_one(truth, tmp_path):
    write_true_images(truth, tmp_path)
    figures = score_run(tmp_path, tmp_path)
    assert len(figures) == 12
    assert min(figures.values()) > 0.999


@pytest.mark.parametrize("change", [np.negative, lambda traces: np.roll(traces, 2, axis=1)], ids=["sign", "4 ms late"])
def test_a_wrong_sign_or_time_is_not_forgiven(truth, tmp_path, change):
    write_true_images(truth, tmp_path, change)
    assert max(score_run(tmp_path, tmp_path).values()) < 0.75


def test_one_dead_trace_shows_in_the_worst_alone(truth, tmp_path):
    write_true_images(truth, tmp_path, lambda traces: traces * (np.arange(5) != 1)[:, None])
    figures = score_run(tmp_path, tmp_path)
    assert (figures["ps_main"], figures["ps_main_worst"]) == pytest.approx((1, 0), abs=1e-3)
