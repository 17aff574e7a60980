"""The wavefield against closed forms that share nothing with the modeller."""

import numpy as np
import pytest
from scipy import linalg, optimize, special

from obcproc.modeling.complex_math import decay, root
from obcproc.modeling.earth import Beds
from obcproc.modeling.grid import LANES, Grid
from obcproc.modeling.impedance import REFERENCE_HZ, complex_velocity, seafloor_impedances
from obcproc.modeling.seafloor import Water, seafloor_spectra
from obcproc.modeling.truth import ps_primaries

LOSSLESS = 1e9
DOWN, UP = 1, -1


def beds_of(*rows, quality=LOSSLESS):
    """Each row is thickness, Vp, Vs and density."""
    return Beds(*np.array([(*row, quality, quality) for row in rows], float).T)


def grid_for(water, length_s, range_m, fastest_m_s, highest_hz=210):
    return Grid.covering(
        interval_s=0.002,
        sample_count=round(length_s / 0.002),
        highest_hz=highest_hz,
        range_m=range_m,
        fastest_m_s=fastest_m_s,
        water_velocity_m_s=water.velocity_m_s,
        gun_height_m=water.depth_m - 10,
    )


def ricker(omega, peak_hz=45):
    ratio = omega / (2 * np.pi * peak_hz)
    return ratio**2 * np.exp(-(ratio**2))


def traces_of(grid, beds, water, gun_depth_m, range_m):
    impedance = next(seafloor_impedances(grid, [beds]))
    return grid.to_time(seafloor_spectra(grid, impedance, water, gun_depth_m, range_m) * ricker(grid.omega))


def misfit(found, expected):
    return np.linalg.norm(found - expected, axis=-1) / np.linalg.norm(expected, axis=-1)


@pytest.mark.parametrize(("depth_m", "floor_density"), [(400, 1030), (150, 1900), (1200, 1500)])
def test_a_fluid_seafloor_gives_the_sum_of_image_sources(depth_m, floor_density):
    """Where only density changes, the seafloor reflects alike at every angle, and the images are exact."""
    water, gun_m, range_m = Water(depth_m, 1500, 1030), 6, np.array([50, 200, 700, 1800])
    grid = grid_for(water, 3.0, 1800, 1500)
    found = traces_of(grid, beds_of((1, 1500, 0.001, floor_density)), water, gun_m, range_m)

    reflection = (floor_density - 1030) / (floor_density + 1030)
    expected = np.zeros((3, len(range_m), len(grid.omega)), complex)
    for order in range(30):
        for sign in (1, -1):
            height_m = (2 * order + 1) * depth_m - sign * gun_m
            path_m = np.hypot(range_m, height_m)[:, None]
            wave = sign * (-reflection) ** order * (1 + reflection) * np.exp(-1j * grid.omega * path_m / 1500) / path_m
            speed = wave * (1 / 1500 + 1 / (1j * grid.omega * path_m)) / floor_density
            expected += [wave, speed * height_m / path_m, speed * range_m[:, None] / path_m]
    assert misfit(found, grid.to_time(expected * ricker(grid.omega))).max() < 0.002


def plane_wave(medium, kind, direction, slowness):
    """Displacement and traction (x, z, xz, zz) of a unit wave, with z downward. SV moves toward +x."""
    vp, vs, density = medium
    speed = vp if kind == "p" else vs
    vertical = direction * np.sqrt(speed**-2 - slowness**2)
    x, z = (slowness, vertical) if kind == "p" else (direction * vertical, -direction * slowness)
    mu, lame = density * vs**2, density * (vp**2 - 2 * vs**2)
    shear, normal = mu * (vertical * x + slowness * z), lame * (slowness * x + vertical * z) + 2 * mu * vertical * z
    return speed * np.array([x, z, shear, normal])


def zoeppritz(above, below, kind, direction, slowness):
    """The P and SV waves that leave an interface upward, and those that leave it downward."""
    leaving = [-plane_wave(above, each, UP, slowness) for each in "ps"]
    leaving += [plane_wave(below, each, DOWN, slowness) for each in "ps"]
    arriving = direction * plane_wave(above if direction == DOWN else below, kind, direction, slowness)
    return np.linalg.solve(np.transpose(leaving), arriving).reshape(2, 2)


