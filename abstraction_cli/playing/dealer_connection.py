"""The socket to an ACPC dealer: lines in and out, and a clear error for each way in which it can fail."""

import contextlib
import re
import socket
import time
from collections.abc import Iterator

from abstraction_cli.errors import InputError, RunError, shown

_VERSION = "VERSION:2.0.0"
_LONGEST_LINE = 4096  # bytes, which is the dealer's own limit
_ADDRESS = re.compile(r"(?:\[(?P<ipv6>[0-9A-Fa-f:.]+)\]|(?P<host>[\w.-]+)):(?P<port>[0-9]{1,5})", re.ASCII)


def dealer_address(text: str) -> tuple[str, int]:
    """The host and the port of HOST:PORT."""
    found = _ADDRESS.fullmatch(text.strip())
    if not (found and 0 < int(found["port"]) < 1 << 16):
        raise InputError(
            f"--dealer takes HOST:PORT, such as localhost:20000, not {shown(text)}. The dealer prints a port for each "
            "seat when it starts"
        )
    return found["ipv6"] or found["host"], int(found["port"])


class DealerConnection:
    """`timeout` is the most seconds to wait for the connection, and then for each line that is not a comment."""

    def __init__(self, address: tuple[str, int], *, timeout: float) -> None:
        self._name = "the dealer at {}:{}".format(*address)
        self._timeout = timeout
        self._unread = b""
        try:
            self._socket = socket.create_connection(address, timeout)
        except (OSError, UnicodeError) as error:  # the second is for a host's name that cannot be encoded
            raise RunError(f"cannot connect to {self._name}: {getattr(error, 'strerror', None) or error}") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # each reply is waited for
        self.send(_VERSION)

    def close(self) -> None:
        self._socket.close()

    @contextlib.contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            raise RunError(
                f"{self._name} has stalled for {self._timeout:g} s. It may be waiting for another player, or for this "
                "one in a game with another order of play. --timeout sets how long to wait"
            ) from None
        except OSError as error:
            raise RunError(f"lost the connection to {self._name}: {error.strerror}") from None

    def send(self, line: str) -> None:
        with self._explaining_failure():
            self._socket.settimeout(self._timeout)
            self._socket.sendall(f"{line}\r\n".encode())

    def _receive(self, deadline: float) -> bytes:
        with self._explaining_failure():
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            self._socket.settimeout(left)
            return self._socket.recv(_LONGEST_LINE)

    def next_line(self) -> str | None:
        """The next line that is neither empty nor a comment, or None once the dealer has closed the connection."""
        deadline = time.monotonic() + self._timeout
        while True:
            line, ending, rest = self._unread.partition(b"\n")
            if len(line) > _LONGEST_LINE:
                raise InputError(f"{self._name} sent a line of over {_LONGEST_LINE:,} bytes: {shown(line)}")
            if ending:
                self._unread = rest
                if (text := line.decode("ascii", "replace").strip()) and text[0] not in "#;":
                    return text
            elif more := self._receive(deadline):
                self._unread += more
            elif line.strip():
                raise RunError(f"{self._name} closed the connection in the middle of a line: {shown(line)}")
            else:
                return None
