"""The stated limits on input, checked before anything large is allocated."""

from ..errors import InputError

MAX_USERS = 100_000
MAX_UAVS = 256
MAX_BUILDINGS = 200_000
MAX_FILE_BYTES = 200_000_000
MAX_COORDINATE_M = 1e6
MAX_MEMORY_BYTES = 4_000_000_000


def check_memory(estimate_bytes: float, what: str, remedy: str) -> None:
    """Refuse ``what`` if it would take more memory than the limit."""
    if estimate_bytes > MAX_MEMORY_BYTES:
        raise InputError(
            f"{what} would need about {estimate_bytes / 1e9:,.1f} GB of memory, above the limit of "
            f"{MAX_MEMORY_BYTES / 1e9:g} GB; {remedy}"
        )
