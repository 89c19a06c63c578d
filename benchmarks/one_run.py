"""Reconstruct a preset in this process and print figures as JSON. Arguments: PRESET SIZE SEED..."""

import json
import sys
import threading
import time

import psutil

import annealith
from annealith.reconstruction.run import warm_up


def watch_memory(peak: list[int]) -> None:
    process = psutil.Process()
    while True:
        peak[0] = max(peak[0], process.memory_info().rss)
        time.sleep(0.02)


def peak_bytes(watched: int) -> int:
    """The system's own record where there is one, since polling can miss a short peak."""
    try:
        with open("/proc/self/status", encoding="ascii") as status:  # noqa: PTH123
            return 1024 * int(status.read().split("VmHWM:")[1].split()[0])
    except OSError:
        return watched


def main() -> None:
    preset, size, *seeds = sys.argv[1:]
    shape = tuple(map(int, size.split("x")))
    warm_up()
    peak = [0]
    threading.Thread(target=watch_memory, args=(peak,), daemon=True).start()
    runs = []
    for seed in seeds:
        result = annealith.reconstruct(annealith.PRESETS[preset].target, shape, seed=int(seed))
        runs.append(
            {
                "seconds": result.seconds,
                "energy": result.energy,
                "floor": result.energy_floor,
                "history": result.history.tolist(),
            }
        )
        del result
    print(json.dumps({"runs": runs, "peak_bytes": peak_bytes(peak[0])}))


if __name__ == "__main__":
    main()
