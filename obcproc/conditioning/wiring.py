"""Which channel is which sensor, whatever its label says."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from obcproc.conditioning.findings import Finding
from obcproc.conditioning.polarization import DirectPulses, regress
from obcproc.conditioning.traces import dead_channel
from obcproc.core.gather import Component, Gather

_LIVE_SIGNAL_TO_NOISE = 2.0


@dataclass(frozen=True)
class Wiring:
    """For each working sensor, the channel that holds it."""

    channels: dict[Component, Component]

    @property
    def reference(self) -> Component:
        """The sensor on which the direct arrival is timed."""
        return "p" if "p" in self.channels else "z"

    def apply(self, gather: Gather) -> Gather:
        recorded = gather.components
        return gather.with_components(
            {name: recorded[held] for name, held in self.channels.items() if held in recorded}
        )


def check_wiring(pulses: DirectPulses) -> tuple[Wiring, list[Finding]]:
    """Tell the sensors apart by the direct arrival: pressure is the same at all angles, Z goes as cos Φ and X as sin Φ.

    Swapped horizontals look like a quarter turn, and are left to the orientation. A quiet Y is normal.
    """
    channels: dict[Component, Component] = {name: name for name in pulses.pulses}
    live = [name for name in channels if pulses.signal_to_noise(name) > _LIVE_SIGNAL_TO_NOISE]
    findings = []

    def swap(sensor: Component, found: Component | None) -> None:
        if found is not None and found != channels.get(sensor):
            other = next(name for name, held in channels.items() if held == found)
            channels[other], channels[sensor] = channels[sensor], found
            pair = f"{sensor} and {other} swapped"
            findings.append(Finding(pair, f"Most stations have {pair}, which was undone."))

    if "p" in channels:
        swap("p", _hydrophone(pulses, live))
    hydrophone = channels["p"] if channels.get("p") in live else None
    vertical = _vertical(pulses, [held for name, held in channels.items() if name != "p" and held in live], hydrophone)
    if "z" in channels:
        swap("z", vertical)
    for name, working in (("p", hydrophone), ("z", vertical)):
        if name in channels and working is None:
            findings.append(dead_channel(name, "records only noise"))
            del channels[name]
    return Wiring(channels), findings


def _hydrophone(pulses: DirectPulses, live: list[Component]) -> Component | None:
    """The channel by which another divides to give a cosine. Two geophones would give a constant and a tangent."""
    if np.ptp(pulses.cos) < 0.05:
        return None
    better: dict[Component, float] = {}
    for candidate, geophone in permutations(live, 2):
        ratios = pulses.ratios(geophone, candidate)
        vertical, inline, as_pressure = regress(ratios, pulses.cos, pulses.sin)
        as_geophone = regress(ratios, np.ones(len(ratios)), pulses.sin / pulses.cos)[2]
        if abs(inline) < abs(vertical) and as_pressure < 0.05:
            better[candidate] = max(better.get(candidate, 0), as_geophone / (as_pressure + 1e-300))
        if better.get("p", 0) > 1:
            return None
    if max(better.values(), default=0) < 2:
        return None
    return max(better, key=lambda name: better[name])


def _vertical(pulses: DirectPulses, geophones: list[Component], hydrophone: Component | None) -> Component | None:
    """The geophone that best hears a wave from straight above, unless it is only a horizontal one's echo of that."""
    if not geophones:
        return None
    steepest = np.argsort(-pulses.cos)[:3]
    loudness = {name: float(np.linalg.norm(pulses.pulses[name][steepest])) for name in geophones}
    reference = hydrophone or max(geophones, key=lambda name: loudness[name])
    responses = {name: pulses.response(name, reference, hydrophone is not None) for name in geophones}
    upright = [name for name, own in responses.items() if abs(own.vertical) > abs(own.inline)]
    if hydrophone is None:
        # Any channel is upright against itself, so it must also be loud under the boat, where X is not.
        widest = np.argsort(pulses.cos)[:3]
        upright = [name for name in upright if loudness[name] > 0.5 * np.linalg.norm(pulses.pulses[name][widest])]
    if not upright:
        return None
    best = max(upright, key=lambda name: abs(responses[name].vertical))
    if "z" in upright and abs(responses["z"].vertical) > 0.3 * abs(responses[best].vertical):
        return "z"
    strongest_inline = max(abs(own.inline) for own in responses.values())
    return best if best == "z" or abs(responses[best].vertical) > 0.5 * strongest_inline else None
