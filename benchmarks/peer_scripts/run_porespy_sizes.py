"""PoreSpy's sizes of a phase, as diameters in voxels. Arguments: PHASE.npy RESULTS.npz."""

import json
import sys
import time

import numpy as np
import porespy
from scipy import ndimage

porespy.settings.ncores = 1
phase = np.load(sys.argv[1])


def thickness(image):
    return 2 * porespy.filters.local_thickness(image, sizes=None)


def intrusion(image):
    distance = ndimage.distance_transform_edt(image)
    radii = np.unique(distance[image])[::-1]
    inlets = porespy.generators.borders(image.shape, mode="faces")
    return 2 * porespy.filters.porosimetry(image, dt=distance, inlets=inlets, sizes=radii)


def bodies(image):
    return porespy.filters.snow_partitioning(image).regions


found, seconds = {}, {}
for measure in (thickness, intrusion, bodies):
    measure(phase[:40, :40, :40])  # compiles its kernels
    start = time.process_time()
    found[measure.__name__] = measure(phase)
    seconds[measure.__name__] = time.process_time() - start
np.savez(sys.argv[2], **found)
print(json.dumps(seconds))
