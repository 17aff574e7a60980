# obcproc well pipelines/well.yaml
#
# Hole 995B on Blake Ridge (Ocean Drilling Program, Leg 164). Its logs are public, but are not part of obcproc:
# put them in pipelines/logs, or name your own. docs/hydrate.md describes every key.
logs:
  files: [logs/164-995B_*.dat]   # LAS or tables; merged on depth
  curves: {resistivity: IDPH}    # needed only for an unusual name, or to choose among several
site:
  water_depth_m: 2780
  seafloor_temperature_c: 3
  gradient_c_per_km: 38.5
  salinity_ppm: 32000
  clay_fraction: 0.7             # without it, clay comes from gamma ray
  hydrate_free_m: [152, 190]     # the baselines are calibrated here
  # priors:
  #   archie_n: {low: 1.9, high: 2.5}
  # intervals:
  #   - {top_m: 220, base_m: 240, clay_fraction: 0.3}
inversion:
  use: [vp, resistivity]
output:
  folder: out
