"""Compare images with the true reflectivity of a modelled line.

    figures = score_run(line_folder, line_folder / "out")      # {"pp_main": 0.99, "pp_main_worst": 0.98, ...}
    each = correlations(traces, time_s, truth, "ps", "main")   # for traces in memory, one under each station

A figure is the correlation of the two in a window of time below the seafloor, after the same zero-phase band-pass.
No shift or change of sign is forgiven. A run's figure is the median over its stations, and `_worst` is the lowest.
"""

from pathlib import Path

import numpy as np
import segyio
from scipy import signal

BAND_HZ = {"pp": (12, 90), "ps": (12, 60)}
_FARTHEST_TRACE_M = 15


def windows_s(truth, mode):
    """Windows by name. The P-P ones lie either side of the first water multiple."""
    if mode == "ps":
        return {"top": (0.035, 0.3), "main": (0.3, 0.75), "deep": (0.75, 1.6)}
    multiple_s = float(2 * np.mean(truth["water_depth"]) / truth["water_velocity"])
    return {
        "top": (0.012, 0.05),
        "main": (0.05, min(0.6, multiple_s - 0.08)),
        "multiple": (multiple_s - 0.03, multiple_s + 0.4),
    }


def correlations(traces, time_s, truth, mode, window, stations=slice(None)):
    """Each trace's correlation with the truth under its station, or zero for a dead trace.

    `window` is a name from `windows_s`, or a start and an end. `stations` picks rows of the truth.
    """
    start_s, end_s = windows_s(truth, mode)[window] if isinstance(window, str) else window
    time_s = np.asarray(time_s, float)
    # Interpolating with sinc functions keeps the whole band at any interval and start time.
    to_truth_axis = np.sinc((truth["time"] - time_s[:, None]) / max(time_s[1] - time_s[0], 0.001))
    band = signal.butter(4, BAND_HZ[mode], "bandpass", fs=1000, output="sos")
    inside = (truth["time"] >= start_s) & (truth["time"] < end_s)
    found, true = (
        signal.sosfiltfilt(band, np.atleast_2d(values))[:, inside]
        for values in (traces @ to_truth_axis, truth[mode][stations])
    )
    norms = np.linalg.norm(found, axis=1) * np.linalg.norm(true, axis=1)
    return np.sum(found * true, axis=1) / np.where(norms == 0, 1, norms)


def traces_under(image_path, stations_xy_m):
    """The trace of an exported image that is nearest to each station, and their time axis."""
    with segyio.open(str(image_path), ignore_geometry=True) as image:
        scalar = image.attributes(segyio.TraceField.SourceGroupScalar)[:].astype(float)
        x, y = (image.attributes(field)[:] for field in (segyio.TraceField.CDP_X, segyio.TraceField.CDP_Y))
        traces, time_s = image.trace.raw[:], image.samples / 1000
    assert np.isfinite(traces).all(), f"{image_path} holds samples that are not finite"
    places = (x + 1j * y) * np.maximum(np.abs(scalar), 1) ** np.sign(scalar)
    distance_m = np.abs(places - (stations_xy_m @ [1, 1j])[:, None])
    assert distance_m.min(axis=1).max() <= _FARTHEST_TRACE_M, f"{image_path} has no trace near some station"
    return traces[distance_m.argmin(axis=1)], time_s


def score_run(line_folder, output_folder):
    """Every figure for the pp.sgy and ps.sgy of a run whose datum is the seafloor."""
    with np.load(Path(line_folder) / "truth.npz") as file:
        truth = dict(file)
    figures = {}
    for mode in BAND_HZ:
        traces, time_s = traces_under(Path(output_folder) / f"{mode}.sgy", truth["stations"])
        for window in windows_s(truth, mode):
            each = correlations(traces, time_s, truth, mode, window)
            figures[f"{mode}_{window}"], figures[f"{mode}_{window}_worst"] = float(np.median(each)), float(each.min())
    return figures
