"""Bad samples, dead traces and noise bursts."""

import numpy as np
import scipy.linalg
import scipy.ndimage

from obcproc.conditioning.findings import Finding
from obcproc.core.arrays import Array, kernel
from obcproc.core.gather import Component, Gather
from obcproc.core.reduced import ReducedGather
from obcproc.core.signal import fast_length, median, ramp, spectra, traces_of
from obcproc.core.words import counted

_MOST_FILLED_SAMPLES = 64
_FEWEST_LIVE = 0.4
_BURST_FACTOR = 4.0
_ALIKE = 21
# Wider than this, the seafloor itself may change the pulse quickly with angle.
_WIDEST_COMPARED_DEG = 45.0


def dead_channel(name: Component, how: str = "is dead") -> Finding:
    return Finding(f"{name} {how}", f"{name.upper()} {how} at most stations, which are imaged without it.")


def mend_traces(gather: Gather, fill: bool = True) -> tuple[Gather, list[Finding]]:
    """Take out dead channels, fill in NaN and clipped samples, and leave out the shots that still lack a trace."""
    findings, mended = [], {}
    whole = np.ones(len(gather.geometry.range_m), bool)
    for name, traces in gather.components.items():
        traces = np.asarray(traces, np.float32)
        top, bottom = traces.max(axis=1), traces.min(axis=1)
        broken = ~(np.isfinite(top) & np.isfinite(bottom))
        lost = np.zeros(len(traces), bool)
        if broken.any():
            traces, lost = _fill(traces, ~np.isfinite(traces), _MOST_FILLED_SAMPLES if fill else 0)
            top, bottom = traces.max(axis=1), traces.min(axis=1)
        live = (top > bottom) & ~lost
        if np.count_nonzero(live) < _FEWEST_LIVE * len(live):
            findings.append(dead_channel(name))
            continue
        if broken.any():
            findings.append(Finding(f"NaN samples in {name}: {_counts(broken & ~lost, lost)}"))
        clipped = _clipped(traces, top, bottom) if fill else None
        if clipped is not None:
            filled, lost = _fill(traces, clipped, _MOST_FILLED_SAMPLES)
            # A true sample lay beyond the limit. Where the fill does not, too much of the peak is gone.
            lost |= (clipped & (filled * traces < 0.9 * traces**2)).any(axis=1)
            if (live & ~lost).mean() < _FEWEST_LIVE:
                findings.append(dead_channel(name, "is clipped beyond repair"))
                continue
            findings.append(Finding(f"{name} clipped: {_counts(clipped.any(axis=1) & ~lost, lost)}"))
            traces, live = filled, live & ~lost
        mended[name] = traces
        whole &= live
    gather = gather.with_components(mended)
    return (gather if whole.all() else gather.select(whole)), findings


def find_bursts(gather: ReducedGather) -> Array:
    """Mark the shots on which, for a while, some channel is far louder than on the shots beside them."""
    axes = gather.axes
    block = max(round(6 * axes.paths.period_s / axes.interval_s), 32)
    energies = {name: _block_energy(traces, block) for name, traces in gather.traces.items()}
    loudest = {name: float(median(energy.max(axis=1))) for name, energy in energies.items()}
    geophones = max((level for name, level in loudest.items() if name != "p"), default=0.0)
    bursts = np.zeros(len(axes.recorded_s), bool)
    for name, energy in energies.items():
        # Anything under a hundredth of the direct arrival does no harm, however quiet its surroundings.
        harmless = 1e-4 * (loudest[name] if name == "p" else geophones)
        bursts |= _louder_than_beside(energy, float(median(energy.ravel())), harmless)
    return bursts


