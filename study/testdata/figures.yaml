# What TestFigures simulates and solves, beside the scenarios of every-key.yaml.
servers: 6
arrivals: {load: 0.7}
policy: {kind: sq}
sweep:
  buffer: [null, 3]
  run.engine: [event, direct, occupancy]
---
servers: 4
buffer: 3
arrivals: {load: 0.8}
sweep:
  policy: [{kind: jsq}, {kind: jiq}, {kind: round-robin}, {kind: least-work}, {kind: peak-ewma}, {kind: sq, d: 3, replace: false}]
---
servers: 8
arrivals: {load: 0.5}
policy: {kind: random}
sweep:
  discipline: [fifo, ps]
  size: [{dist: erlang, phases: 2}, {dist: deterministic}]
---
servers: 8
arrivals: {load: 0.4}
sweep:
  policy: [{kind: mds, l: 3, k: 2}, {kind: rrk, l: 2, k: 1}]
---
servers: 8
arrivals: {load: 0.6}
view: {dispatchers: 3, refresh: 2}
sweep:
  policy: [{kind: sq}, {kind: round-robin}]
---
servers: [{name: fast, count: 20, speed: 2}, {name: slow, count: 30}]
buffer: 2
arrivals: {load: 0.9}
policy: {kind: cbs, samples: 2, cost: x/speed}
transient: {until: 4, at: [1, 4], start: 1}
sweep:
  run.engine: [event, occupancy]
---
servers: 20
arrivals: {load: 0.5}
policy: {kind: sq}
transient: {until: 1}
sweep:
  size: [{dist: erlang, phases: 2}, {dist: gamma, shape: 2.5}]
---
servers: 4
arrivals: {load: 0.5}
policy: {kind: pool}
classes: [{ring: 2}]
---
servers: [{name: fast, count: 20, speed: 2}, {name: slow, count: 30}]
buffer: 2
arrivals: {load: 0.9}
size: {dist: hyperexponential, means: [2, 0.5], weights: [1, 2]}
policy: {kind: cbs, samples: 2, cost: x/speed}
transient: {until: 1, start: 1}
---
servers: 4
arrivals: {load: 0.5}
policy: {kind: pool}
classes: [{line: 2}]
measure: {positions: true}
---
servers: 6
buffer: 5
arrivals: {load: 0.05}
policy: {kind: sq, d: 5}
