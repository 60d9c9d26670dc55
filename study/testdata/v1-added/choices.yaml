servers: 3
buffer: 2
arrivals: {load: 0.5}
policy: {kind: sq, d: 1}
