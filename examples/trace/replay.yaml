# Replays synthetic.csv, which is made up: 3,000 requests in bursts, with log-normal durations.
name: a synthetic log
servers: 12
arrivals:
  trace: {file: synthetic.csv, time: timestamp, size: duration_ms / 1000}
policy: {kind: sq, d: 2}
