"""Finds the nodes of a map with fractopo, and prints the time that it took.

Arguments: the file of traces, that of the area, the tolerance, and a CSV file to hold the nodes.
"""

import logging
import os
import sys
import time

# fractopo would otherwise answer from its files of earlier results.
os.environ["FRACTOPO_DISABLE_CACHE"] = "1"

import geopandas
from fractopo.branches_and_nodes import branches_and_nodes
from fractopo.general import crop_to_target_areas

logging.disable(logging.CRITICAL)
traces, area = (geopandas.read_file(path) for path in sys.argv[1:3])
started = time.perf_counter()
# Cropping comes first, as in fractopo's Network class. Left to branches_and_nodes(), version 0.9.2 loses most traces.
traces = crop_to_target_areas(traces, area)
_, nodes = branches_and_nodes(traces, area, snap_threshold=float(sys.argv[3]), already_clipped=True)
print(time.perf_counter() - started)
nodes.assign(x=nodes.geometry.x, y=nodes.geometry.y)[["x", "y", "Class"]].to_csv(sys.argv[4], index=False)
