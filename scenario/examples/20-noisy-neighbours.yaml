# Ten of 50 servers are slowed to a third by their neighbours, and then ten others.
name: noisy neighbours
servers: 50
slots: 4
size: {dist: exponential, mean: 100ms}
arrivals: {load: 0.6}
delay: 1ms
view: {dispatchers: 10}
incidents:
  - {from: 5s, until: 15s, servers: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], speed: 0.33}
  - {from: 15s, until: 25s, servers: [11, 12, 13, 14, 15, 16, 17, 18, 19, 20], speed: 0.33}
transient: {until: 30s}
run: {replications: 20}
sweep:
  policy: [{kind: round-robin, weighted: true}, {kind: sq}, {kind: jiq}, {kind: prequal}]
