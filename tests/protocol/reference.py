"""Plain second implementations, against which the product's are checked."""


def crc(data, width, polynomial, value):
    """Bit by bit, highest first."""
    for byte in data:
        value ^= byte << width - 8
        for _ in range(8):
            value = value << 1 ^ (polynomial | 1 << width if value >> width - 1 else 0)
    return value


def with_profile_5(data, data_id, count):
    body = bytes([count % 256]) + data[3:]
    return (
        crc(body + data_id.to_bytes(2, "little"), 16, 0x1021, 0xFFFF).to_bytes(2, "little") + body
    )


def with_profile_1(data, data_id, count):
    body = bytes([data[1] & 0xF0 | count % 15]) + data[2:]
    return bytes([crc(data_id.to_bytes(2, "little") + body, 8, 0x1D, 0)]) + body


def flips(data):
    """`data` with each of its bits wrong in turn."""
    number = int.from_bytes(data)
    return [(number ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data))]
