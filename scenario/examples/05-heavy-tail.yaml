# Heavy-tailed sizes working off a backlog, against the hydrodynamic PDE.
name: backlog with heavy-tailed sizes
servers: 1000
arrivals: {load: 0.7}
size: {dist: lomax, shape: 2.25}
policy: {kind: sq, d: 2}
transient: {until: 20, every: 2, start: 5}