def test_the_zoeppritz_solver_of_these_tests_conserves_energy():
    above, below, slowness = (1700, 400, 1800), (2100, 900, 2100), 0.5 / 1700
    flux = np.array([[rho * v * np.sqrt(1 - (slowness * v) ** 2) for v in speeds] for *speeds, rho in (above, below)])
    assert np.sum(flux * zoeppritz(above, below, "p", DOWN, slowness) ** 2) == pytest.approx(flux[0, 0])


@pytest.mark.parametrize("below", [(2100, 900, 2100), (1450, 300, 1700)], ids=["harder", "softer"])
@pytest.mark.parametrize("mode", ["p", "s"])
def test_reflections_have_the_times_of_rays_and_the_amplitudes_of_zoeppritz(mode, below):
    water, sea, sediment, thickness_m = Water(900, 1500, 1030), (1500, 1e-3, 1030), (1700, 450, 1800), 300
    # This deep, the gun keeps the ghosts of other events away from those measured.
    gun_m, range_m = 280, np.array([150.0, 350, 550, 700])  # rays fail near the critical angle
    grid = grid_for(water, 2.2, 900, 2100)
    reflected = traces_of(grid, beds_of((thickness_m, *sediment), (1, *below)), water, gun_m, range_m)
    reflected -= traces_of(grid, beds_of((1, *sediment)), water, gun_m, range_m)
    legs_m = np.array([water.depth_m - gun_m, thickness_m, thickness_m])
    speeds = np.array([1500, sediment[0], sediment["ps".index(mode)]])

    for trace, offset_m in enumerate(range_m):
        slowness = optimize.brentq(lambda p, x=offset_m: legs_m @ (p / np.sqrt(speeds**-2.0 - p * p)) - x, 0, 5e-4)
        vertical = np.sqrt(speeds**-2.0 - slowness**2)
        time_s = legs_m @ vertical + slowness * offset_m
        spreading = np.sqrt(slowness / offset_m / (legs_m @ (1 / speeds**2 / vertical**3))) / vertical[0]
        expected = np.zeros(3)
        # SV down and P up arrives together with P down and SV up.
        for down, up in {("p", mode), (mode, "p")}:
            rising = spreading * zoeppritz(sea, sediment, "p", DOWN, slowness)[1, "ps".index(down)]
            rising *= zoeppritz(sediment, below, down, DOWN, slowness)[0, "ps".index(up)]
            into_water, back_down = zoeppritz(sea, sediment, up, UP, slowness)
            ground = plane_wave(sediment, up, UP, slowness)
            ground += back_down @ [plane_wave(sediment, each, DOWN, slowness) for each in "ps"]
            expected += rising * np.array([into_water[0], ground[1], ground[0]])

        wavelet = grid.to_time(ricker(grid.omega) * np.exp(-1j * grid.omega * time_s))
        found = reflected[:, trace] @ wavelet / (wavelet @ wavelet) * [1, 1030 * 1500, 1030 * 1500]
        np.testing.assert_allclose(found, expected, atol=0.01 * np.abs(expected).max())


@pytest.mark.parametrize("below", [(2100, 900, 2100), (1450, 100, 1500), (1900, 200, 1700)])
def test_the_true_conversion_is_zoeppritz_at_a_small_angle(below):
    above, sine = (1600, 200, 1700), 1e-4
    time_s, coefficient = ps_primaries(beds_of((80, *above), (1, *below)))
    # A harder bed sends the ground back toward the source.
    assert coefficient == pytest.approx(-zoeppritz(above, below, "p", DOWN, sine / 1600)[0, 1] / sine, abs=1e-6)
    assert time_s == pytest.approx(80 / 1600 + 80 / 200)


