# For mysim, which knows the kind second-chance.
servers: 100
arrivals: {load: 0.5}
run: {replications: 20, warmup: 100, length: 500}
sweep:
  arrivals.load: [0.5, 0.8]
  policy: [{kind: sq, d: 2}, {kind: second-chance, threshold: 2}]
