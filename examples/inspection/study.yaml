# A welded deck detail of a floating production unit, designed for 20 years, from Machado (2002).
# docs/inspection.md says where our figures differ from the thesis, and why.
name: FPSO deck detail
variables:
  w: {distribution: normal, mean: 17.91, cov: 0.30}       # Weibull scale of the ranges, MPa
  miner: {distribution: lognormal, mean: 1, cov: 0.30}
  logK: {distribution: normal, mean: 13.11, std: 0.20}
  a0: {distribution: exponential, mean: 0.3}              # mm
  lnC: {distribution: normal, mean: -32.45, std: 0.49}
inspection:
  life_years: 20
  years: [1, 2.5, 5, 7.5, 10, 12.5, 15, 17.5, 20]
  tolerance: 0.005
  stress: {scale_mpa: w, shape: 0.85, cycles_per_year: 3.1536e6}
  sn: {slope: 3, log10_k: logK, miner_sum: miner}
  crack:
    initial_depth_mm: a0
    critical_depth_mm: 25.4
    ln_c: lnC
    exponent: 2.46
    geometry_factor: 1.2
    # The thesis's load term. Its ln C was calibrated with it, and holds for no other.
    extreme_range: {cycles: 1e5, divisor: 1.5}
  techniques:
    NDT: {cost: 40, exponential: {mean_mm: 1.5}}
  costs: {repair: 50, failure: 6000, discount_rate: 0.06}
  repair: {depth_mm: 2.54}
  plans:
    - years: [5, 10, 15]
    - years: [5, 12.5]
  optimize: {step_years: 1}
