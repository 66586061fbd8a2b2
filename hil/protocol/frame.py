"""What a codec makes and a transport carries."""

from typing import NamedTuple


class Frame(NamedTuple):
    id: int
    data: bytes
    extended: bool = True
