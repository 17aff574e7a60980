"""Against the output of other libraries, recorded here because they are heavy or pin old packages."""

from pytest import approx

from obcproc import rockphysics as rp


def moduli(material):
    return [material.bulk_pa, material.shear_pa]


def test_rock_physics_open_1_0_1():
    water = rp.brine([22, 76], [28e6, 60e6], [32000, 150000])
    assert water.vp_m_s == approx([1566.969, 1798.7434])
    assert water.density_kg_m3 == approx([1030.8672, 1102.6624])
    gas = rp.gas([22, 76], [28e6, 15e6], [0.56, 0.7])
    assert gas.bulk_pa == approx([74198322, 28643861], rel=1e-3)
    assert gas.density_kg_m3 == approx([208.16078, 122.66406], rel=1e-3)
    assert moduli(rp.walton(rp.CLAY, 3e6, 0.42, 5)) == approx([254431840, 152659100])
    assert moduli(rp.hertz_mindlin(rp.CLAY, 3e6, 0.42, 5)) == approx([254431840, 333074410])
    assert rp.gassmann(rp.Material(4e9, 0, 1), rp.QUARTZ, rp.Material(2.4e9, 0, 1), 0.27).bulk_pa == approx(10151760000)
    lower, upper = rp.hashin_shtrikman([rp.CALCITE, rp.QUARTZ], [0.3, 0.7])
    assert moduli(lower) + moduli(upper) == approx([45846364000, 39946642000, 46247072000, 40031313000])
    layers = [rp.Material.from_velocities(1700, 300, 1900), rp.Material.from_velocities(3500, 1750, 910)]
    stack = rp.backus(layers, [0.8, 0.2])
    found = [stack.slow_vp_m_s, stack.slow_vs_m_s, stack.fast_vp_m_s, stack.fast_vs_m_s]
    assert found == approx([1894.8865, 351.69613, 1972.1054, 638.63793])


def test_rockphypy_0_0_2():
    pack = rp.hertz_mindlin(rp.CLAY, 3e6, 0.42, 5)
    assert moduli(rp.soft_sand(rp.CLAY, pack, 0.15, 0.42)) == approx([1.4034578e9, 1.2318745e9])
    assert moduli(rp.stiff_sand(rp.CLAY, pack, 0.15, 0.42)) == approx([7.7773712e9, 3.6810749e9])


def test_bruges_0_5_4_before_and_beyond_the_critical_angle():
    upper, lower = rp.Material.from_velocities(1600, 250, 1800), rp.Material.from_velocities(2300, 700, 2000)
    pp, ps = rp.zoeppritz(upper, lower, [35, 65])
    # bruges has time as exp(+iωt), where Aki and Richards have exp(-iωt).
    assert pp.conj() == approx([0.30590290, -0.60781419 + 0.66160862j])
    assert ps.conj() == approx([-0.19108001, -0.34023283 + 0.26085504j])
