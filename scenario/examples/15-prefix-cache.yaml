# Servers that keep the prefixes of recent prompts: affinity against balance.
name: a prefix cache
servers: 8
slots: 4
arrivals: {load: 1.5, keys: {count: 400, zipf: 1.2}}
cache: {keys: 40, hit: 0.3}
run: {replications: 20}
sweep:
  policy: [{kind: jsq}, {kind: hash, balance: 1.1}, {kind: hash, balance: 1.5}, {kind: hash, balance: 3}]