@kernel
def _block_energy(traces: Array, block: int) -> Array:
    """Of the difference, which whitens the swell noise, whose level would otherwise jump from block to block."""
    energy = np.zeros((len(traces), (traces.shape[1] - 1) // block))
    for shot in range(len(traces)):
        for index in range(energy.shape[1]):
            total, samples = np.float32(0), traces[shot, index * block : (index + 1) * block + 1]
            for sample in range(block):
                total += (samples[sample + 1] - samples[sample]) ** 2
            energy[shot, index] = total / block
    return energy


@kernel
def _louder_than_beside(energy: Array, usual: float, harmless: float) -> Array:
    """Mark the shots that have a block far louder than it is on four of the seven shots around."""
    louder, blocks = np.zeros(len(energy), np.bool_), energy.shape[1]
    for shot in range(len(energy)):
        first = max(min(shot - 3, len(energy) - 7), 0)
        for index in range(blocks):
            quiet, count = (energy[shot, index] - harmless) / _BURST_FACTOR**2, 0
            if quiet > usual:
                # A bubble or a reflection may fall in the next block on the next shot.
                before, after = max(index - 1, 0), min(index + 1, blocks - 1)
                for other in range(first, min(first + 7, len(energy))):
                    count += max(energy[other, before], energy[other, index], energy[other, after]) < quiet
                louder[shot] |= count >= 4
    return louder


def find_distorted(gather: ReducedGather) -> Array:
    """Mark the shots whose direct arrival on P or Z is unlike others at about the same angle, as from overload."""
    paths = gather.axes.paths
    span = gather.axes.between(-paths.rise_s - paths.period_s / 2, paths.first_motion_end_s)
    order = np.argsort(paths.range_m)[: np.count_nonzero(paths.incidence_deg < _WIDEST_COMPARED_DEG)]
    distorted = np.zeros(len(paths.range_m), bool)
    alike = min(_ALIKE, len(order))
    if alike < 7:
        return distorted
    groups = np.minimum(np.maximum(np.arange(len(order)) - alike // 2, 0), len(order) - alike)
    neighbours = np.arange(len(order) - alike + 1)[:, None] + np.arange(alike)
    for name, traces in gather.traces.items():
        if name in ("p", "z"):
            pulses = traces[order, span]
            pulses /= np.linalg.norm(pulses, axis=1, keepdims=True) + np.float32(1e-30)
            usual = median(pulses.T[:, neighbours]).T[groups]
            unlike = 1 - (pulses * usual).sum(axis=1) / (np.linalg.norm(usual, axis=1) + 1e-30)
            distorted[order] |= unlike > 0.12 + 10 * np.sort(unlike)[len(order) // 4]
    return distorted


def _clipped(traces: Array, top: Array, bottom: Array) -> Array | None:
    """Mark samples that sit on a ceiling or a floor: one value that many reach, and that few come near."""
    marks, ceiling, floor = None, top.max(), bottom.min()
    for peaks, limit in ((top, ceiling), (bottom, floor)):
        if abs(limit) <= 0.3 * max(ceiling, -floor) or np.count_nonzero(traces[peaks == limit] == limit) < 2:
            continue
        share = traces / np.float32(limit)
        at_limit = share >= 1 - 1e-6
        count = np.count_nonzero(at_limit)
        if count >= 4 and count > 2 * (np.count_nonzero(share > 0.98) - count) and _finely_digitised(share):
            marks = at_limit if marks is None else marks | at_limit
    return marks


def _finely_digitised(share: Array) -> bool:
    """With only a few integer levels, many samples share the top one by chance."""
    return len(np.unique(share[share > 0.2])) > 20


def _fill(traces: Array, bad: Array, most: int) -> tuple[Array, Array]:
    """Give bad samples the values that fit the gather's spectrum best. Also marks the traces with too many."""
    traces = np.where(bad, np.float32(0), traces)
    counts = bad.sum(axis=1)
    lost = counts > most
    length = fast_length(2 * traces.shape[1])
    # Where few traces are whole, the stretches between bad samples still show which frequencies are empty.
    clear = (
        ramp(scipy.ndimage.distance_transform_cdt(~bad, metric=np.array([[0, 0, 0], [1, 1, 1], [0, 0, 0]])), 0, 16) ** 2
    )
    sound = traces[counts == 0] if (counts == 0).sum() >= 3 else traces * np.where(counts[:, None] > 0, clear, 1)
    power = scipy.ndimage.uniform_filter1d((np.abs(spectra(sound.astype(float), length)) ** 2).mean(axis=0), 9)
    if not power.max() > 0:
        return traces, lost
    inverse = 1 / (power + 1e-5 * power.max())
    precision = traces_of(inverse, length)
    for row in np.flatnonzero((counts > 0) & ~lost):
        at = np.flatnonzero(bad[row])
        pull = traces_of(spectra(traces[row].astype(float), length) * inverse, length)[at]
        traces[row, at] = scipy.linalg.solve(precision[np.abs(at[:, None] - at)], -pull, assume_a="sym")
    return traces, lost


def _counts(filled: Array, lost: Array) -> str:
    fates = ((filled, "filled in"), (lost, "left out"))
    return " and ".join(f"{counted(marks.sum(), 'trace')} {fate}" for marks, fate in fates if marks.any())
