import json
from pathlib import Path

import pytest

from released import seeded

PINNED = json.loads(Path(__file__).with_name("seeded.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", seeded.RUNS)
def test_a_seed_gives_the_released_volume(name):
    if seeded.arithmetic() != PINNED["arithmetic"]:
        pytest.skip("the volumes were pinned on a processor that rounds differently")
    assert seeded.volume_digest(name) == PINNED["volumes"][name]
