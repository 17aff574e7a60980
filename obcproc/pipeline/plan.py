"""Pass 3: decide for the whole line, and so how each station is to be processed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from obcproc.conditioning.line import Verdict, decide_line
from obcproc.conditioning.position import ACROSS, ALONG, DEPTH
from obcproc.conditioning.station import Overrule, StationCheck
from obcproc.core.arrays import Array
from obcproc.core.errors import InputError
from obcproc.core.water import WaterPaths, shot_line_direction
from obcproc.imaging.track import Track, fit_track
from obcproc.io.coordinates import Frame
from obcproc.io.survey import Station, Survey
from obcproc.pipeline.execution import Executor
from obcproc.pipeline.measure import Measurement, StationJob, measure_stations
from obcproc.pipeline.settings.pipeline import PipelineSettings
from obcproc.pipeline.settings.repairs import StationSettings
from obcproc.wavefield.calibration import Calibration
from obcproc.wavefield.sea_surface import ASSUMED_SEAFLOOR_COEFFICIENT, pool_echoes

SHALLOWEST_WATER_M = 200.0


@dataclass(frozen=True)
class StationPlan:
    """All that a worker needs to take one usable station from its files to reflectivity."""

    job: StationJob
    check: StationCheck
    verdict: Verdict
    calibration: Calibration | None
    distance_m: float
    """Along the profile."""
    facing: float
    """1 where the line of shots runs with the profile, and -1 where against it."""

    @property
    def number(self) -> int:
        return self.job.station.number

    @property
    def paths(self) -> WaterPaths:
        """To all the station's shots."""
        return self.verdict.fit.paths(self.job.station.geometry.to_source_m, self.check.picks)

    @property
    def xy_m(self) -> Array:
        return _position_m(self.job.station, self.check, self.verdict)

    @property
    def water_depth_m(self) -> float:
        return float(self.verdict.fit.value[DEPTH])


@dataclass(frozen=True)
class LinePlan:
    survey: Survey
    stations: tuple[StationPlan, ...]
    """The usable ones, in order."""
    dropped: dict[int, str]
    """The others' numbers, and why."""
    set_by_user: dict[int, str]
    """What the pipeline sets at a station, in words."""
    track: Track
    """Through every station, dropped ones too."""
    xy_m: Array
    water_velocity_m_s: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def plan_line(name: str, survey: Survey, settings: PipelineSettings, executor: Executor) -> LinePlan:
    """Measure every station, and settle its geometry and calibration beside its neighbours'."""
    entries = settings.repairs.for_profile(name)
    dropped = {number: "dropped in the pipeline" for number, entry in entries.items() if entry.drop}
    jobs = [
        _job(station, entries.get(station.number), settings.repairs.automatic, survey.frame)
        for station in survey.stations
        if station.number not in dropped
    ]
    results = [one for batch in executor.map("Measuring", partial(measure_stations, settings), jobs) for one in batch]
    dropped |= {job.station.number: why for job, why in zip(jobs, results, strict=True) if isinstance(why, str)}
    usable = [(job, found) for job, found in zip(jobs, results, strict=True) if isinstance(found, Measurement)]
    if not usable:
        number, why = next(iter(dropped.items()))
        raise InputError(
            f"{survey.paths[0].name}: no station can be imaged. At station {number}: {why}. Check the components, "
            "positions and units with `obcproc inspect`."
        )
    checks = [found.check for _, found in usable]
    line = decide_line(checks, settings.velocity.water_m_s)
    xy_m = np.array([station.geometry.receiver_xy_m for station in survey.stations], dtype=float)
    for (job, found), verdict in zip(usable, line.stations, strict=True):
        xy_m[job.station.number - 1] = _position_m(job.station, found.check, verdict)
    track = fit_track(xy_m, checks[0].picks.inline)
    plans = tuple(
        StationPlan(
            job, found.check, verdict, calibration, float(track.station_distance_m[job.station.number - 1]),
            float(np.copysign(1, track.station_direction[job.station.number - 1] @ found.check.picks.inline)),
        )
        for (job, found), verdict, calibration in zip(usable, line.stations, _pooled([found for _, found in usable]), strict=True)
    )  # fmt: skip
    set_by_user = {number: words for number, entry in entries.items() if (words := _in_words(entry))}
    notes, warnings = _remarks(plans, line.water_velocity_m_s, settings)
    return LinePlan(
        survey, plans, dropped, set_by_user, track, xy_m, line.water_velocity_m_s, (*notes, *line.notes), warnings
    )


