"""Smooths, thresholds and thins a cube of bytes with scikit-image, and prints the time that it took.

Arguments: the file, and the side of the cube.
"""

import sys
import time

import numpy
from skimage import filters, morphology

volume = numpy.fromfile(sys.argv[1], numpy.uint8).reshape([int(sys.argv[2])] * 3)
started = time.perf_counter()
smooth = filters.gaussian(volume, 1)
morphology.skeletonize(smooth > filters.threshold_otsu(smooth))
print(time.perf_counter() - started)
