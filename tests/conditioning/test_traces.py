from dataclasses import replace

import numpy as np
import pytest
from support.lines import tiny_line

from obcproc.conditioning.station import check_station
from obcproc.conditioning.traces import mend_traces


@pytest.fixture
def gather():
    return tiny_line().gathers[0]


def test_a_sound_gather_is_left_alone(gather):
    mended, findings = mend_traces(gather)
    assert not findings
    assert all(mended.components[name] is traces for name, traces in gather.components.items())


def test_clipped_peaks_come_back(gather):
    limit = 0.7 * np.abs(gather.p).max()
    mended, findings = mend_traces(replace(gather, p=gather.p.clip(-limit, limit)))
    assert findings[0].words.startswith("p clipped")
    assert np.linalg.norm(mended.p - gather.p) < 0.2 * np.linalg.norm(gather.p.clip(-limit, limit) - gather.p)


def test_a_channel_clipped_on_every_trace_is_given_up(gather):
    limit = 0.02 * np.abs(gather.p).max()
    mended, findings = mend_traces(replace(gather, p=gather.p.clip(-limit, limit)))
    assert mended.p is None
    assert [finding.words for finding in findings] == ["p is clipped beyond repair"]


def test_coarse_integers_are_not_taken_for_clipping(gather):
    assert not mend_traces(replace(gather, p=np.round(12 * gather.p / np.abs(gather.p).max())))[1]


def test_short_runs_of_nan_are_filled_and_long_ones_cost_the_shot(gather):
    z = gather.z.copy()
    z[24, 160], z[30, 200:900], z[5, 700] = np.nan, np.nan, np.inf
    mended, findings = mend_traces(replace(gather, z=z))
    assert findings[0].words == "NaN samples in z: 2 traces filled in and 1 trace left out"
    assert mended.z[24, 160] == pytest.approx(gather.z[24, 160], abs=0.01 * float(np.abs(gather.z[24]).max()))
    assert len(mended.p) == len(gather.p) - 1


def test_only_the_shots_with_an_overloaded_first_arrival_are_left_out(gather):
    z = gather.z.copy()
    # A recorder that overflows wraps its largest samples round to the other sign.
    full_scale = 0.4 * np.abs(z).max()
    z[[22, 25]] = (z[[22, 25]] + full_scale) % (2 * full_scale) - full_scale
    check, reduced = check_station(replace(gather, z=z))
    assert [finding.words for finding in check.findings] == ["distorted direct arrival: 2 shots left out"]
    assert len(reduced.traces["z"]) == len(z) - 2
