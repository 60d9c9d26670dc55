servers: [{name: big, count: 2, slots: 4, throughput: "n/(1+drag*n)", weight: 3}, {name: small, count: 3}]
params: {drag: 0.1}
arrivals: {load: 0.5, keys: {count: 100, zipf: 0.9}, bursts: {factors: [1, 3], stays: [8, 2]}}
size: {dist: lognormal, p50: 1, p99: 5}
classes:
  - {name: heavy, priority: 2, size: {dist: bounded-pareto, shape: 1, min: 1, max: 10}}
  - {share: 4}
delay: 0.1
client: {timeout: 8, cancel: true, retries: 2, backoff: 0.5, budget: 0.2}
incidents:
  - {from: 5, until: 10, servers: [3], down: true}
  - {from: 15, cluster: small, speed: 0.5}
health: 2
transient: {until: 20, start: [{0: 1, 2: 1}, 1]}
measure: {percentiles: [95], over: [3], slowdown: true}
run: {replications: 4, controls: false}
sweep:
  policy:
    - {kind: central, limit: 3, room: 10}
    - {kind: hash, balance: 1.25}
