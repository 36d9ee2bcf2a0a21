# The jacket of study.yaml, with its legs and braces sized for beta 3.71. Tres (2009) chose 38.5,
# 11.5 and 10.5 mm from three members; member 34 then misses the target, so the last must be more.
# Lines marked (*) follow that work, and are not usual practice.
name: sizing the jacket of Tres (2009)
variables:
  fy: {distribution: lognormal, mean: 320, std: 36}
  deck: {distribution: normal, mean: 60, std: 6}
  wind: {distribution: gumbel, mean: 26.44, std: 2.73}
  Cm: {distribution: normal, mean: 2.0, std: 0.2}
  Cd: {distribution: normal, mean: 0.9, std: 0.25}
  H: {distribution: gumbel, mean: 14.32, std: 1.17}
  current: {distribution: weibull, mean: 0.7, std: 0.2}
correlations:
  - {between: [wind, H], rho: 0.9}
jacket:
  nodes: nodes.csv
  members: members.csv
  supports: [1, 2, 3, 4]
  steel: {youngs_modulus_mpa: 205000, yield_strength_mpa: fy, unit_weight_kn_per_m3: 78.5}
  compression: {yield_fraction: 0.75}
  deck: {nodes: [13, 14, 15, 16], weight_mn: deck}
  wind:
    speed_m_s: wind
    area_m2: 1092.8
    bottom_z_m: 86.78
    top_z_m: 106.78
    air_density_kg_m3: 1.29
    profile_exponent: 0.1
    shape_coefficient: 2            # (*) the pressure lacks the usual half
    uniform_pressure: true          # (*) the speed is averaged, then squared
  sea:
    depth_m: 70
    heading_deg: 120
    wave:
      height_m: H
      period_s: 3.1*sqrt(H)
      stretching: vertical
      crest_position_m: -20.6       # (*) the same for every height
    current:
      speed_m_s: current
      profile: [{z_m: 0, factor: 0}, {z_m: 70, factor: 1}]
    inertia_coefficient: Cm
    drag_coefficient: Cd
    flooded: true
    buoyancy_kn_per_m3: 10.0055         # (*)
    diameter_factor: 2              # (*) needed to reach the published base shears
    shear_excludes_supports: true   # (*)
  transfer_functions:
    height_range_m: [13, 19]
    current_range_m_s: [0.5, 1.1]
    given:
      base_height_m: 16
      base_current_m_s: 0.8
      inertia_by_height: [0.63878, 0.03462, -0.00075]
      drag_by_height: [0.09453, -0.0257, 0.00514]
      drag_by_current: [0.68813, 0.34892, 0.05103]
  sizing:
    target_beta: 3.71
    groups:
      leg: {min_thickness_m: 0.010, max_thickness_m: 0.060}
      lower_brace: {min_thickness_m: 0.005, max_thickness_m: 0.030}
      upper_brace: {min_thickness_m: 0.005, max_thickness_m: 0.030}