def _position_m(station: Station, check: StationCheck, verdict: Verdict) -> Array:
    return np.asarray(station.geometry.receiver_xy_m + verdict.fit.shift_m(check.picks.inline))


def _job(station: Station, entry: StationSettings | None, automatic: bool, frame: Frame) -> StationJob:
    geometry = station.geometry
    allowed = np.ones(len(geometry.source_xy_m), bool)
    if entry is None:
        return StationJob(station, allowed, Overrule(keep=not automatic))
    inline, held = shot_line_direction(geometry.to_source_m), {}
    for pair in entry.mute_offsets_m:
        allowed &= (geometry.to_source_m @ inline < min(pair)) | (geometry.to_source_m @ inline > max(pair))
    if entry.x is not None:
        shift_m = frame.to_metres(np.array([entry.x, entry.y])) - geometry.receiver_xy_m
        held |= {ALONG: float(shift_m @ inline), ACROSS: float(shift_m @ [-inline[1], inline[0]])}
    if entry.water_depth_m is not None:
        held[DEPTH] = entry.water_depth_m
    clock_s = None if entry.clock_ms is None else entry.clock_ms / 1000
    overrule = Overrule(entry.keep or not automatic, entry.channels, entry.turn_deg, entry.tilt_deg, held, clock_s)
    return StationJob(station, allowed, overrule)


def _in_words(entry: StationSettings) -> str:
    keys = entry.model_dump(exclude_defaults=True, exclude={"station", "profile", "drop", "keep"})
    return f"{', '.join(keys)} set in the pipeline" if keys else ""


def _pooled(measurements: list[Measurement]) -> list[Calibration | None]:
    calibrations = [found.calibration for found in measurements]
    echoes = iter(pool_echoes([own.echo for own in calibrations if own is not None and own.echo is not None]))
    return [own if own is None or own.echo is None else replace(own, echo=next(echoes)) for own in calibrations]


def _remarks(
    plans: tuple[StationPlan, ...], velocity_m_s: float, settings: PipelineSettings
) -> tuple[list[str], tuple[str, ...]]:
    """Notes on what was measured, and warnings of what weakens the images."""

    def some(count: int) -> str:
        return (
            "the station"
            if len(plans) == 1
            else "every station"
            if count == len(plans)
            else f"{count} of {len(plans)} stations"
        )

    notes, warnings = [], []
    if settings.velocity.water_m_s is None:
        notes.append(f"Sound travels at {velocity_m_s:.1f} m/s in the water, as measured from the direct arrival.")
    if count := sum(np.isnan(plan.verdict.depth_change_m) for plan in plans):
        notes.append(f"No header gives the water depth at {some(count)}, so it was measured from the data.")
    depths_m = np.array([plan.water_depth_m for plan in plans])
    if count := np.count_nonzero(depths_m < SHALLOWEST_WATER_M):
        warnings.append(
            f"The water is under {SHALLOWEST_WATER_M:.0f} m deep at {some(count)} (least {depths_m.min():.0f} m). The "
            "method does not hold there: the first multiple arrives while the gun's bubble still rings, so the source's "
            "pulse cannot be measured, and reflections do not arrive at the direct wave's angle."
        )
    for name, sensor, left in (("p", "hydrophone", "Z"), ("z", "vertical geophone", "P")):
        if count := sum(name not in plan.check.wiring.channels for plan in plans):
            warnings.append(
                f"There is no working {sensor} at {some(count)}. Images there come from {left} and X alone, deconvolved "
                "by the direct arrival: they lack the seafloor's own reflection, and keep the water multiples."
            )
    if count := sum("x" not in plan.check.orientation.mix for plan in plans):
        warnings.append(f"There is no working horizontal geophone at {some(count)}, so ps.sgy has dead traces there.")
    if count := sum(plan.calibration is not None and not plan.calibration.sources for plan in plans):
        warnings.append(
            f"At {some(count)} the record has neither the water multiple nor early arrivals, so Z was calibrated for a "
            f"seafloor that reflects {ASSUMED_SEAFLOOR_COEFFICIENT}. Do not trust the top 50 ms of P-P there."
        )
    return notes, tuple(warnings)
