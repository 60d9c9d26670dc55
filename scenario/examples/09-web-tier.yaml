# A threaded web tier behind four balancers: round robin, two choices and least connections.
# Times are in seconds.
name: threaded web tier
servers: 12
slots: 8                   # threads of each server
arrivals: {load: 0.85}
size: {dist: lognormal, sigma: 1, mean: 0.05}
delay: 0.001               # each way
view: {dispatchers: 4}     # each balancer counts only its own requests
sweep:
  policy: [{kind: round-robin}, {kind: sq, d: 2}, {kind: jsq}]
