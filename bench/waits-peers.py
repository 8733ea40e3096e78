"""Prints the seconds that scikit-image takes to smooth, threshold and thin the scan in a TIFF file."""

import sys
import timeit

import numpy as np
import tifffile
from skimage import filters, morphology


def skeleton(volume: np.ndarray) -> np.ndarray:
    smooth = filters.gaussian(volume, sigma=1)
    return morphology.skeletonize(smooth > filters.threshold_otsu(smooth))


scan = tifffile.imread(sys.argv[1])
print(min(timeit.repeat(lambda: skeleton(scan), number=1, repeat=3)))
