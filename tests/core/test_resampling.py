import numpy as np
import pytest

from obcproc.core.resampling import resample


@pytest.mark.parametrize("squeeze", [0.1, 0.7, 1, 1.3, 4, 30])
def test_a_tone_that_both_axes_hold_is_kept(squeeze):
    samples = np.arange(6000)
    radians = 0.6 * np.pi / max(squeeze, 1)
    count = min(int(5999 / squeeze), 2000)
    found = resample(np.cos(radians * samples), samples / squeeze + 0.37, count)
    wanted = np.cos(radians * squeeze * (np.arange(count) - 0.37))
    edge = int(11 / min(squeeze, 1))
    assert np.abs(found - wanted)[edge:-edge].max() < 0.005


@pytest.mark.parametrize("squeeze", [1.5, 4, 30])
def test_no_tone_above_the_new_nyquist_frequency_folds_back(squeeze):
    samples = np.arange(6000)
    for radians in np.linspace(1.01 * np.pi / squeeze, np.pi, 25):
        found = resample(np.cos(radians * samples), samples / squeeze, int(5999 / squeeze))
        assert np.abs(found[11:-11]).max() < 0.005
