from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from obcproc import rockphysics as rp

WATER = rp.brine(10, 1e7)
KEROGEN = rp.Material(2.9e9, 2.7e9, 1300)
share = st.floats(0, 1)


@st.composite
def sediments(draw):
    clay = draw(share)
    return rp.Sediment(
        [rp.QUARTZ, rp.CLAY],
        [1 - clay, clay],
        fluid=WATER,
        porosity=draw(st.floats(0.05, 0.9)),
        effective_pressure_pa=draw(st.floats(1e3, 1e7)),
        critical_porosity=draw(st.floats(0.35, 0.65)),
        coordination_number=draw(st.floats(1, 10)),
        grain_pack=draw(st.sampled_from(["walton", "hertz_mindlin"])),
    )


def properties(rock):
    if isinstance(rock, rp.Layered):
        assert [rock.epsilon, rock.delta, rock.gamma] == approx([0, 0, 0], abs=1e-9)
        return [rock.slow_vp_m_s, rock.slow_vs_m_s, rock.density_kg_m3]
    return [rock.vp_m_s, rock.vs_m_s, rock.density_kg_m3]


MODELS = [rp.load_bearing, rp.pore_filling, rp.hydrate_layers, rp.load_bearing_layers]


@given(sediments())
def test_no_hydrate_leaves_the_sediment(sediment):
    rocks = [model(sediment, 0) for model in MODELS]
    rocks += [
        rp.connected_fractures(sediment, 0),
        rp.disconnected_fractures(sediment, 0),
        *(rp.floating_pores(sediment, 0, bound=bound) for bound in ("lower", "mean", "upper")),
    ]
    rocks += [rp.free_gas(sediment, 0, rp.gas(10, 1e7))]
    rocks += [rp.with_organic_matter(sediment, KEROGEN, 0, place).saturated for place in ("grains", "pores")]
    for rock in rocks:
        assert properties(rock) == approx(properties(sediment.saturated))


@given(sediments(), st.floats(0, 0.99), st.sampled_from(["soft", "stiff"]))
def test_no_porosity_leaves_the_grains(sediment, saturation, frame):
    solid = replace(sediment, porosity=0, frame=frame)
    for model in MODELS:
        assert properties(model(solid, saturation)) == approx(properties(solid.grains))
    for equation in (rp.time_average, rp.wood, rp.weighted_equation):
        assert equation(solid.grains, WATER, 0, saturation) == approx(solid.grains.vp_m_s)
    assert properties(rp.kuster_toksoz(solid.grains, WATER, 0, "needle")) == approx(properties(solid.grains))


@given(sediments(), st.floats(0, 0.99))
def test_every_model_conserves_mass(sediment, saturation):
    porosity = sediment.porosity
    density = (1 - porosity) * sediment.grains.density_kg_m3 + porosity * (
        910 * saturation + (1 - saturation) * WATER.density_kg_m3
    )
    for model in MODELS:
        assert model(sediment, saturation).density_kg_m3 == approx(density)
    found = rp.porosity_from_density(density, sediment.grains.density_kg_m3, WATER.density_kg_m3, saturation)
    assert found == approx(porosity)


@given(sediments(), share)
def test_bounds_enclose_the_models(sediment, saturation):
    porosity = sediment.porosity
    parts = [*sediment.minerals, rp.HYDRATE, WATER]
    volumes = [
        *((1 - porosity) * each for each in sediment.fractions),
        porosity * saturation,
        porosity * (1 - saturation),
    ]
    softest, stiffest = rp.reuss(parts, volumes), rp.voigt(parts, volumes)
    lower, upper = rp.hashin_shtrikman(parts, volumes)
    for name in ("bulk_pa", "shear_pa"):
        ordered = np.array([getattr(rock, name) for rock in (softest, lower, upper, stiffest)])
        assert np.all(np.diff(ordered) >= -1)
    # A Hill average can lie just outside the Hashin-Shtrikman bounds, so near a solid rock only Voigt holds.
    high = upper if porosity > 0.3 and saturation < 0.8 else stiffest
    for model in (rp.load_bearing, rp.pore_filling):
        assert softest.bulk_pa * (1 - 1e-9) <= model(sediment, saturation).bulk_pa
        assert model(sediment, saturation).vp_m_s <= high.vp_m_s * (1 + 1e-9)


@given(sediments())
def test_hydrate_speeds_sediment_up_and_gas_slows_it(sediment):
    # In clean, stiff sand the first few per cent of hydrate soften the Hill average by as much as they fill pores.
    saturation = np.linspace(0.1, 0.99, 30)
    bearing, floating = rp.load_bearing(sediment, saturation), rp.pore_filling(sediment, saturation)
    assert np.all(np.diff(bearing.vp_m_s) > 0)
    assert np.all(np.diff(floating.vp_m_s) > 0)
    assert floating.shear_pa == approx(sediment.saturated.shear_pa)
    assert rp.free_gas(sediment, 0.05, rp.gas(10, 1e7)).vp_m_s < sediment.saturated.vp_m_s
    found = rp.saturation_from_velocity(lambda s: rp.load_bearing(sediment, s).vp_m_s, [*bearing.vp_m_s, 900, 9000])
    assert found == approx([*saturation, np.nan, np.nan], abs=1e-6, nan_ok=True)


@given(sediments(), st.floats(0, 0.4), share)
def test_connected_fractures_are_the_stiffer(matrix, opening, in_matrix):
    connected = rp.connected_fractures(matrix, opening, 1, in_matrix)
    assert connected.vs_m_s >= rp.disconnected_fractures(matrix, opening, 1, in_matrix).vs_m_s * (1 - 1e-9)


