# Partial factors for the three platforms of F. Barranco Cicilia's thesis. Storm fits are published
# for one section only, so each fits_scale in sections.csv is fitted to that section's published
# beta. With your own platforms, give sections a platform and a position, as in study.yaml.
name: Partial factors for three platforms
variables:
  XCE: {distribution: normal, mean: 1, cov: 0.05}
  XCA: {distribution: normal, mean: 1, cov: 0.25}
  XT: {distribution: normal, mean: 1.2, cov: 0.08}
  XB: {distribution: normal, mean: 1, cov: 0.07}
  Xp: {distribution: normal, mean: 0.95, cov: 0.13}
  Fy: {distribution: lognormal, mean: 482.5, cov: 0.06}
methods: [form]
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
  sections: sections.csv
  target_pf: 1e-4
  calibration:
    fixed: {resistance: 1}        # only its products with the two load factors matter
