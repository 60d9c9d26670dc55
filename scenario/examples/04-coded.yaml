# Files stored with a (4, 2) code: a request reads from the two shortest of four servers.
name: coded storage
servers: 1000
arrivals: {load: 0.9}
policy: {kind: mds, l: 4, k: 2}
