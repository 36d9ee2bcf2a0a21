# An invented detail, from its wave climate to a new plan: the stress is fitted to sea states, the
# crack model is calibrated to a two-slope S-N curve, and a measured crack updates it.
name: Bracket toe with a measured crack
variables:
  B: {distribution: lognormal, mean: 1, cov: 0.25}
  miner: {distribution: lognormal, mean: 1, cov: 0.3}
  logK: {distribution: normal, mean: 12.56, std: 0.2}
  a0: {distribution: exponential, mean: 0.1}
  lnC: {distribution: normal, mean: -29.3, std: 0.5}
inspection:
  life_years: 25
  years: [5, 10, 12, 15, 20, 25]
  stress:
    sea_states: sea-states.csv
    transfer_function:
      frequency_hz: [0.03, 0.07, 0.10, 0.14, 0.20, 0.35]
      stress_mpa_per_m: [1, 7, 9, 6, 2.5, 0.5]
    factor: B
  sn:
    {slope: 3, log10_k: logK, miner_sum: miner, second_slope: 5, knee_stress_mpa: 52.6,
     thickness_mm: 30, reference_thickness_mm: 25, thickness_exponent: 0.2}
  crack:
    initial_depth_mm: a0
    critical_depth_mm: 30
    ln_c: lnC
    exponent: 3
    geometry_factor: 1.12 * (1 + 0.6 * exp(-depth_mm / 1.5))   # the notch fades with depth
  calibration: {parameters: [ln_c]}
  techniques:
    eddy current: {cost: 12, table: eddy-current.csv, sizing_std_mm: 0.4}
  history:
    - {year: 5, outcome: nothing found}
    - {year: 10, outcome: measured, depth_mm: 1.2}
  costs: {repair: 40, failure: 5000, discount_rate: 0.06}
  repair: {depth_mm: 2}
  plans:
    - interval_years: 5
    - annual_pf_limit: 1e-3
  optimize: {annual_pf_limit: 1e-3, barred_years: [15], runners_up: 2}
