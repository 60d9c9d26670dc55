servers: 20
buffer: 3
arrivals: {rate: 2, batch: {1: 9, 2: 1}, spill: true}
policy: {kind: sq}
run: {precision: 0.3, precision_of: loss}
