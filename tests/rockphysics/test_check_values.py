"""Values worked out apart from this code, from the papers' equations with their misprints corrected."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from obcproc import rockphysics as rp


def gpa(bulk, shear, density):
    return rp.Material(bulk * 1e9, shear * 1e9, density)


def moduli_gpa(material):
    return [material.bulk_pa / 1e9, material.shear_pa / 1e9]


def speeds(material):
    return [material.vp_m_s, material.vs_m_s]


EMPTY = rp.Material(0, 0, 0)
# Hardage et al., table 3.1.
BRINE, HYDRATE, CLAY = gpa(2.29, 0, 1005), gpa(7.14, 2.4, 910), gpa(25, 9, 2550)
SAND = rp.Sediment([rp.QUARTZ], [1], fluid=BRINE, porosity=0.37, effective_pressure_pa=1e4, critical_porosity=0.37)
# Al-Bulushi, table 1.
KG_HYDRATE = gpa(7.7, 3.2, 910)
KG_MUD = rp.Sediment(
    [gpa(36, 45, 2650), gpa(21, 7, 2580)],
    [0.2, 0.8],
    fluid=gpa(2.37, 0, 1033),
    porosity=0.65,
    effective_pressure_pa=1.2e6,
    critical_porosity=0.65,
    grain_pack="hertz_mindlin",
)
GREEN_CANYON = rp.NormalCompaction(water_depth_m=577, seafloor_temperature_c=7, gradient_c_per_km=25)


def pure_layers(host, share):
    porosity = share + (1 - share) * host.porosity
    return rp.hydrate_layers(replace(host, porosity=porosity), share / porosity, HYDRATE)


@pytest.mark.parametrize(
    ("depth", "saturation", "clay", "porosity", "density", "vp", "vs", "resistivity"),
    [
        (0, 0, 0.95, 0.8870, 1208.3, 1462.1, 18.8, 0.2723),
        (10, 0, 0.95, 0.6511, 1574.1, 1467.8, 61.9, 0.4107),
        (150.8, 0, 0.95, 0.4522, 1882.4, 1593.0, 183.0, 0.6534),
        (150.8, 0.114, 0.95, 0.4522, 1876.0, 1659.5, 193.3, 0.8272),
        (150.8, 0.144, 0.95, 0.4522, 1874.4, 1678.8, 198.5, 0.8847),
        (300, 0.4, 0.95, 0.4123, 1923.9, 1945.5, 358.9, 2.0925),
        (700, 0.8, 0.1, 0.3680, 2014.3, 3045.2, 1261.1, 23.5112),
    ],
)
def test_default_chain(depth, saturation, clay, porosity, density, vp, vs, resistivity):
    site = replace(GREEN_CANYON, clay_fraction=clay)
    rock = site.with_hydrate(depth, saturation)
    assert [rock.density_kg_m3, *speeds(rock)] == approx([density, vp, vs], abs=0.06)
    assert site.sediment(depth).porosity == approx(porosity, abs=6e-5)
    assert site.resistivity_ohm_m(depth, saturation) == approx(resistivity, abs=6e-5)


def test_steps_of_the_default_chain():
    mud = GREEN_CANYON.sediment(150.8)
    assert rp.pore_pressure(150.8, 577) == approx(7.455e6, abs=500)
    assert [mud.fluid.density_kg_m3, mud.fluid.bulk_pa, mud.effective_pressure_pa] == approx(
        [1033.2, 2.3717e9, 1.0975e6], 5e-5
    )
    assert rp.brine_resistivity(GREEN_CANYON.temperature_c(150.8), 45000) == approx(0.2020, abs=5e-5)
    assert rp.compaction.solid_thickness_m(150.8) == approx(72.16, abs=0.005)
    assert rp.coordination_from_porosity(0.4) == approx(8.64)


def test_pore_filling_hydrate_needs_more_for_the_same_velocity():
    mud = GREEN_CANYON.sediment(150.8)
    vp = rp.load_bearing(mud, [0.16, 0.22]).vp_m_s
    assert rp.saturation_from_velocity(lambda s: rp.pore_filling(mud, s).vp_m_s, vp) == approx([0.183, 0.252], abs=6e-4)


def test_grain_packs():
    smooth, rough = (pack(rp.QUARTZ, 1e4, 0.37, 8) for pack in (rp.walton, rp.hertz_mindlin))
    assert [smooth.bulk_pa, smooth.shear_pa, rough.shear_pa] == approx([147.81e6, 88.69e6, 216.60e6], abs=6e3)
    mineral = gpa(2 * 44 * 1.08 / (3 * 0.84), 44, 2650)
    assert mineral.poisson_ratio == approx(0.08)
    smooth, rough = (pack(mineral, 1e4, 0.37, 8) for pack in (rp.walton, rp.hertz_mindlin))
    assert [smooth.shear_pa / rough.shear_pa, smooth.vs_m_s / rough.vs_m_s] == approx([0.410, 0.641], abs=6e-4)


def test_models_a_to_d_in_sand():
    saturation = 0.3 / 0.37
    assert speeds(SAND.saturated) == approx([1689.1, 208.4], abs=0.06)
    assert speeds(rp.load_bearing(SAND, saturation, HYDRATE)) == approx([2670.2, 502.8], abs=0.06)
    assert speeds(rp.pore_filling(SAND, saturation, HYDRATE)) == approx([2374.6, 209.9], abs=0.06)
    for stack, expected in (
        (pure_layers(SAND, 0.3), [2053.7, 1984.4, 677.9, 270.7]),
        (rp.load_bearing_layers(SAND, saturation, HYDRATE), [3373.0, 2879.8, 1629.4, 478.8]),
    ):
        assert [stack.fast_vp_m_s, stack.slow_vp_m_s, stack.fast_vs_m_s, stack.slow_vs_m_s] == approx(
            expected, abs=0.06
        )
    assert pure_layers(SAND, 0.3).gamma == approx(2.6, abs=0.05)


def test_hydrate_needed_for_2000_m_s():
    mud = rp.Sediment(
        [rp.QUARTZ, CLAY],
        [0.5, 0.5],
        fluid=BRINE,
        porosity=0.435,
        effective_pressure_pa=5e5,
        critical_porosity=0.52,
        coordination_number=6,
    )
    found = [
        0.435 * rp.saturation_from_velocity(lambda s: rp.load_bearing(mud, s, HYDRATE).vp_m_s, 2000),
        rp.saturation_from_velocity(lambda c: pure_layers(mud, c).fast_vp_m_s, 2000, highest=0.9),
        rp.saturation_from_velocity(lambda c: pure_layers(mud, c).slow_vp_m_s, 2000, highest=0.9),
    ]
    assert found == approx([0.181, 0.257, 0.326], abs=6e-4)


def test_reflections_from_hydrate_over_gas():
    sand = replace(SAND, effective_pressure_pa=1e6)
    upper, lower = rp.load_bearing(sand, [0, 0.4, 0.99], HYDRATE), rp.free_gas(sand, 0.8, gpa(0.017, 0, 86))
    pp, ps = rp.zoeppritz(upper, lower, [[0], [30]])
    assert pp == approx(np.array([[-0.418, -0.483, -0.701], [-0.465, -0.517, -0.423]]), abs=6e-4)
    assert ps == approx(np.array([[0, 0, 0], [0.020, 0.089, 0.683]]), abs=6e-4)


def test_archie():
    clay = {"m": 1.2, "clay_fraction": 0.7, "clay_ohm_m": 100}
    assert rp.archie_saturation(0.5, 2, 0.17, m=1.2) == approx(0.5581, abs=6e-5)
    assert rp.archie_saturation(0.5, 2, 0.17, **clay, clay_factor=True) == approx(0.7584, abs=6e-5)
    assert rp.archie_saturation(0.5, 2, 0.17, **clay) == approx(0.5595, abs=6e-5)
    found = rp.archie_saturation([0.5, 0.45, 0.55], [2, 1.5, 0.35], 0.17, a=1.08, m=1.45)
    assert found == approx([0.499, 0.376, -0.117], abs=6e-4)


def test_clay_factor_finds_hydrate_in_barren_mud():
    law = {"a": 1.2739, "m": 1.1759, "n": 1.95, "clay_fraction": 0.95}
    assert rp.archie_saturation(0.4522, 0.6534, 0.2020, **law) == approx(0, abs=1e-3)
    assert rp.archie_saturation(0.4522, 0.6534, 0.2020, **law, clay_factor=True) == approx(0.78, abs=0.006)


def test_lower_resistivity_bound():
    saturation = np.array([0, 0.6, 0.8])
    lower, _ = rp.resistivity_bounds([1e14, 1e6, 1 / 3], [0.5, saturation / 2, (1 - saturation) / 2])
    assert lower == approx([0.833, 2.333, 4.833], abs=6e-4)
    assert lower[0] == approx(rp.archie(0.5, 0, 1 / 3, a=rp.tortuosity_from_porosity(0.5), m=1))


def test_borings():
    assert rp.porosity_from_water_content(0.5, 2550, 1025) == approx(0.5543, abs=6e-5)
    assert rp.porosity_from_unit_weight(40 / 62.4 * 9810, 2550, 1025) == approx(0.5797, abs=6e-5)


def test_fluids():
    water, methane = rp.brine(10, 10e6, 35000), rp.gas(10, 10e6)
    assert [water.density_kg_m3, water.vp_m_s] == approx([1027.5, 1503.9], abs=0.06)
    assert rp.brine_resistivity(10, 35000) == approx(0.2583, abs=6e-5)
    assert methane.bulk_pa == approx(0.017e9, abs=0.0005e9)
    assert methane.density_kg_m3 == approx(86, abs=0.5)


def test_three_phase_equations():
    grains, water, hydrate = (
        rp.Material.from_velocities(vp, 0, rho) for vp, rho in ((4370, 2650), (1500, 1000), (3300, 900))
    )
    phases = (grains, water, 0.5, [0, 0.2], hydrate)
    assert rp.time_average(*phases) == approx([2233.4, 2430.8], abs=0.06)
    assert rp.wood(*phases) == approx([1536.5, 1668.7], abs=0.06)
    assert rp.weighted_equation(*phases) == approx([1787.5, 2024.1], abs=0.06)
    # Gardner's own form, in ft/s and g/cm³.
    assert rp.gardner_density(3048) == approx(230 * 10000**0.25, rel=1e-3)


def test_krishna_godavari_mud():
    assert speeds(KG_MUD.saturated) == approx([1604.3, 452.9], abs=0.06)
    assert speeds(rp.load_bearing(KG_MUD, 0.4, KG_HYDRATE)) == approx([1930.1, 576.1], abs=0.06)
    assert speeds(rp.pore_filling(KG_MUD, 0.4, KG_HYDRATE)) == approx([1846.4, 457.6], abs=0.06)


@pytest.mark.parametrize(
    ("filled", "connected", "disconnected"),
    [(1, [1848.3, 620.9], [1823.6, 577.3]), (0.7, [1804.1, 585.4], [1779.6, 549.7])],
)
def test_fractures(filled, connected, disconnected):
    rock = (replace(KG_MUD, porosity=0.55), 0.1, filled, 0.1, KG_HYDRATE)
    assert speeds(rp.connected_fractures(*rock)) == approx(connected, abs=0.06)
    assert speeds(rp.disconnected_fractures(*rock)) == approx(disconnected, abs=0.06)
    assert rp.fractured_pore_space(0.55, 0.1, filled, 0.1) == approx((0.595, (0.1 * filled + 0.0495) / 0.595))


def test_floating_pores():
    given = (replace(KG_MUD, porosity=0.33), 0.22, 0.5, 0, KG_HYDRATE)
    lower, upper = (rp.floating_pores(*given, bound=bound) for bound in ("lower", "upper"))
    middle = rp.floating_pores(*given)
    assert [lower.vp_m_s, upper.vp_m_s] == approx([1731.2, 1965.6], abs=0.06)
    assert lower.vs_m_s == 0
    assert middle.vp_m_s == approx(np.sqrt((1731.2**2 + 1965.6**2) / 2), abs=0.06)


def test_hashin_shtrikman():
    lower, upper = rp.hashin_shtrikman([rp.QUARTZ, rp.CLAY], [0.5, 0.5])
    assert moduli_gpa(lower) + moduli_gpa(upper) == approx([27.330, 15.334, 28.270, 20.290], abs=6e-4)
    bounds = rp.hashin_shtrikman([*KG_MUD.minerals, KG_HYDRATE, KG_MUD.fluid], [0.09, 0.36, 0.11, 0.44])
    assert [bound.vp_m_s for bound in bounds] == approx([1626, 3206], abs=0.6)


def test_dry_frames():
    pack = rp.hertz_mindlin(rp.QUARTZ, 20e6, 0.4, 8)
    assert moduli_gpa(rp.stiff_sand(rp.QUARTZ, pack, 0.2, 0.4)) == approx([15.434, 16.587], abs=6e-4)
    assert moduli_gpa(rp.soft_sand(rp.QUARTZ, pack, 0.2, 0.4)) == approx([5.891, 6.644], abs=6e-4)


def test_kuster_toksoz():
    assert moduli_gpa(rp.kuster_toksoz(rp.CALCITE, EMPTY, 0.05)) == approx([66.936, 29.102], abs=6e-4)
    assert moduli_gpa(rp.kuster_toksoz(rp.CALCITE, EMPTY, 0.05, "needle")) == approx([65.030, 28.712], abs=6e-4)
    assert moduli_gpa(rp.kuster_toksoz(rp.CALCITE, EMPTY, 0.05, "penny", 0.07)) == approx([38.102, 25.089], abs=6e-4)
    carbonate = rp.hill([rp.CALCITE, rp.DOLOMITE], [0.8, 0.2])
    assert rp.kuster_toksoz(carbonate, EMPTY, 0.15, "penny", 0.07).vp_m_s == approx(3458, abs=0.6)
    assert rp.kuster_toksoz(carbonate, EMPTY, 0.15).vp_m_s == approx(6151, abs=0.6)
    with pytest.raises(ValueError, match=r"negative modulus, but is 0\.2"):
        rp.kuster_toksoz(carbonate, EMPTY, 0.2, "penny", 0.07)
