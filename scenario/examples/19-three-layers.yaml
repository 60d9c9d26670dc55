# Three layers that each try three times, above a database that is down for a minute.
name: retries at three layers
servers: 4
slots: 50
arrivals: {rate: 20}
size: {dist: exponential, mean: 10ms}
policy: {kind: jsq}
client: {retries: 2, backoff: 50ms}
calls: [{to: api}]
services:
  api:
    servers: 4
    slots: 50
    size: {dist: exponential, mean: 10ms}
    policy: {kind: jsq}
    client: {retries: 2, backoff: 50ms}
    calls: [{to: db}]
  db:
    servers: 2
    size: {dist: exponential, mean: 20ms}
    policy: {kind: jsq}
    client: {retries: 2, backoff: 50ms}
    incidents: [{down: true}]
transient: {until: 60s}
run: {replications: 20}
