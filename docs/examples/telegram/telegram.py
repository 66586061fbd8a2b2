"""An invented serial protocol: `:`, then address, data and CRC-16 in hexadecimal, then a line feed.

The framing only finds the telegrams and checks them. The DBC and the mapping say what they mean.
"""

import binascii

from hil import Delimited, Frame


class Telegrams(Delimited):
    delimiter = b"\n"
    longest = 1 + 2 * (2 + 16 + 2)

    def pack(self, frame: Frame) -> bytes:
        body = frame.id.to_bytes(2) + frame.data
        return b":" + (body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)).hex().upper().encode()

    def unpack(self, packet: bytes) -> Frame:
        plain = binascii.unhexlify(packet[1:])  # raises a ValueError for anything but hexadecimal
        frame = Frame(int.from_bytes(plain[:2]), plain[2:-2], extended=False)
        if packet != self.pack(frame):
            raise ValueError("damaged")
        return frame
