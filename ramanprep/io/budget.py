"""How much one file may ask for, so that a small file cannot exhaust the memory or the time."""

from ramanprep.io.errors import FormatError

# Spectra pack about 3 to 20 times; only a file made to exhaust the memory packs far better.
MAX_RATIO = 100
LEAST_BYTES = 128 << 20
MOST_UNPACKED_BYTES = 4 << 30
BYTES_PER_VALUE = 8
BYTES_PER_ITEM = 128


class Budget:
    """The allowance of a file of `size` bytes. A reader charges it before it allocates or loops.

    Unpacked bytes, values and items are each summed apart, over the whole file. `limit` is the
    option ``max_unpacked_bytes``: it sets the first, and can only raise the other two.
    """

    def __init__(self, size: int, limit: int | None = None) -> None:
        allowance = max(MAX_RATIO * size, LEAST_BYTES, limit or 0)
        self.limits = {
            "bytes": min(allowance, MOST_UNPACKED_BYTES) if limit is None else limit,
            "values": allowance // BYTES_PER_VALUE,
            "items": allowance // BYTES_PER_ITEM,
        }
        self._spent = dict.fromkeys(self.limits, 0)

    def charge_bytes(self, count: int) -> None:
        """For what is unpacked."""
        self._charge("bytes", count, "bytes")

    def charge_values(self, count: int, what: str = "values") -> None:
        """For numbers that go into arrays."""
        self._charge("values", count, what)

    def charge_items(self, count: int, what: str) -> None:
        """For what Python handles one by one, such as "lines" or "blocks"."""
        self._charge("items", count, what)

    def _charge(self, kind: str, count: int, what: str) -> None:
        self._spent[kind] += max(int(count), 0)
        if self._spent[kind] > self.limits[kind]:
            raise FormatError(
                f"it unpacks to more than the limit of {self.limits[kind]:,} {what}. If you trust "
                "the file, raise max_unpacked_bytes=."
            )
