# Fast and slow servers with finite buffers; the least expected delay wins.
name: cost-based scheduling
servers:
  - {name: fast, count: 400, speed: 2}
  - {name: slow, count: 600, speed: 1}
buffer: 5
arrivals:
  load: 0.85
  batch: {1: 3, 2: 1}
policy: {kind: cbs, samples: 2, cost: (x+1)/speed}