@given(st.floats(0, 0.4), st.floats(1e4, 5e7))
def test_stiff_sand_is_stiffer_than_soft_and_both_end_at_the_pack(porosity, pressure):
    pack = rp.hertz_mindlin(rp.QUARTZ, pressure, 0.4, 8)
    soft, stiff = (frame(rp.QUARTZ, pack, [porosity, 0.4], 0.4) for frame in (rp.soft_sand, rp.stiff_sand))
    assert stiff.shear_pa[0] >= soft.shear_pa[0] * (1 - 1e-9)
    assert [soft.bulk_pa[1], stiff.bulk_pa[1]] == approx([pack.bulk_pa] * 2)


@given(st.floats(0, 0.6))
def test_spherical_pores_reach_the_upper_bound(porosity):
    upper = rp.hashin_shtrikman([rp.CALCITE, WATER], [1 - porosity, porosity])[1]
    assert properties(rp.kuster_toksoz(rp.CALCITE, WATER, porosity)) == approx(properties(upper))


@given(st.floats(0.05, 0.9), st.floats(0, 0.99), st.floats(1.2, 2.8), st.floats(0, 0.95), st.booleans())
def test_archie_inverts_for_any_exponent(porosity, saturation, n, clay, factor):
    law = {"m": 1.6, "n": n, "clay_fraction": clay, "clay_ohm_m": 20, "clay_factor": factor}
    resistivity = rp.archie(porosity, saturation, 0.2, **law)
    assert rp.archie_saturation(porosity, resistivity, 0.2, **law) == approx(saturation, abs=1e-9)


@given(st.floats(0.1, 0.9), st.floats(0, 0.95), st.floats(1.5, 2.5))
def test_resistivity_bounds_enclose_archie_and_lie_inside_the_layers(porosity, saturation, m):
    mixture = ([1e14, 1e6, 0.2], [1 - porosity, porosity * saturation, porosity * (1 - saturation)])
    lower, upper = rp.resistivity_bounds(*mixture)
    along, across = rp.layered_resistivity(*mixture)
    assert along <= lower <= rp.archie(porosity, saturation, 0.2, m=m) <= upper <= across


def test_organic_matter_slows_shale_more_as_a_mineral_than_as_a_fluid():
    shale = rp.Sediment(
        [rp.CLAY], [1], fluid=WATER, porosity=0.1, effective_pressure_pa=6e7, grain_pack="hertz_mindlin", frame="stiff"
    )
    grains, pores = (rp.with_organic_matter(shale, KEROGEN, 0.04, place).saturated for place in ("grains", "pores"))
    assert grains.vs_m_s < pores.vs_m_s < shale.saturated.vs_m_s
    assert grains.density_kg_m3 - shale.saturated.density_kg_m3 == approx(0.04 * (1300 - 2580))
    assert pores.density_kg_m3 - shale.saturated.density_kg_m3 == approx(0.04 * (1300 - WATER.density_kg_m3))


MUD = rp.Sediment([rp.CLAY], [1], fluid=WATER, porosity=0.5, effective_pressure_pa=1e6)


def test_nulls_stay_null():
    assert np.isnan(rp.load_bearing(replace(MUD, porosity=[0.5, np.nan]), 0.2).vp_m_s).tolist() == [False, True]
    assert np.isnan(rp.archie_saturation([0.5, np.nan, 0.5], [2, 2, np.nan], 0.2)).tolist() == [False, True, True]
    assert rp.clay_from_gamma_ray([10, 60, 200, np.nan], 20, 120) == approx([0, 0.4, 1, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: rp.load_bearing(MUD, [0.1, 40]), "saturation must be between 0 and 1 .*percentage.* 40"),
        (lambda: replace(MUD, porosity=1), "porosity must be below 1"),
        (lambda: replace(MUD, frame="stiff").saturated, "at most critical_porosity"),
        (lambda: replace(MUD, grain_pack="rough"), "'walton' or 'hertz_mindlin'"),
        (lambda: rp.hill([rp.QUARTZ, rp.CLAY], [0.5, 0.6]), "sum of the fractions"),
        (lambda: rp.hill([rp.QUARTZ, rp.CLAY], [1]), "one entry for each"),
        (lambda: rp.walton(rp.Material(37, 44, 2650), 1e6, 0.4, 8), "not GPa"),
        (lambda: rp.brine(10, pore_pressure_pa=10), "pore_pressure_pa"),
        (lambda: rp.floating_pores(MUD, 0.1, bound="middle"), "bound"),
        (lambda: rp.gas(10, 1e7, 1.5), "critical temperature"),
        (lambda: rp.load_bearing_layers(MUD, 1), "at most layer_saturation"),
        (lambda: rp.kuster_toksoz(rp.CALCITE, WATER, 0.1, "penny"), "aspect_ratio must be given"),
        (lambda: rp.weighted_equation(rp.CLAY, WATER, 0.95, 0), "to be an average"),
        (lambda: rp.archie(0.5, 0, 0.2, clay_fraction=1, clay_factor=True), "below 1"),
        (lambda: rp.porosity_from_density(1.9), "density_kg_m3"),
        (lambda: rp.with_organic_matter(MUD, KEROGEN, 0.6, "pores"), "volume of the pores"),
        (lambda: rp.ruger(MUD.saturated, rp.QUARTZ, 40), "critical angle"),
        (lambda: rp.porosity_trend(-1), "seafloor"),
    ],
)
def test_values_outside_a_model_are_refused_with_the_reason(call, reason):
    with pytest.raises(ValueError, match=reason):
        call()
