# Each job joins the shorter of two random queues; the farm fills up from empty.
name: supermarket
servers: 1000
arrivals: {load: 0.9}
policy: {kind: sq, d: 2}
transient: {until: 50, every: 5}
run: {replications: 200}
