instances:
  sources: [clustered2, {path: orders.csv, name: week 3}]
  requests: [6]
  seeds: [3]
solver: gurobi
time_limit: 600
strategies:
  s1: {exhaust: [], select: first}
  s2: {exhaust: [sec, prec], select: first}
  s5: null
  own: {plugin: my_rules.py, select: nearly_most_violated, classes: [sec, prec, lifo, triangle]}
tour: {seed: 1, iterations: 5000}
exact: {time_limit: 60}
download: {fallback: true, timeout: 5, attempts: 3, mirrors: []}
study:
  seeds: [3]
  exact_time_limit: 10
  variants:
    lp_flows: {of: [s2], set: {max_flow: lp}, seeds: [3]}
