servers: 3
arrivals: {load: 0.5}
policy: {kind: pool, interruptions: 2, overhead: 0.05}
classes: [{line: 2}]
measure: {positions: true}
