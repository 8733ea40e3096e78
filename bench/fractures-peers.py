"""Makes fractopo's contour grid of a map, and prints the time that it took once the nodes were known.

Arguments: the file of traces, that of the area, the tolerance, and the side of a cell.
"""

import logging
import os
import sys
import time

# fractopo would otherwise answer from its files of earlier results.
os.environ["FRACTOPO_DISABLE_CACHE"] = "1"
# One process, since the pool of joblib does not start on every Python.
os.environ["JOBLIB_MULTIPROCESSING"] = "0"

import geopandas
from fractopo import Network

logging.disable(logging.CRITICAL)
traces, area = (geopandas.read_file(path) for path in sys.argv[1:3])
network = Network(traces, area, snap_threshold=float(sys.argv[3]), determine_branches_nodes=True)
started = time.perf_counter()
network.contour_grid(cell_width=float(sys.argv[4]))
print(time.perf_counter() - started)
