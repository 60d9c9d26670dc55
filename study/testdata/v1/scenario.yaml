version: 1
name: stored with format version 1
servers: [{name: fast, count: 20, speed: 2}, {name: slow, count: 30}]
buffer: 2
arrivals: {load: 0.9}
policy: {kind: cbs, samples: 2, cost: x/speed}
transient: {until: 4, at: [4], start: 1}
run: {seed: 3, replications: 2}
sweep:
  run.engine: [event, occupancy]
