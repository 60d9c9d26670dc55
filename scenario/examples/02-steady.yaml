# The supermarket in its steady state, with the warm-up and length chosen from the data.
name: supermarket in the steady state
servers: 1000
arrivals: {load: 0.9}
policy: {kind: sq, d: 2}
