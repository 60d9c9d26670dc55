servers: 50
arrivals: {load: 0.5}
policy: {kind: random}
transient: {until: 12, start: 2}
measure: {relaxation: true, window: 12}
run: {replications: 20}
