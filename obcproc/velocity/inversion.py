"""Solving for all of one station's layers together.

A plane wave of slowness p that is reflected at the base of layer n is delayed by τ(p) = Σ h (q_down + q_up), with
q = √(1/v² - p²). Each event gives τ at zero slowness, and the difference between τ at two others.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from obcproc.core.arrays import Array
from obcproc.velocity.events import Events
from obcproc.velocity.trend import AT_SEAFLOOR_STD, WANDER_STD, log_trend, vs_spread

_MOST_STEPS = 12
# The change in Vs, as a share, at the most prominent converted waves, and its standard deviation.
_VS_JUMP, _VS_JUMP_STD = 0.13, 0.12
# Misfits in moveout follow Student's distribution, so that one wrong event does not bend the rest.
_DEGREES_OF_FREEDOM = 4.0


@dataclass(frozen=True)
class Ties:
    """Events, and the layer at whose base each one is reflected."""

    events: Events
    converted: Array
    layer: Array
    slack_m: Array
    """How far from that base a P-SV event may come, where it could not be paired."""


@dataclass(frozen=True)
class Solution:
    model: Array
    """Thickness, Vp and Vs, shaped (3, layers)."""
    covariance: Array
    """Of the logarithms of all these, row by row."""
    misfit: Array
    """Of each event's moveout, in standard deviations."""

    @property
    def base_m(self) -> Array:
        return np.cumsum(self.model[0])

    @property
    def base_std_m(self) -> Array:
        count = self.model.shape[1]
        of_thickness = self.covariance[:count, :count] * np.outer(self.model[0], self.model[0])
        return np.asarray(np.sqrt(np.diag(of_thickness.cumsum(axis=0).cumsum(axis=1))))

    @property
    def relative_std(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance)).reshape(self.model.shape))


def invert(start: Array, ties: Ties, water_m_s: float) -> Solution:
    """Fit the events by Gauss-Newton steps from a model like `Solution.model`, drawn weakly towards the trend."""
    events, logs = ties.events, np.log(start)
    observed = np.stack([events.time_s, events.curvature_m2_s * events.moveout_per_curvature])
    moveout_std_s = events.curvature_error_m2_s * events.moveout_per_curvature
    slowness = np.stack([np.zeros(len(events)), events.near_s_m, events.far_s_m])[:, :, None]
    rough, expected = _prior(start, ties, water_m_s)
    prior = rough.T @ rough
    loose = ties.slack_m > 0
    for step in range(_MOST_STEPS):
        model = np.exp(logs)
        predicted, jacobian, per_m = _forward(model, ties, slowness)
        residual = observed - predicted
        # A loose event's depth is free, so only the moveout that its time does not explain counts.
        coupling = loose * per_m[1] / per_m[0]
        residual[1] -= coupling * residual[0]
        jacobian[1] -= coupling[:, None] * jacobian[0]
        std_s = np.hypot([events.time_std_s, moveout_std_s], per_m * ties.slack_m * [[1], [0.15]])
        misfit = residual[1] / std_s[1]
        if step:
            std_s[1] *= np.sqrt(np.maximum((_DEGREES_OF_FREEDOM + misfit**2) / (_DEGREES_OF_FREEDOM + 1), 1))
        design = (jacobian / std_s[:, :, None]).reshape(-1, logs.size)
        away = logs.copy()
        away[1:] -= log_trend(np.cumsum(model[0]))
        factor = cho_factor(design.T @ design + prior, check_finite=False)
        pull = design.T @ (residual / std_s).ravel() + rough.T @ (expected - rough @ away.ravel())
        change = cho_solve(factor, pull, check_finite=False).reshape(logs.shape)
        size = np.abs(change).max()
        logs += change * min(1.0, 0.3 / (size + 1e-12))
        logs[1] = np.clip(logs[1], np.log(600), np.log(6000))
        logs[2] = np.clip(logs[2], np.log(10), logs[1] - np.log(1.45))
        if size < 2e-3 and step:
            break
    covariance = cho_solve(factor, np.eye(logs.size), check_finite=False)
    # How well the events agree with each other shows whether their errors are too small or too large.
    scatter = max(float(np.sum(np.minimum(misfit**2, 9)) + 2) / (0.5 * len(misfit) + 2), 0.65)
    return Solution(np.exp(logs), covariance * scatter, misfit)


