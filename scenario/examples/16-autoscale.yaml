# A day of traffic with a surge at 13:00, behind Kubernetes' autoscaler.
name: a day with a surge
servers: 4
slots: 4
size: {dist: lognormal, sigma: 0.5, mean: 4s}
arrivals:
  rate: 1
  profile:
    steps: [[0h, 1], [6h, 2], [7h, 4], [9h, 6], [13h, 9], [14h, 6], [18h, 4], [21h, 2]]
policy: {kind: jsq}
autoscale: {target: 0.7, min: 2, max: 30, startup: 60s}
transient: {until: 24h, every: 10m}
measure: {window: 1h}
run: {replications: 20}
