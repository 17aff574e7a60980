"""Arrange one station's traces as a table of components by shots."""

import hashlib

import numpy as np
from scipy.spatial import KDTree

from obcproc.core.arrays import Array
from obcproc.core.errors import InputError
from obcproc.core.lines import principal_axis
from obcproc.io.segy.scan import read_headers
from obcproc.io.survey.catalogue import Catalogue
from obcproc.io.survey.components import ROTATED

_SAMPLES_AT_ONCE = 1 << 22


def choose_sensors(catalogue: Catalogue, traces: Array) -> tuple[Array, bool]:
    """Where a station comes both as recorded and rotated, keep it as recorded. Also says if X and Y are rotated."""
    sensor = catalogue.sensor[traces]
    if sensor.max() < ROTATED:
        return traces, False
    _, z, x, y, _, _, radial, transverse = np.bincount(sensor, minlength=2 * ROTATED) > 0
    rotated = bool((radial or transverse) and not (x and y) and (radial or not x))
    wanted = np.array([True, True, not rotated, not rotated, False, not z, rotated, rotated])[sensor]
    if not wanted.all():
        text = "skipped {traces} of stations that come both as recorded (codes 12 to 14) and rotated (15 to 17)."
        _report(catalogue, "rotated twice", text, traces[~wanted])
    return traces[wanted], rotated


def arrange(
    catalogue: Catalogue, traces: Array, shots_m: Array, heading: Array | None, compare_samples: bool
) -> tuple[Array, Array]:
    """Trace numbers shaped (4, shots), -1 where none was delivered, and the shots' positions, along the line."""
    component = catalogue.sensor[traces] % ROTATED
    numbers, place = np.unique(catalogue.shot[traces], return_inverse=True)
    places_m = shots_m[numbers]
    if catalogue.by_offset:
        place, places_m = _restore_signs(catalogue, traces, component, place, places_m)
    counts = _count(component, place, len(places_m))
    if (counts > 0).sum(axis=1).max() < len(places_m):
        place, places_m = _match_nearby(component, place, places_m, catalogue.options.station_tolerance_m)
        counts = _count(component, place, len(places_m))
    table = np.full(counts.shape, -1, np.int64)
    table[component, place] = traces
    if counts.max() > 1:
        table, places_m = _add_repeats(catalogue, table, places_m, traces, component, place, counts, compare_samples)
    axis = principal_axis(places_m)
    if heading is not None and axis @ heading < 0:
        axis = -axis
    order = np.lexsort((places_m @ [-axis[1], axis[0]], (places_m @ axis).round(4)))
    return table[:, order], places_m[order]


def _count(component: Array, place: Array, places: int) -> Array:
    return np.bincount(component.astype(int) * places + place, minlength=4 * places).reshape(4, places)


def _report(catalogue: Catalogue, kind: str, text: str, traces: Array) -> None:
    paths = [catalogue.layouts[index].path for index in np.unique(catalogue.locate(traces)[0])]
    catalogue.findings.add(kind, text, *paths, traces=len(traces))


def _restore_signs(
    catalogue: Catalogue, traces: Array, component: Array, place: Array, places_m: Array
) -> tuple[Array, Array]:
    """Offsets with no sign that fall and then rise are those of a boat that passed over the station."""
    x_m = places_m[place, 0]
    if x_m.min() < 0:
        return place, places_m
    for rows in (np.flatnonzero(component == each) for each in np.unique(component)):
        apex, steps = int(x_m[rows].argmin()), np.diff(x_m[rows])
        if not (0 < apex < len(steps) and (steps[:apex] <= 0).all() and (steps[apex:] >= 0).all()):
            return place, places_m
        # The nearest shot is on the side of its farther neighbour.
        x_m[rows[: apex + int(-steps[apex - 1] > steps[apex])]] *= -1
    text = "offsets have no sign, and fall and then rise. Those before the nearest shot are taken as negative."
    _report(catalogue, "unsigned offsets", text, traces)
    x_m, place = np.unique(x_m, return_inverse=True)
    return place, np.column_stack([x_m, np.zeros_like(x_m)])


