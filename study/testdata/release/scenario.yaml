servers: 10
buffer: 3
arrivals: {load: 0.7}
policy: {kind: sq}
run: {replications: 3, warmup: 50, length: 100}
sweep:
  policy.d: [1, 2]
