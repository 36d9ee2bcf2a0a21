# Tip deflection of a cantilever under two loads, in inches and pounds.
name: cantilever
variables:
  Px: {distribution: normal, mean: 500, std: 100}
  Py: {distribution: normal, mean: 1000, cov: 0.1}
constants: {L: 100, E: 30e6, w: 2, t: 4}
correlations:
  - {between: [Px, Py], rho: 0.3}
definitions:
  tip: 4*L^3/(E*w*t) * sqrt((Py/t^2)^2 + (Px/w^2)^2)
limit_state: 3 - tip  # failure where this is <= 0
seed: 1
