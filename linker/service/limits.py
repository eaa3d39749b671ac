"""What one request may cost."""

from dataclasses import dataclass

MIB = 1 << 20


@dataclass(frozen=True)
class Limits:
    upload_bytes: int = 1024 * MIB
    query_bytes: int = MIB
    # Half of what `linker link` takes in one reply from an endpoint.
    result_bytes: int = 64 * MIB
    query_seconds: float = 30
    query_memory_bytes: int = 2048 * MIB

    @property
    def body_bytes(self) -> int:
        """For any request but an upload. Percent-encoding can triple a query, and other fields follow it."""
        return 4 * self.query_bytes


def in_mib(size: int) -> str:
    return f"{size / MIB:g} MiB"
