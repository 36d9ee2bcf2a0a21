# TLP-01's reliability from the storm fits in F. Barranco Cicilia's thesis, whose force histories
# are not available. The thesis gives beta 3.614, 3.780 and 4.020. The exponent was chosen with
# those in view, so the agreement shows consistency and is no independent validation.
name: TLP-01 from the published fits
variables:
  XCE: {distribution: normal, mean: 1, cov: 0.05}
  XCA: {distribution: normal, mean: 1, cov: 0.25}
  XT: {distribution: normal, mean: 1.2, cov: 0.08}
  XB: {distribution: normal, mean: 1, cov: 0.07}
  Xp: {distribution: normal, mean: 0.95, cov: 0.13}
  Fy: {distribution: lognormal, mean: 482.5, cov: 0.06}
methods: [form, {method: importance, target_cov: 0.004}]
seed: 1
tendon:
  record_years: 65
  resistance:
    exponent: 2.4                 # fitted to the thesis's figures; it is in no source
    bending_capacity_ratio: 1     # assumed: the plastic moment
    specified_yield_mpa: 415
    youngs_modulus_mpa: 207800
    poisson_ratio: 0.3
    ovality: 0.0025
  uncertainty:
    static_load: XCE
    environmental_load: XCA
    tension_capacity: XT
    bending_capacity: XB
    collapse_capacity: Xp
    yield_strength_mpa: Fy
  ratio_fits:
    section: TLP-01 base
    moment_arm_m: 0.012186        # inferred: 130 kN m at the peak of 20,000 kN
    storms: storm_fits.csv
  sections:                       # the static tensions are inferred
    TLP-01 base: {outer_diameter_m: 0.6604, thickness_m: 0.0349, depth_m: 1000, static_tension_kn: 9332, segments: 5, fits_scale: 1}
    TLP-01 middle: {outer_diameter_m: 0.6604, thickness_m: 0.0349, depth_m: 511, static_tension_kn: 10240, segments: 10, fits_scale: 1}
    TLP-01 top: {outer_diameter_m: 0.6604, thickness_m: 0.0349, depth_m: 51, static_tension_kn: 11093, segments: 5, fits_scale: 1}
