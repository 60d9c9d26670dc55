# One server of ten dies, and least connections feeds it, since it has none.
name: a dead server
servers: 10
arrivals: {load: 0.6}
incidents:
  - {from: 100, until: 200, servers: [1], down: true}
transient: {until: 300}
measure: {window: 10}
run: {replications: 200}
sweep:
  policy: [{kind: round-robin}, {kind: jsq}]
