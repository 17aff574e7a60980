# The line of `obcproc demo`: a wedge, a fault, and hydrate over gas, with four stations to repair.
seed: 7
water:
  depth_m: {0: 520, 775: 532}
  velocity_m_s: 1496
layers:
  - {base_m: 6, vp_m_s: 1470, vs_m_s: [55, 80], density_kg_m3: 1400, qs: 50}
  - {base_m: 18, vp_m_s: 1485, vs_m_s: [95, 140], density_kg_m3: 1540, qs: 80}
  - {base_m: 45, vp_m_s: 1515, vs_m_s: [165, 205], density_kg_m3: 1650, beds: 3}
  # A wedge of silt, which pinches out toward the start of the line.
  - {base_m: {50: 45, 475: 78}, vp_m_s: 1610, vs_m_s: 250, density_kg_m3: 1820}
  - {base_m: 115, vp_m_s: 1560, vs_m_s: 215, density_kg_m3: 1740, beds: 3}
  - {base_m: 185, vp_m_s: 1630, vs_m_s: 290, density_kg_m3: 1850, beds: 4}
  # Hydrate, and free gas under it.
  - {base_m: 260, vp_m_s: 1880, vs_m_s: 400, density_kg_m3: 1880, beds: 3}
  - {base_m: 330, vp_m_s: 1480, vs_m_s: 340, density_kg_m3: 1850, qp: 80, beds: 3}
  - {base_m: 450, vp_m_s: 1760, vs_m_s: 440, density_kg_m3: 1970, beds: 4}
  - {base_m: 600, vp_m_s: 1880, vs_m_s: 540, density_kg_m3: 2040, beds: 4}
  - {base_m: 760, vp_m_s: 2020, vs_m_s: 660, density_kg_m3: 2110, beds: 3}
  - {base_m: 1200, vp_m_s: 2200, vs_m_s: 820, density_kg_m3: 2180}
faults:
  - {at_m: 590, throw_m: 7, below_m: 10}
stations: {count: 32, spacing_m: 25, azimuth_deg: 112, origin_m: [640000, 3080000]}
shots: {spacing_m: 50, max_offset_m: 1500, depth_m: 5}
record: {length_s: 3.0, interval_s: 0.002, reversed: [p]}
spoil:
  5: {swapped: [z, x]}
  12: {turn_deg: 40, tilt_deg: 9}
  20: {reversed: [z]}
  28: {clock_ms: 8}
