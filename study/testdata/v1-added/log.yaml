servers: 2
arrivals:
  trace:
    file: access.log
    pattern: '^(?P<at>\S+) \S+ (?P<took>\S+) (?P<by>\S+)'
    where: took > 0
    time: at
    time_format: "%d/%m/%Y-%H:%M:%S"
    stamp: end
    latency: took
    server: by
    spread: true
policy: {kind: jsq, weighted: true}
run: {replications: 2}
