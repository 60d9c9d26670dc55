# The farm of retry-storm with a retry budget, which lets it recover.
name: a retry budget
servers: 50
arrivals: {load: 0.6}
policy: {kind: sq, d: 2}
client: {timeout: 10, retries: 3, backoff: 1, budget: 0.1}   # one retry for ten jobs
incidents:
  - {from: 50, until: 80, speed: 0.2}   # every server
transient: {until: 250, every: 10}
measure: {window: 10}
run: {replications: 40}
