# Each request asks 10 shards, and waits for the slowest.
name: a fan-out
servers: 4
slots: 50
arrivals: {rate: 100}
size: {dist: exponential, mean: 2ms}
policy: {kind: round-robin}
calls: [{to: search, fanout: 10}]
services:
  search: {servers: 60, size: {dist: lognormal, p50: 8ms, p99: 90ms}, policy: {kind: sq}}
run: {replications: 20, warmup: 5s, length: 50s}
