# Which costs lose the fewest jobs? Ask: lbsim tune - --minimize loss
name: the best costs
servers:
  - {name: fast, count: 400, speed: 0.5}
  - {name: slow, count: 600, speed: 0.25}
buffer: 3
arrivals: {load: 0.9}
policy: {kind: cbs, samples: 2, cost: x}
