"""Filters, thresholds and thins bytes with scikit-image, and prints the time that it took.

Arguments: the file, and the side of the cube. With a third, "sato", the file is a square picture for that ridge filter,
and the CPU time is printed too.
"""

import sys
import time

import numpy
from skimage import filters, morphology

planar = sys.argv[3:] == ["sato"]
values = numpy.fromfile(sys.argv[1], numpy.uint8).reshape([int(sys.argv[2])] * (2 if planar else 3))
started, used = time.perf_counter(), time.process_time()
smooth = filters.sato(values, sigmas=[1, 2, 3], black_ridges=False) if planar else filters.gaussian(values, 1)
morphology.skeletonize(smooth > filters.threshold_otsu(smooth))
print(time.perf_counter() - started, *([time.process_time() - used] if planar else []))
