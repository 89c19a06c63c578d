import psutil
import pytest

from annealith.support.errors import InputError
from annealith.support.memory import free_bytes, process_limit, require_memory


def test_a_process_limit_counts_what_is_held_and_ends_with_its_block():
    held = psutil.Process().memory_info().rss
    with process_limit(held + 50_000_000, "the allowance"):
        assert free_bytes() == pytest.approx(50_000_000, abs=10_000_000)
        require_memory(10_000_000, "A little")
        with pytest.raises(InputError, match=r"^More needs .* free within the allowance\.$"):
            require_memory(100_000_000, "More")
    require_memory(100_000_000, "More")


def test_a_limit_above_the_machines_memory_is_not_blamed():
    with process_limit(2**60, "the allowance"), pytest.raises(InputError, match=r"is free\.$"):
        require_memory(2**59, "Too much")
