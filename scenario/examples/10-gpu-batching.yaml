# GPUs that batch up to 32 requests, each of which slows the others a little.
# A request's size is the seconds that it takes alone.
name: batching GPUs
servers: 16
slots: 32
throughput: "n/(1+0.02*(n-1))"   # a full batch does 19.8 times the work of one request
arrivals: {load: 0.85}
size: {dist: exponential, mean: 2}
policy: {kind: sq, d: 2}
