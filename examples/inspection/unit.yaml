# Twelve details of an invented production unit, replanned at the age of 10 from their findings.
# Costs are in thousands.
name: Unit at ten years
variables:
  B: {distribution: lognormal, mean: 1, cov: 0.25}        # uncertainty of the stress analysis
  a0: {distribution: exponential, mean: 0.15}             # mm
  lnC: {distribution: normal, mean: -29.3, std: 0.5}
inspection:
  life_years: 25
  today_years: 10
  stress: {scale_mpa: 10, factor: B, shape: 0.9, cycles_per_year: 4.5e6}
  crack: {initial_depth_mm: a0, critical_depth_mm: 25, ln_c: lnC, exponent: 3, geometry_factor: 1.12}
  techniques:
    visual: {cost: 1, log_logistic: {median_mm: 6, slope: 2}}
    eddy current: {cost: 5, table: eddy-current.csv, sizing_std_mm: 0.4}
  history: findings.csv
  costs: {mobilisation: 60, repair: 40, discount_rate: 0.06}
  repair: {depth_mm: 1.5}
  optimize: {barred_years: [10, 17]}
  unit:
    details: details.csv
    consequences:
      minor: {failure_cost: 300}
      serious: {failure_cost: 3000, annual_pf_limit: 3e-3}
      critical: {failure_cost: 20000, annual_pf_limit: 5e-4}