def test_the_impedance_of_lossy_beds_solves_the_equations_of_motion():
    """Integrate Newton's and Hooke's laws upward with matrix exponentials, at every wavenumber of one frequency."""
    beds = beds_of((3, 1450, 60, 1400), (20, 1700, 300, 1800), (9, 1300, 250, 1750), (1, 2000, 700, 2100), quality=30)
    grid = grid_for(Water(300, 1500, 1030), 0.6, 500, 2000, highest_hz=40)
    impedance = next(seafloor_impedances(grid, [beds]))[grid.first_block[-2] :]
    parts = impedance.reshape(-1, 3, 2, LANES).transpose(2, 0, 3, 1).reshape(2, -1, 3)
    omega = grid.omega[-1]
    vp, vs = (complex_velocity(speed, beds.qp, grid.omega)[-1] for speed in (beds.vp_m_s, beds.vs_m_s))
    unit_pa = 1e8

    def system(bed, k):
        density = beds.density_kg_m3[bed] / unit_pa
        mu, modulus, inertia = density * vs[bed] ** 2, density * vp[bed] ** 2, density * omega**2
        ratio = 1 - 2 * mu / modulus
        stiffness = k * k * modulus * (1 - ratio**2)
        return np.array(
            [
                [0, -k, 1 / mu, 0],
                [k * ratio, 0, 0, 1 / modulus],
                [stiffness - inertia, 0, 0, -k * ratio],
                [0, -inertia, k, 0],
            ]
        )

    for index, found in enumerate(parts[0] + 1j * parts[1]):
        k = index * grid.wavenumber_step
        rates, shapes = linalg.eig(system(3, k))
        state = shapes[:, rates.real < 0]
        for bed in (2, 1, 0):
            state = linalg.expm(-system(bed, k) * beds.thickness_m[bed]) @ state
        expected = unit_pa * state[2:] @ linalg.inv(state[:2])
        assert misfit(found[[0, 1, 1, 2]], expected.ravel()) < 1e-7


def test_attenuation_has_the_stated_q_and_velocity():
    omega = 2 * np.pi * np.array([10, REFERENCE_HZ, 150])
    velocity = complex_velocity(np.array([300.0]), np.array([25.0]), omega)[:, 0]
    np.testing.assert_allclose((velocity**2).real / (velocity**2).imag, 25)
    phase_velocity = 1 / (1 / velocity).real
    np.testing.assert_allclose(phase_velocity, 300 * (1 + np.log([0.25, 1, 3.75]) / (25 * np.pi)), rtol=3e-4)


def test_soft_mud_has_no_false_arrivals():
    """A grid twice as fine in frequency and wavenumber, which reaches further, gives the same record."""
    water, range_m = Water(250, 1500, 1030), np.array([20.0, 500, 1000])
    beds = beds_of(
        (3, 1450, 40, 1400), (60, 1600, 200, 1750), (200, 1900, 500, 2000), (1, 2500, 1100, 2200), quality=150
    )
    found = traces_of(grid_for(water, 1.6, 1000, 2500), beds, water, 5, range_m)
    finer = traces_of(grid_for(Water(60, 1500, 1030), 3.4, 2000, 2500), beds, water, 5, range_m)
    assert misfit(found, finer[..., : found.shape[-1]]).max() < 0.002


def test_columns_that_share_beds_equal_columns_modelled_alone(monkeypatch):
    from obcproc.modeling import impedance

    deep = [(50, 1700, 300, 1800), (80, 1800, 400, 1900), (1, 2000, 600, 2000)]
    tops = [[(5, 1500, 80, 1500)], [(7, 1500, 80, 1500)], [], [(5, 1500, 80, 1500)], [(0, 1400, 50, 1300)]]
    columns = [beds_of(*top, *deep) for top in tops] + [beds_of((9, 1600, 200, 1700), *deep[1:])]
    grid = grid_for(Water(300, 1500, 1030), 0.4, 200, 2000, highest_hz=60)
    alone = [next(seafloor_impedances(grid, [beds])) for beds in columns]

    laid, lay_beds = [], impedance._lay_beds
    monkeypatch.setattr(impedance, "_lay_beds", lambda grid, rows, z: laid.extend(rows) or lay_beds(grid, rows, z))
    np.testing.assert_array_equal(list(seafloor_impedances(grid, columns)), alone)
    assert len(laid) == 6


def test_the_branchless_functions_match_the_library():
    random = np.random.default_rng(0)
    for value in special.exp10(random.uniform(-6, 3, 300)) * np.exp(1j * random.uniform(0, np.pi, 300)):
        assert root(value) == pytest.approx(np.sqrt(value), rel=1e-12)
        assert decay(value / 1j) == pytest.approx(np.exp(-value / 1j), abs=1e-10)
