"""Time muGrid's periodic stiffness: trilinear bricks, single precision, FFT-preconditioned CG.

Arguments: SOLID.npy LAMBDA MU TOLERANCE PRECONDITIONER (green or green-jacobi).
"""

import json
import sys
import time

import muGrid
import numpy as np
from muGrid import Preconditioners, Solvers

solid = np.load(sys.argv[1]).T  # x first
lame, shear, tolerance = map(float, sys.argv[2:5])
pairs = (0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)

start = time.process_time()
engine = muGrid.FFTEngine(solid.shape, nb_ghosts_left=(1, 1, 1), nb_ghosts_right=(1, 1, 1))
moduli = [engine.real_space_field(name, dtype=np.float32) for name in ("lame", "shear")]
for field, value in zip(moduli, (lame, shear), strict=True):
    field.p[...] = value * solid
    engine.communicate_ghosts(field)
load, moved = (engine.real_space_field(name, (3,), np.float32) for name in ("load", "moved"))
operator = muGrid.IsotropicStiffnessOperator(3, [1, 1, 1])
common = {"element": muGrid.FEMElement.q1, "grid_spacing": [1, 1, 1], "dtype": np.float32}
if sys.argv[5] == "green":
    preconditioner = Preconditioners.make_reference_stiffness_preconditioner(
        engine, lambda_ref=lame, mu_ref=shear, **common
    )
else:
    preconditioner = Preconditioners.make_green_jacobi_preconditioner(
        engine, operator, *moduli, 3, **common
    )


def multiply(displacement, forces):
    engine.communicate_ghosts(displacement)
    operator.apply(displacement, *moduli, forces)


columns = []
for pair in pairs:
    strain = np.zeros((3, 3))
    strain[pair] = strain[pair[::-1]] = 1 if pair[0] == pair[1] else 0.5
    operator.apply_macro_rhs(*(each._cpp for each in moduli), -strain.ravel(), load._cpp)
    moved.p[...] = 0
    Solvers.conjugate_gradients(
        engine.communicator,
        engine.real_space_collection,
        load,
        moved,
        multiply,
        preconditioner,
        rtol=tolerance,
    )
    engine.communicate_ghosts(moved)
    stress = operator.average_stress(moved._cpp, *(each._cpp for each in moduli), strain.ravel())
    columns.append([stress[3 * i + j] / solid.size for i, j in pairs])
print(json.dumps({"seconds": time.process_time() - start, "stiffness": columns}))
