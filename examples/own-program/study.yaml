# A limit state that needs an external program. beam.py stands for a finite-element code.
name: beam by an external program
variables:
  load: {distribution: gumbel, mean: 20e3, cov: 0.2}
  modulus: {distribution: lognormal, mean: 205e9, cov: 0.05}
constants: {span: 6}
model:
  outputs: [deflection]
  max_evaluations: 200
  program:
    command: [python3, beam.py, beam.in]
    template: beam.in
    timeout_s: 60
limit_state: span/250 - deflection
methods: [form]
