$schema: schema.json
version: 1
name: sizes
servers: [{name: a, count: 4, speed: 2, buffer: 3}, {count: 2}]
buffer: 9
discipline: ps
arrivals:
  rate_per_server: 0.5
  batch: {1: 2, 4: 1}
  gaps: {dist: gamma, shape: 2}
  profile: {steps: [[0, 2], [5, 0.5]], period: 10}
policy: {kind: sq, d: 3, replace: false}
view: {refresh: 2, dispatchers: 3}
transient: {until: 20, at: [1, 5], start: 2}
run: {seed: 7, precision: 0.05, precision_of: queue, max_events: 1e8, engine: event, controls: false}
sweep:
  size:
    - {dist: exponential, mean: 2}
    - {dist: deterministic}
    - {dist: uniform, min: 0, max: 2}
    - {dist: erlang, phases: 3}
    - {dist: weibull, shape: 0.5}
    - {dist: lognormal, sigma: 1}
    - {dist: pareto, shape: 3}
    - {dist: lomax, shape: 3}
    - {dist: hyperexponential, means: [5, 0.2], weights: [1, 5]}
    - {dist: stages, means: [1, 2]}
    - {dist: phases, phase_mean: 0.2, counts: [25, 1], weights: [1, 5]}
    - {dist: phases, phase_mean: 1, zipf: {max: 20, alpha: 2}}
    - {dist: empirical, file: log.csv, column: work}
---
servers: 6
arrivals:
  trace: {file: log.csv, time: at, time_unit: ms, speedup: 2, size: factor*work}
params: {factor: 2}
sweep:
  policy:
    - {kind: random, weighted: true}
    - {kind: round-robin}
    - {kind: jsq}
    - {kind: jiq}
    - {kind: least-work, d: 2}
    - {kind: peak-ewma, decay: 5}
    - {kind: cbs, samples: [3], cost: ["max(x, 2)"]}
    - {kind: mds, l: 4, k: 2}
    - {kind: rrk, l: 2, k: 1, hedge: 1.5}
---
servers: [{name: fast, count: 3, speed: 2}, {name: slow, count: 4}]
arrivals: {rate: 3}
policy: {kind: pool, sharing: redundant, interruptions: 2}
classes:
  - {name: listed, share: 2, servers: [1, 7]}
  - {random: 2}
  - {random: {fast: 1, slow: 2}}
  - {ring: 3}
  - {line: 2}
run: {replications: 4, warmup: 0, length: 50}
---
servers: [{count: 2, slots: 8, throughput: "n/(1+0.1*n)", weight: 3}, {count: 3}]
slots: 2
throughput: 1
arrivals: {load: 0.5, keys: {count: 100, zipf: 0.9}}
sweep:
  delay: [0, 0.1, {dist: exponential, mean: 0.1}]
  policy:
    - {kind: round-robin, weighted: true}
    - {kind: sq, weighted: true}
    - {kind: jsq, weighted: true}
    - {kind: central, limit: 3, room: 0}
    - {kind: hash, balance: 1.25}
---
servers: 4
arrivals: {load: 0.5, bursts: {factors: [1, 8], stays: [40, 5]}}
policy: {kind: jsq}
size: {dist: lognormal, p50: 1, p99: 10}
classes:
  - {name: heavy, priority: 3, size: {dist: bounded-pareto, shape: 1, min: 1, max: 100}}
  - {share: 4, ring: 2}
transient: {until: 100}
measure: {percentiles: [95, 99.99], over: [1, 5], slowdown: true, window: 10}
sweep:
  discipline: [priority, preemptive, sjf, srpt, las]
---
servers: 2
arrivals:
  trace: {file: access.log, format: nginx, log_format: $day $msec $request_time $upstream_addr $request_method $remote_user, slots: 1, class: request_method, key: remote_user}
policy: {kind: hash}
---
servers: 2
arrivals:
  trace:
    file: access.log
    pattern: '^(?P<at>\S+) \S+ (?P<took>\S+) (?P<by>\S+)'
    where: took > 0
    time: at
    time_format: "%d/%m/%Y-%H:%M:%S"
    stamp: end
    latency: took
    server: by
    spread: true
    work: took / 2
    latency_unit: s
policy: {kind: jsq}
---
servers: 2
arrivals:
  trace: {file: [access.l*], log_format: $day $msec $request_time $upstream_addr, size: "50", size_unit: ms}
policy: {kind: jsq}
---
servers: [{name: fast, count: 3, speed: 2}, {name: slow, count: 3}]
arrivals: {load: 0.6}
policy: {kind: sq}
transient: {until: 60}
measure: {window: 20}
incidents:
  - {from: 10, until: 30, servers: [1, 2], down: true}
  - {from: 40, cluster: slow, speed: 0.5}
health: 5
sweep:
  client:
    - {timeout: 3, retries: 2, backoff: 0.5, budget: 0.2}
    - {timeout: {dist: exponential, mean: 3}, cancel: true}
---
servers: [{count: 4, speed: 2}, {count: 3}]
arrivals: {load: 0.6}
policy: {kind: sq}
transient: {until: 5}
sweep:
  transient.start:
    - {0: 1, 3: 2}
    - [{2: 1, 5: 3}, 1]
---
servers: 8
buffer: 3
arrivals: {load: 0.8, batch: {1: 1, 4: 1}, spill: true}
policy: {kind: sq}
transient: {until: 5}
sweep:
  run.engine: [event, occupancy]
---
servers: 50
arrivals: {load: 0.5}
policy: {kind: sq}
transient: {until: 12, start: 4}
measure: {relaxation: true}
---
servers: 4
arrivals: {load: 0.5}
policy: {kind: pool, interruptions: 2, overhead: 0.05}
classes: [{line: 2}]
measure: {positions: true}
---
servers: 3
busy: 0.5
arrivals: {users: {count: 9, think: {dist: gamma, shape: 2}}}
policy: {kind: jsq}
transient: {until: 30}
---
servers: [{count: 6}, {count: 1, weight: 0}]
discipline: lifo
arrivals: {load: 0.7, keys: {count: 50}}
balancer: nginx
view: {dispatchers: 2, subset: 4, refresh: 1, own: true}
eject: {failures: 2, time: 2, longest: 5, most: 0.5}
max_wait: 2
cache: {keys: 5, hit: 0.5}
incidents: [{from: 5, until: 10, servers: [1], drain: true}]
transient: {until: 30}
---
servers: 2
arrivals: {rate: 1}
policy: {kind: jsq}
autoscale: {kind: hpa, metric: queue, target: 2, min: 1, max: 4, every: 5, startup: 2, hold: 10}
blocking: false
calls: [{to: db, fanout: 2, need: 1, chance: 0.5}, {wait: 0.1}]
services:
  db: {servers: 3, policy: {kind: sq}, view: {dispatchers: callers}}
transient: {until: 30}
---
servers: 20
arrivals: {load: 0.5}
size: {dist: discrete, values: [0.5, 4], weights: [6, 1]}
policy: {kind: prequal, probes: 2, pool: 8, age: 2, quantile: 0.8, remove: 0.5, delta: 1}
marks: [{law: {dist: exponential}, of_size: true}]
transient: {until: 30, start: 1, age: 0.2}
