# A load that swings above 1 and back, with a service of three stages.
name: a wave of load
servers: 1000
arrivals:
  load: 0.7
  profile: {amplitude: 0.6, period: 12}
size: {dist: stages, means: [0.2, 0.3, 0.5]}
policy: {kind: sq, d: 2}
transient: {until: 24, every: 2}
