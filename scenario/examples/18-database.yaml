# Threads that wait for one of a database's 11 connections.
name: a shared database
servers: 6
slots: 4
arrivals: {rate: 100}
size: {dist: exponential, mean: 50ms}
policy: {kind: round-robin}
calls: [{to: db}]
services:
  db: {servers: 1, slots: 11, size: {dist: exponential, mean: 100ms}, policy: {kind: random}}
