"""Write 4C common-receiver gathers as one SEG-Y revision 1 file."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import segyio
from segyio import BinField, TraceField

from obcproc.core.arrays import Array
from obcproc.core.errors import InputError
from obcproc.core.gather import Component, Gather
from obcproc.io.atomic import replacing
from obcproc.io.segy.text_header import text_header

# In the standard's order. Its codes 13 and 14 are crossline and inline.
_TRACE_CODES: dict[Component, int] = {"p": 11, "z": 12, "y": 13, "x": 14}
_COORDINATE_UNITS_PER_M = 100
_DEPTH_UNITS_PER_M = 10
_LAYOUT = (
    "SORTED BY STATION, SENSOR, SHOT. IEEE FLOATS. LENGTHS IN METRES",
    "BYTES 9-12, 17-20 SHOT. 13-16 CHANNEL, FOUR A STATION. 21-24 STATION",
    "BYTES 29-30 SENSOR: 11 PRESSURE, 12 VERTICAL, 13 CROSSLINE, 14 INLINE",
    "BYTES 37-40 OFFSET, NEGATIVE BEFORE THE BOAT PASSES THE STATION",
    "BYTES 41-44 RECEIVER ELEVATION, 49-52 GUN DEPTH, 65-68 WATER DEPTH",
    "BYTES 69-70 SCALAR OF THOSE THREE",
    "BYTES 73-80 SOURCE X, Y. 81-88 RECEIVER X, Y. 71-72 SCALAR",
)


def write_gathers(
    path: Path, stations: Iterable[tuple[Gather, Array]], trace_count: int, description: Sequence[str] = ()
) -> None:
    """Write each gather, given with its shots' numbers, as it arrives. `trace_count` is their total of traces.

    Coordinates are kept to the centimetre and depths to the decimetre. `description` heads the text header.
    """
    waiting = iter(stations)
    station = next(waiting, None)
    if station is None:
        raise ValueError("there are no gathers to write")
    axis = (station[0].sample_count, station[0].interval_s)
    spec = segyio.spec()
    spec.format, spec.tracecount, spec.samples = 5, trace_count, 1000 * station[0].time_s
    with replacing(path) as partial, segyio.create(str(partial), spec) as file:
        _write_file_headers(file, station[0], description)
        written = number = 0
        while station is not None:
            gather, shot_numbers = station
            number += 1
            if (gather.sample_count, gather.interval_s) != axis:
                raise ValueError(f"station {number} differs from the first in its number of samples or their interval")
            for header, samples in _traces(path, gather, shot_numbers, number):
                if written == trace_count:
                    raise ValueError(f"trace_count is {trace_count}, but the gathers hold more")
                sequence = {TraceField.TRACE_SEQUENCE_LINE: written + 1, TraceField.TRACE_SEQUENCE_FILE: written + 1}
                file.header[written], file.trace[written] = header | sequence, samples
                written += 1
            station = next(waiting, None)
        if written < trace_count:
            raise ValueError(f"trace_count is {trace_count}, but the gathers hold {written}")


def _write_file_headers(file: segyio.SegyFile, first: Gather, description: Sequence[str]) -> None:
    # segyio takes ASCII, and makes the EBCDIC itself.
    file.text[0] = text_header([*description, *_LAYOUT]).decode("cp037").encode("ascii")
    file.bin.update(
        {
            BinField.Traces: min(len(first.components) * len(first.geometry.source_xy_m), 32767),
            BinField.AuxTraces: 0,
            BinField.Interval: round(first.interval_s * 1e6),
            BinField.IntervalOriginal: round(first.interval_s * 1e6),
            BinField.SortingCode: 6,  # common receiver point
            BinField.MeasurementSystem: 1,
            BinField.SEGYRevision: 1,
            BinField.TraceFlag: 1,
        }
    )


def _traces(path: Path, gather: Gather, shot_numbers: Array, station: int) -> Iterator[tuple[dict[int, int], Array]]:
    geometry = gather.geometry
    xy = np.rint(_COORDINATE_UNITS_PER_M * np.vstack([geometry.receiver_xy_m, geometry.source_xy_m]))
    if not np.abs(xy).max() < 2**31:
        raise InputError(
            f"{path.name}: the coordinates at station {station} are too large, "
            "since SEG-Y holds centimetres to 21,474 km. Move the origin of the line."
        )
    (receiver_x, receiver_y), *sources = xy.astype(int).tolist()
    # Zero is SEG-Y's word for a depth that is not known.
    water_depth, gun_depth = (
        round(_DEPTH_UNITS_PER_M * np.nan_to_num(depth_m))
        for depth_m in (geometry.water_depth_m, geometry.source_depth_m)
    )
    sailing_m = geometry.source_xy_m[shot_numbers.argmax()] - geometry.source_xy_m[shot_numbers.argmin()]
    offsets_m = np.rint(np.copysign(geometry.range_m, geometry.to_source_m @ sailing_m)).astype(int).tolist()
    common = {
        TraceField.CDP: station,
        TraceField.ReceiverGroupElevation: -water_depth,
        TraceField.SourceDepth: gun_depth,
        TraceField.GroupWaterDepth: water_depth,
        TraceField.ElevationScalar: -_DEPTH_UNITS_PER_M,
        TraceField.SourceGroupScalar: -_COORDINATE_UNITS_PER_M,
        TraceField.GroupX: receiver_x,
        TraceField.GroupY: receiver_y,
        TraceField.CoordinateUnits: 1,
        TraceField.DelayRecordingTime: round(1000 * gather.start_s),
        TraceField.TRACE_SAMPLE_COUNT: gather.sample_count,
        TraceField.TRACE_SAMPLE_INTERVAL: round(gather.interval_s * 1e6),
    }
    for channel, (name, code) in enumerate(_TRACE_CODES.items(), 4 * station - 3):
        if name not in gather.components:
            continue
        traces = np.ascontiguousarray(gather.components[name], np.float32)
        for shot, offset_m, (x, y), samples in zip(shot_numbers.tolist(), offsets_m, sources, traces, strict=True):
            own = {
                TraceField.FieldRecord: shot,
                TraceField.TraceNumber: channel,
                TraceField.EnergySourcePoint: shot,
                TraceField.TraceIdentificationCode: code,
                TraceField.offset: offset_m,
                TraceField.SourceX: x,
                TraceField.SourceY: y,
            }
            yield common | own, samples
