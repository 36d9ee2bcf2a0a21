# Lower brace 31 of the jacket in Tres (2009), in compression; stresses in MPa.
# FORM beta 3.0121. SORM Pf 1.533e-3 (Breitung), 1.551e-3 (Tvedt). True Pf 1.546e-3.
name: jacket brace in a storm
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
definitions:
  inertia: Cm/2 * (0.63878 + 0.03462*H - 0.00075*H^2)
  drag: Cd * (0.09453 - 0.0257*H + 0.00514*H^2) * (0.68813 + 0.34892*current + 0.05103*current^2)
  stress: 70.112*deck/60 + 9.8785*(wind/26.44)^2 + 33.911*inertia + 47.933*drag + 4.1949
limit_state: 0.75*fy - stress
methods:
  - form
  - sorm
  - {method: monte_carlo, samples: 20e6}
seed: 2009
