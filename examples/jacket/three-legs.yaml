# An invented three-legged wellhead jacket in 45 m of water, with the default conventions: true
# diameters, Wheeler stretching, the crest at the greatest base shear, and fitted transfer functions.
# Legs are flooded and braces sealed. Members buckle, and each has a yield strength of its own.
name: three-legged wellhead jacket
variables:
  fy: {distribution: lognormal, mean: 390, cov: 0.06}
  topside: {distribution: normal, mean: 28, cov: 0.07}
  H: {distribution: gumbel, mean: 10.5, std: 1.0}
  wind: {distribution: gumbel, mean: 30, std: 3}
  current: {distribution: weibull, mean: 0.8, std: 0.2}
  Cd: {distribution: lognormal, mean: 1.05, cov: 0.2}
  Cm: {distribution: lognormal, mean: 1.2, cov: 0.1}
  growth: {distribution: lognormal, mean: 0.06, cov: 0.3}
correlations:
  - {between: [wind, H], rho: 0.7}
jacket:
  nodes: three-legs-nodes.csv
  members: three-legs-members.csv
  supports: [A0, B0, C0]
  steel: {youngs_modulus_mpa: 210000, yield_strength_mpa: fy}
  yield_between_members: independent
  compression: {effective_length_factor: 0.8}
  deck: {nodes: [A4, B4, C4], weight_mn: topside}
  wind: {speed_m_s: wind, area_m2: 240, bottom_z_m: 58, top_z_m: 70}
  sea:
    depth_m: 45
    heading_deg: 80
    wave: {height_m: H, period_s: 3.6*sqrt(H)}
    current:
      speed_m_s: current
      profile: [{z_m: 0, factor: 0.4}, {z_m: 10, factor: 0.8}, {z_m: 45, factor: 1}]
    inertia_coefficient: Cm
    drag_coefficient: Cd
    marine_growth:
      - {bottom_z_m: 0, top_z_m: 25, thickness_m: growth/2}
      - {bottom_z_m: 25, top_z_m: 47, thickness_m: growth}
  sizing:
    target_beta: 3.5
    groups:
      leg: {plates_m: [0.016, 0.018, 0.020, 0.022, 0.025, 0.030, 0.035]}
      diagonal: {plates_m: [0.008, 0.010, 0.0125, 0.014, 0.016, 0.020]}
# Members by the first method; the whole jacket by both.
methods: [form, {method: importance, target_cov: 0.02}]
seed: 1
