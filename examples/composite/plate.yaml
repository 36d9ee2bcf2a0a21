# No tube and nothing random: a quasi-isotropic laminate's stiffness, and its strength ratio under
# a force and a moment. The properties are illustrative.
name: quasi-isotropic plate
composite:
  materials:
    carbon:
      measured: {e1_mpa: 135000, e2_mpa: 9000, nu12: 0.3, g12_mpa: 5000,
                 xt_mpa: 1800, xc_mpa: 1100, yt_mpa: 50, yc_mpa: 200, s_mpa: 75}
  laminate: {code: "[0/±45/90]2s", ply_thickness_mm: 0.125}
  loads: {nx_n_per_mm: 200, mx_n_mm_per_mm: 60}
  criterion: tsai_wu
