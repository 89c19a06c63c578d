"""Seeded runs whose volumes the released version fixed. ``seeded.json`` holds their digests."""

import hashlib
from dataclasses import replace

import numpy as np
from scipy import ndimage

import annealith
from annealith import ClassicSettings, Settings
from annealith.image.micrograph import Micrograph
from annealith.support.compiled import vector_kernel


def digest(*arrays):
    return hashlib.sha256(b"".join(np.ascontiguousarray(a).data for a in arrays)).hexdigest()[:16]


@vector_kernel
def _vector_sum(values):
    total = np.float32(0)
    for index in range(len(values)):
        total += values[index] * values[index]
    return total


def arithmetic():
    """A digest of how this processor and these libraries round. Annealing magnifies a last bit."""
    values = np.random.default_rng(0).normal(size=(96, 96))
    single = values.astype(np.float32)
    return digest(
        np.array([_vector_sum(row) for row in single.reshape(8, -1)]),
        np.fft.rfft2(single),
        np.exp(single),
        np.exp(values),
        single[:32, :32] @ single[:32, :32],
        values[:32, :32] @ values[:32, :32],
    )


def blobs(shape, width, seed=0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), width)
    return Micrograph((field > np.quantile(field, 0.7)).astype(np.uint8) * 255, "generated.tif")


def s2_alone(**settings):
    later = {"patterns": False} if hasattr(Settings, "patterns") else {}
    return Settings(seed=7, **settings, **later)


def from_model(**settings):
    model = annealith.parse_model("0.8*debye(a=3) + 0.2*oscillation(b=5, q=0.4)")
    settings = Settings(seed=7, **settings)
    return annealith.Project(model=model, source="model", volume_fraction=0.3, settings=settings)


def from_images(*images, **settings):
    return annealith.Project(micrographs=images, settings=s2_alone(**settings))


SHORT = ClassicSettings(max_stages=4, moves_per_stage=2000)
RUNS = {
    "model-2d": lambda: from_model(shape=(40, 48)),
    "model-3d": lambda: from_model(shape=(20, 24, 22)),
    "sheets": lambda: from_model(shape=(20, 20, 20), start="sheets"),
    "union": lambda: from_model(shape=(40, 40), start="union"),
    "orthogonal": lambda: from_model(shape=(24, 24), method="orthogonal", classic=SHORT),
    "triangular": lambda: from_model(
        shape=(24, 24), method="orthogonal", lattice="triangular", classic=SHORT
    ),
    "lattice-point": lambda: from_model(shape=(24, 24), method="lattice-point", classic=SHORT),
    "image": lambda: from_images(blobs((128, 128), 2), shape=(24, 24, 24)),
    "packed-grains": lambda: from_images(
        blobs((96, 96), 2), shape=(20, 20, 20), start="packed-grains"
    ),
    "layers": lambda: replace(
        from_images(blobs((96, 96), (1.5, 4)), shape=(20, 20, 20), start="gaussian"),
        symmetry="vertical-axis",
    ),
    "extra-terms": lambda: from_images(
        blobs((64, 64), 2),
        shape=(32, 32),
        start="gaussian",
        match_lineal_path=True,
        match_clusters=True,
    ),
    "stack": lambda: from_images(
        blobs((40, 48, 48), 2), shape=(16, 16, 16), start="gaussian", match_lineal_path=True
    ),
}


def volume_digest(name):
    return digest(annealith.finish(annealith.run_project(RUNS[name]())).volume)
