"""NeuroM's table of the sections of a neuron. Usage: measures-peers.py NEURON CSV. Prints the seconds that reading
took, and those of the table."""

import sys
import time

import neurom
import numpy

FEATURES = ["lengths", "tortuosity", "volumes", "branch_orders", "strahler_orders"]


def least(work):
    times = []
    for _ in range(3):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


reading, cell = least(lambda: neurom.load_morphology(sys.argv[1]))
measuring, columns = least(lambda: [neurom.get("section_" + name, cell) for name in FEATURES])
numpy.savetxt(sys.argv[2], numpy.transpose(columns), delimiter=",", header=",".join(FEATURES), comments="")
print(reading, measuring)
