"""Against the boundary conditions solved outright, for any anisotropy."""

import numpy as np
import pytest
from pytest import approx

from obcproc import rockphysics as rp

VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def tensor(stack, vertical):
    c = np.diag([stack.c11_pa, stack.c11_pa, stack.c33_pa, stack.c44_pa, stack.c44_pa, stack.c66_pa])
    c[0, 1] = c[1, 0] = stack.c11_pa - 2 * stack.c66_pa
    c[:2, 2] = c[2, :2] = stack.c13_pa
    index = VOIGT[::-1, ::-1] if vertical else VOIGT
    return c[index[:, :, None, None], index[None, None]] / 1e9


def waves(stack, vertical, slowness):
    """Displacement and traction of the six plane waves, from the steepest upgoing to the steepest downgoing."""
    c, density = tensor(stack, vertical), stack.density_kg_m3 / 1e3
    q, r = np.einsum("ijkl,j,l->ik", c, slowness, slowness), np.einsum("ijk,j->ik", c[..., 2], slowness)
    inverse = np.linalg.inv(c[:, 2, :, 2])
    system = np.block([[-inverse @ r.T, inverse], [r @ inverse @ r.T - q + density * np.eye(3), -r @ inverse]])
    values, vectors = np.linalg.eig(system)
    vectors = vectors[:, np.argsort(values.real)]
    return vectors / np.linalg.norm(vectors[:3], axis=0)


def exact(upper, lower, angle_deg, azimuth_deg):
    """For an isotropic upper medium."""
    vertical, turn, angle = azimuth_deg is not None, np.radians(azimuth_deg or 0), np.radians(angle_deg)
    along, down = np.array([np.cos(turn), np.sin(turn), 0]), np.array([0, 0, 1])
    slowness = along * np.sin(angle) * 1e3 / upper.vp_m_s
    above, below = waves(rp.backus([upper], [1]), False, slowness), waves(lower, vertical, slowness)
    incident = above[:, 3] / (above[:3, 3] @ (np.sin(angle) * along + np.cos(angle) * down))
    amplitudes = np.linalg.solve(np.hstack([-above[:, :3], below[:, 3:]]), incident)
    sin_s = np.sin(angle) * upper.vs_m_s / upper.vp_m_s
    pp = amplitudes[2] * above[:3, 2] @ (np.sin(angle) * along - np.cos(angle) * down)
    return pp, above[:3, :2] @ amplitudes[:2] @ (np.sqrt(1 - sin_s**2) * along + sin_s * down)


UPPER = rp.Material.from_velocities(2400, 1100, 2100)


@pytest.mark.parametrize("angle", [5, 25, 40])
def test_zoeppritz_solves_the_boundary_conditions(angle):
    lower = rp.Material.from_velocities(1500, 400, 1800)
    assert rp.zoeppritz(UPPER, lower, angle) == approx(exact(UPPER, rp.backus([lower], [1]), angle, None), abs=1e-9)


@pytest.mark.parametrize("azimuth", [None, 0, 35, 60, 90])
@pytest.mark.parametrize("angle", [10, 25, 40])
@pytest.mark.parametrize("changed", ["c11_pa", "c13_pa", "c33_pa", "c44_pa", "c66_pa", "density_kg_m3"])
def test_ruger_is_exact_to_first_order(azimuth, angle, changed):
    stack = vars(rp.backus([UPPER], [1]))
    lower = rp.Layered(**{**stack, changed: stack[changed] * 1.002})
    assert rp.ruger(UPPER, lower, angle, azimuth) == approx(exact(UPPER, lower, angle, azimuth), abs=3e-6)


def test_azimuth_matters_only_with_hydrate():
    site = rp.NormalCompaction(water_depth_m=1000, seafloor_temperature_c=4, gradient_c_per_km=30)
    stack = rp.hydrate_layers(site.sediment(300), [[0], [0.05]])
    for coefficient in rp.ruger(stack, site.with_gas(300, 0.001), 25, [0, 45, 90]):
        assert np.ptp(coefficient[0]) < 1e-12 < 1e-3 < np.ptp(coefficient[1])


def test_ruger_is_zoeppritz_at_small_contrasts():
    lower, angle = rp.Material.from_velocities(2380, 1110, 2085), np.arange(0, 40, 5)
    assert np.array(rp.ruger(UPPER, lower, angle)) == approx(np.array(rp.zoeppritz(UPPER, lower, angle)).real, abs=2e-4)
