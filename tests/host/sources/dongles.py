"""Stand-ins for OpenBCI's dongles on a pseudo-terminal, for BrainFlow's own drivers to talk to."""

import contextlib
import os
import select
import struct
import threading
import tty

GANGLION_UV = 1.2e6 / (8_388_607 * 1.5 * 51)
_RECEIVE, _SEND = (bytes.fromhex(f"2d30c08{last}f39f4ce6923f3484ea480596")[::-1] for last in (2, 3))


@contextlib.contextmanager
def _terminal(answer):
    """Yield a port. ``answer`` takes what it can from the bytes received, and returns a reply."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    done, received = threading.Event(), bytearray()

    def serve():
        while not done.is_set():
            if select.select([ours], [], [], 0.02)[0]:
                received.extend(os.read(ours, 4096))
                os.write(ours, answer(received))

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield os.ttyname(theirs)
    finally:
        done.set()
        thread.join(10)
        os.close(ours)
        os.close(theirs)


def daisy_dongle(packets):
    """Greet as a Cyton, and send these packets when told to begin."""
    replies = {ord("v"): b"OpenBCI V3 8-16 channel$$$", ord("b"): b"".join(packets)}

    def answer(received):
        return b"".join(replies.get(received.pop(0), b"") for _ in range(len(received)))

    return _terminal(answer)


def ganglion_dongle(values_uv):
    """Speak BGAPI as a BLED112 does, with a Ganglion of firmware 2 that sends these values."""

    def event(group, number, payload):
        return bytes([0x80, len(payload), group, number]) + payload

    def counted(data):
        return bytes([len(data)]) + data

    completed, address = event(4, 1, bytes(5)), bytes(range(6))
    handles = enumerate((_RECEIVE, _SEND, b"\x02\x29"), 1)
    replies = {
        (6, 2): event(6, 0, bytes(2) + address + bytes(2) + counted(counted(b"\x09Ganglion-0001"))),
        (6, 3): event(3, 0, b"\x00\x01" + address + bytes(8)),
        (4, 1): event(4, 2, struct.pack("<BHH", 0, 1, 9) + counted(b"\x84\xfe")) + completed,
        (4, 3): b"".join(
            event(4, 4, struct.pack("<BH", 0, n) + counted(uuid)) for n, uuid in handles
        ),
        (4, 5): completed,
    }
    samples = b"".join(event(4, 5, bytes(4) + counted(data)) for data in _compressed(values_uv))
    written = []

    def answer(received):
        reply = b""
        while len(received) >= 4 and len(received) >= 4 + received[1]:
            command, payload = tuple(received[2:4]), received[4 : 4 + received[1]]
            del received[: 4 + received[1]]
            reply += replies.get(command, b"")
            if command == (4, 5):  # samples flow once notifications are asked for after a "b"
                reply += samples if written[-1:] == [b"b"] else b""
                written.append(payload[4:])
        return reply

    return _terminal(answer)


def _compressed(values_uv):
    """Yield each second as one whole sample, and then pairs of 19-bit differences."""
    counts = [round(value / GANGLION_UV) for value in values_uv]
    for first in range(0, len(counts), 201):
        last = counts[first]
        yield b"\x00" + 4 * last.to_bytes(3, signed=True) + bytes(7)
        for number in range(100):
            bits = ""
            for count in counts[first + 1 + 2 * number :][:2]:
                fall = last - count
                fall = fall | 1 if fall < 0 else fall & ~1  # the lowest bit is the sign
                last, bits = last - fall, bits + 4 * f"{fall % 2**19:019b}"
            yield bytes([101 + number]) + int(bits, 2).to_bytes(19)
