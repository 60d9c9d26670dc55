# Which policy? Five of them on the same jobs, at two loads.
name: policies compared
servers: 50
arrivals: {load: 0.8}
size: {dist: lognormal, sigma: 1}
policy: {kind: sq, d: 2}
run: {replications: 20, warmup: 400, length: 1000}
sweep:
  arrivals.load: [0.6, 0.8]
  policy: [{kind: round-robin}, {kind: sq, d: 2}, {kind: peak-ewma}, {kind: jiq}, {kind: jsq}]
