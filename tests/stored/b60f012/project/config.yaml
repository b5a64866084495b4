instances:
  sources:
    - uniform1
    - {path: plan.xlsx, depot: Yard, end: Farm, decimal: ".", encoding: utf-8, stacks: 1}
  requests: [8]
  seeds: [1]
solver: highs
strategies:
  s2: {exhaust: [sec, prec], select: first}
  tri: {plugin: my_rules.py, classes: [sec, prec, lifo, triangle], pool: false}
variants:
  lp_flows: {of: [s1, s2], set: {max_flow: lp}}
download: {mirrors: [], attempts: 2}
