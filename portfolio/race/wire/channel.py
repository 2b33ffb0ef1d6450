"""Length-prefixed msgpack over a Unix socket, and bulk data in files that have no name."""

import mmap
import os
import select
import socket
import struct
from typing import Any, Generic, TypeVar

import msgspec

LENGTH = struct.Struct("!I")
MAX_FRAME = 2**30  # a longer one can only be garbage
MAX_DESCRIPTORS = 4
RECEIVE_BYTES = 2**16

Incoming = TypeVar("Incoming")


def frame(message: msgspec.Struct) -> bytes:
    body = msgspec.msgpack.encode(message)
    return LENGTH.pack(len(body)) + body


class Channel(Generic[Incoming]):
    """The blocking end of a socket, for the launcher and its children."""

    def __init__(self, end: socket.socket, decoder: "msgspec.msgpack.Decoder[Incoming]") -> None:
        self.socket = end
        end.settimeout(None)
        self._decoder = decoder
        self._poll = select.poll()
        self._poll.register(end, select.POLLIN)
        self.descriptors: list[int] = []  # those that came with the last message

    def send(self, message: msgspec.Struct) -> None:
        self.socket.sendall(frame(message))

    def waiting(self) -> bool:
        return bool(self._poll.poll(0))

    def wait(self) -> None:
        self._poll.poll()

    def receive(self) -> Incoming:
        """Raises EOFError once the other end has closed."""
        header, self.descriptors, _, _ = socket.recv_fds(self.socket, LENGTH.size, MAX_DESCRIPTORS)
        try:
            header += self._exactly(LENGTH.size - len(header))
            return self._decoder.decode(self._exactly(*LENGTH.unpack(header)))
        except (EOFError, OSError):  # descriptors come with the first byte
            while self.descriptors:
                os.close(self.descriptors.pop())
            raise

    def _exactly(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size:
            if not (chunk := self.socket.recv(min(size - len(data), RECEIVE_BYTES))):
                raise EOFError
            data += chunk
        return data


def anonymous_file() -> int:
    """A descriptor to pass between processes. However they end, nothing is left behind."""
    if hasattr(os, "memfd_create"):
        return os.memfd_create("portfolio")
    import tempfile

    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def fill(descriptor: int, data: bytes) -> None:
    with open(descriptor, "wb", closefd=False) as file:
        file.write(data)
        file.seek(0)


def store(descriptor: int, value: msgspec.Struct) -> None:
    fill(descriptor, msgspec.msgpack.encode(value))


def fetch(descriptor: int, kind: Any) -> Any:
    """What `store` wrote. Any number of processes may fetch at once."""
    with mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ) as data:
        return msgspec.msgpack.decode(data, type=kind)