def _forward(model: Array, ties: Ties, slowness: Array) -> tuple[Array, Array, Array]:
    """Each event's time and moveout, and their derivatives by the model's logarithms and by the event's depth."""
    thickness_m, vp_m_s, vs_m_s = model
    converted = ties.converted[:, None]
    crossed_m = thickness_m * (np.arange(len(thickness_m)) <= ties.layer[:, None])
    p_cosine = np.sqrt(np.maximum(1 - (slowness * vp_m_s) ** 2, 0.02))
    s_cosine = np.sqrt(np.maximum(1 - (slowness * vs_m_s) ** 2 * vs_spread(np.cumsum(thickness_m)), 0.02))
    p_legs, s_legs = (2 - converted) / vp_m_s, converted / vs_m_s
    per_m = p_legs * p_cosine + s_legs * s_cosine
    parts = np.concatenate([crossed_m * per_m, -crossed_m * p_legs / p_cosine, -crossed_m * s_legs / s_cosine], axis=2)
    rows, below = np.arange(len(ties.layer)), np.minimum(ties.layer + 1, len(thickness_m) - 1)
    at_base = (per_m[:, rows, ties.layer] + per_m[:, rows, below]) / 2
    jacobian = np.stack([parts[0], parts[1] - parts[2]])
    return jacobian[:, :, : len(thickness_m)].sum(axis=2), jacobian, np.stack([at_base[0], at_base[1] - at_base[2]])


def _prior(start: Array, ties: Ties, water_m_s: float) -> tuple[Array, Array]:
    """Equations of unit variance for the logarithms of thickness, and of the velocities over the trend's.

    Velocities change across a horizon about as much as its reflections show.
    """
    count, strength = start.shape[1], ties.events.strength
    reflection, conversion = np.zeros((2, count + 1))
    reflection[ties.layer[~ties.converted] + 1] = np.clip(strength[~ties.converted], -0.2, 0.2)
    conversion[ties.layer[ties.converted] + 1] = (np.sign(strength) * ties.events.prominence)[ties.converted]
    apart_m = (start[0] + np.r_[0, start[0, :-1]]) / 2
    jump_std = np.stack(
        [
            0.01 + np.abs(reflection) + 0.01 * np.abs(conversion),
            0.03 + 2 * np.abs(reflection) + _VS_JUMP_STD * np.abs(conversion),
        ]
    )
    jump_std[:, 0] = AT_SEAFLOOR_STD
    vp_std, vs_std = np.hypot(jump_std[:, :-1], WANDER_STD[:, None] * np.sqrt(apart_m))
    # The trend's Vs climbs steeply in the top beds, which in firm sediment it does not.
    vs_std[1:] = np.hypot(vs_std[1:], 0.5 * np.diff(log_trend(np.cumsum(start[0]))[1]))
    jump = np.eye(count) - np.eye(count, k=-1)
    rough = np.zeros((3, count, 3, count))
    rough[0, :, 0] = np.eye(count)
    rough[1, :, 1] = jump / vp_std[:, None]
    # A bed that is stiffer in compression is stiffer still in shear.
    rough[2, :, 2], rough[2, :, 1] = jump / vs_std[:, None], -1.5 * jump / vs_std[:, None]
    # In the softest mud, density alone makes the reflections.
    from_velocity = np.minimum(np.r_[0, np.cumsum(start[0, :-1])] / 60, 1)
    vp_jump = reflection[:-1] * from_velocity
    vp_jump[0] = np.log(water_m_s / 1490)
    return rough.reshape(3 * count, -1), np.concatenate(
        [np.log(start[0]), vp_jump / vp_std, _VS_JUMP * conversion[:-1] / vs_std]
    )
