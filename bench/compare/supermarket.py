"""SQ(2) in SimPy. Arguments: servers, load, until. Prints the seconds taken and the mean queue."""
import random
import sys
import time

import simpy

count, load, until = int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
env = simpy.Environment()
servers = [simpy.Resource(env) for _ in range(count)]
area = 0.0


def job(server):
    global area
    area += until - env.now
    with server.request() as turn:
        yield turn
        yield env.timeout(random.expovariate(1))
    area -= until - env.now


def arrivals():
    while True:
        yield env.timeout(random.expovariate(load * count))
        env.process(job(min(random.choices(servers, k=2), key=lambda s: s.count + len(s.queue))))


random.seed(1)
env.process(arrivals())
began = time.perf_counter()
env.run(until)
print(time.perf_counter() - began, area / until / count)
