# Two classes, each with a server of its own and one that they share.
name: a shared server
servers: 3
arrivals: {load: 0.7}
policy: {kind: pool, interruptions: 1}
classes:
  - {name: web, servers: [1, 3], share: 3}
  - {name: video, servers: [2, 3], share: 2}