def _match_nearby(component: Array, place: Array, places_m: Array, tolerance_m: float) -> tuple[Array, Array]:
    """Each component's files may round a shot's position in their own way."""
    has = _count(component, place, len(places_m)) > 0
    known, home = np.zeros(len(places_m), bool), np.arange(len(places_m))
    for own in has:
        new, free = np.flatnonzero(own & ~known), np.flatnonzero(known & ~own)
        if len(new) and len(free):
            away_m, nearest = KDTree(places_m[free]).query(places_m[new])
            mutual = KDTree(places_m[new]).query(places_m[free[nearest]])[1] == np.arange(len(new))
            matched = mutual & (away_m <= tolerance_m)
            home[new[matched]] = free[nearest[matched]]
        known[home[own]] = True
    kept, place = np.unique(home[place], return_inverse=True)
    return place, places_m[kept]


def _add_repeats(
    catalogue: Catalogue,
    table: Array,
    places_m: Array,
    traces: Array,
    component: Array,
    place: Array,
    counts: Array,
    compare_samples: bool,
) -> tuple[Array, Array]:
    """Drop copies of a trace, and give each further shot at one place a column of its own."""
    repeated = counts.max(axis=0) > 1
    rows = np.flatnonzero(repeated[place])
    records = _records(catalogue, traces[rows])
    prints = _fingerprints(catalogue, traces[rows]) if compare_samples else records
    firings: dict[int, list[dict[object, tuple[float, int]]]] = {}
    copies = []
    for trace, at, sensor, record, fingerprint in zip(
        traces[rows].tolist(), place[rows].tolist(), component[rows].tolist(), records, prints, strict=True
    ):
        if firings.setdefault(at, [{}, {}, {}, {}])[sensor].setdefault(fingerprint, (record, trace))[1] != trace:
            copies.append(trace)
    columns = {at: _pair_up([sorted(each.values()) for each in sensors]) for at, sensors in firings.items()}
    again = np.array([trace for each in columns.values() for column in each[1:] for trace in column if trace >= 0])
    if copies:
        text = "skipped {traces} that exactly repeat another."
        _report(
            catalogue,
            "copies",
            text if compare_samples else "{traces} repeat the headers of another.",
            np.array(copies),
        )
    if len(again):
        if catalogue.by_offset and len(again) > len(traces) / 4:
            raise InputError(
                f"{catalogue.name}: there are no coordinates, and most offsets occur more than once, so these are "
                "several gathers. Say where the coordinates are with input.headers, or give each station its own "
                "entry in input.profiles."
            )
        text = (
            "kept {traces} of shots fired again at the same place. If they belong to other receivers or components, "
            "lower input.station_tolerance_m or set input.components."
        )
        _report(catalogue, "fired again", text, again)
    added = np.array([column for each in columns.values() for column in each]).T
    where = np.repeat(list(columns), [len(each) for each in columns.values()])
    return np.hstack([table[:, ~repeated], added]), np.vstack([places_m[~repeated], places_m[where]])


def _pair_up(sensors: list[list[tuple[float, int]]]) -> list[list[int]]:
    """Match the components of the shots at one place: by record number if they share those, else in order."""
    most = max(map(len, sensors))
    records = sorted({record for each in sensors for record, _ in each})
    by_record = [dict(each) for each in sensors]
    distinct = list(map(len, by_record)) == list(map(len, sensors))
    if distinct and len(records) < sum(map(len, sensors)):
        return [[each.get(record, -1) for each in by_record] for record in records]
    return [[each[turn][1] if turn < len(each) else -1 for each in sensors] for turn in range(most)]


def _records(catalogue: Catalogue, traces: Array) -> list[float]:
    """Record numbers matter only for repeats, so the catalogue does not keep them."""
    word, records = catalogue.options.words["record"], []
    which, index = catalogue.locate(traces)
    breaks = np.flatnonzero((np.diff(traces) != 1) | (np.diff(which) != 0)) + 1
    for first, last in zip([0, *breaks], [*breaks, len(traces)], strict=True):
        layout = catalogue.layouts[which[first]]
        records += word.read(read_headers(layout, int(index[first]), int(last - first)), layout.order).tolist()
    return records


def _fingerprints(catalogue: Catalogue, traces: Array) -> list[bytes]:
    from obcproc.io.segy.samples import read_traces  # brings in numba, which reading headers does not need

    which, index = catalogue.locate(traces)
    samples = int(catalogue.sample_counts[which].max())
    step = max(_SAMPLES_AT_ONCE // samples, 1)
    return [
        hashlib.sha256(row).digest()
        for first in range(0, len(traces), step)
        for row in read_traces(catalogue.layouts, which[first : first + step], index[first : first + step], samples)
    ]
