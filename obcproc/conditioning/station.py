"""Every check of one station, in the order in which each needs the last."""

from dataclasses import dataclass, field, replace

from obcproc.conditioning.arrivals import FEWEST_SHOTS, find_direct_arrival, pick_direct_arrival, pick_multiple
from obcproc.conditioning.findings import Finding
from obcproc.conditioning.orientation import Orientation, measure_orientation, rotate
from obcproc.conditioning.polarization import direct_pulses
from obcproc.conditioning.position import Picks, PositionFit, fit_position
from obcproc.conditioning.traces import find_bursts, find_distorted, mend_traces
from obcproc.conditioning.wiring import Wiring, check_wiring
from obcproc.core.errors import UnusableStationError
from obcproc.core.gather import Component, Gather
from obcproc.core.reduced import ReducedGather, reduce_time
from obcproc.core.water import WaterPaths
from obcproc.core.words import counted


@dataclass(frozen=True)
class Overrule:
    """What the user has decided about a station, in place of what the checks would find."""

    keep: bool = False
    """Repair nothing."""
    channels: dict[Component, Component] | None = None
    turn_deg: float | None = None
    tilt_deg: float | None = None
    held: dict[int, float] = field(default_factory=dict)
    """Values of the position fit."""
    clock_s: float | None = None


@dataclass(frozen=True)
class StationCheck:
    """What a station's own recordings say about it."""

    wiring: Wiring
    orientation: Orientation
    picks: Picks
    fit: PositionFit
    phase: complex
    """Of the direct arrival on the reference sensor."""
    findings: tuple[Finding, ...]
    overrule: Overrule

    @property
    def needed(self) -> Wiring:
        """The part of the wiring that gives P, Z and X."""
        names = {"p", *self.orientation.mix.get("z", ()), *self.orientation.mix.get("x", ())}
        return Wiring({name: held for name, held in self.wiring.channels.items() if name in names})


def check_station(gather: Gather, *, end_s: float = 2.25) -> tuple[StationCheck, ReducedGather]:
    """Check traces, wiring, position and orientation against the physics of the direct arrival and its multiple.

    Also returns the mended gather, rotated and in reduced time to `end_s` or past the multiple, whichever is later.
    """
    return check_as_overruled(gather, Overrule(), end_s)


def check_as_overruled(gather: Gather, overrule: Overrule, end_s: float) -> tuple[StationCheck, ReducedGather]:
    if overrule.channels is not None:
        gather = Wiring(overrule.channels).apply(gather)
    gather, findings = mend_traces(gather, fill=not overrule.keep)
    picks, fit = find_direct_arrival(gather)
    paths = fit.paths(gather.geometry.to_source_m, picks)
    reduced = reduce_time(gather, paths, gather.end_s - float(paths.time_s.min()), to_nearest_sample=True)
    if not overrule.keep and (bursts := find_bursts(reduced)).any():
        findings.append(Finding(f"noise bursts: {counted(bursts.sum(), 'shot')} left out"))
        gather, reduced = gather.select(~bursts), reduced.select(~bursts)
    _need_shots(reduced)

    if overrule.keep or overrule.channels is not None:
        wiring = Wiring({name: name for name in gather.components})
    else:
        wiring, miswired = check_wiring(direct_pulses(reduced, most_noise_windows=1))
        findings += miswired
    if wiring.reference not in wiring.channels:
        raise UnusableStationError("neither the hydrophone nor the vertical geophone works")
    gather = wiring.apply(gather)

    picks, fit, phase = pick_direct_arrival(gather, wiring.reference, picks, fit)
    picks = pick_multiple(gather, picks, fit)
    fit = fit_position(picks, fit.value)
    paths = fit.paths(gather.geometry.to_source_m, picks)
    reduced = reduce_time(gather, paths, max(end_s, paths.past_multiple_s))
    if not overrule.keep and (distorted := find_distorted(reduced)).any():
        findings.append(Finding(f"distorted direct arrival: {counted(distorted.sum(), 'shot')} left out"))
        reduced = reduced.select(~distorted)

    given = [(angle_deg or 0.0) if overrule.keep else angle_deg for angle_deg in (overrule.turn_deg, overrule.tilt_deg)]
    orientation = measure_orientation(reduced, gather.radial, *given)
    if "x" not in orientation.mix and {"x", "y"} & set(wiring.channels):
        words = "no horizontal geophone records the waves"
        findings.append(Finding(f"{words}, so there is no P-SV", f"At most stations {words}, so they have no P-SV."))
    if overrule.channels is not None:
        wiring = Wiring({name: overrule.channels[name] for name in wiring.channels})
    check = StationCheck(wiring, orientation, picks, fit, phase, tuple(findings), overrule)
    return check, rotate(reduced, orientation)


def condition(
    gather: Gather, check: StationCheck, paths: WaterPaths, end_s: float = 2.0, checked: bool = False
) -> ReducedGather:
    """Mend, rewire and rotate a gather as its check says, in reduced time.

    `paths` has a row for each of its shots. `checked` says that the check has seen all these samples.
    """
    wired = check.needed.apply(gather)
    shift_m = gather.geometry.to_source_m[0] - paths.to_source_m[0]
    mended, _ = mend_traces(wired, fill=not check.overrule.keep)
    if lost := sorted(set(wired.components) - set(mended.components)):
        raise UnusableStationError(f"{' and '.join(lost)} died during the survey")
    _need_shots(mended)
    reduced = reduce_time(mended, replace(paths, to_source_m=mended.geometry.to_source_m - shift_m), end_s)
    sound = check.overrule.keep or (checked and not check.findings)
    if not sound and (bad := find_bursts(reduced) | find_distorted(reduced)).any():
        reduced = reduced.select(~bad)
    _need_shots(reduced)
    return rotate(reduced, check.orientation)


def _need_shots(gather: Gather | ReducedGather) -> None:
    count = len(gather.geometry.range_m if isinstance(gather, Gather) else gather.axes.recorded_s)
    if count < FEWEST_SHOTS:
        raise UnusableStationError(f"only {count} of its near shots are sound, and {FEWEST_SHOTS} are the fewest")
