"""Print, as JSON, the packed arithmetic in the fast annealer's kernels. Needs an empty cache."""

import json
import re

from annealith.annealing.fast import bins, near_bins, pool, sites
from annealith.reconstruction.run import warm_up
from annealith.support import transform

KERNELS = (
    transform._multiply,
    transform._fold_power,
    bins._spread,
    bins._sum_bins,
    sites._find_sites,
    sites._count_around,
    near_bins._count,
    pool._metropolis,
)
PACKED = re.compile(
    r"\b(v?(?:(?:add|mul|fmadd\d+|cmp\w*)p[sd]|padd[bwdq]|psadbw))\s[^\n]*%([xyz])mm"
)


def widest(assembly: str) -> list[str]:
    found = set(PACKED.findall(assembly))
    width = max((register for _, register in found), default="")
    return sorted(f"{name} {width}mm" for name, register in found if register == width)


if __name__ == "__main__":
    warm_up()
    listings = {each.__name__: "".join(each.inspect_asm().values()) for each in KERNELS}
    print(json.dumps({name: widest(listing) for name, listing in listings.items()}))
