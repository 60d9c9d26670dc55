# A short slowdown tips a farm at load 0.6 into a storm of retries that outlasts it.
name: a retry storm
servers: 50
arrivals: {load: 0.6}
policy: {kind: sq, d: 2}
client: {timeout: 10, retries: 3, backoff: 1}
incidents:
  - {from: 50, until: 80, speed: 0.2}   # every server
transient: {until: 250, every: 10}
measure: {window: 10}
run: {replications: 40}
