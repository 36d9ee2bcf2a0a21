# The winding angle that gives a capped pipe its highest safe pressure, when each ply is laid with
# an error of its own. Netting theory, which ignores the resin, would give 54.7 degrees.
name: best winding angle
variables:
  f: {distribution: normal, mean: 0.55, std: 0.015}
  misalignment: {distribution: normal, mean: 0, std: 1.5}
composite:
  materials:
    glass_epoxy:
      fibre: {youngs_modulus_mpa: 72395, poisson_ratio: 0.20, ultimate_strain: 0.0297}
      matrix: {youngs_modulus_mpa: 4080, poisson_ratio: 0.38, ultimate_strain: 0.0242, ultimate_shear_strain: 0.075}
      fibre_fraction: f
  laminate: {code: "[±55]2", ply_thickness_mm: 0.8, angle_error_deg: misalignment}
  per_ply: [misalignment]
  tube: {inner_diameter_mm: 150, length: long, ends: capped, pressure_side: internal}
  target_pf: 0.01
  winding: {from_deg: 30, to_deg: 80}
