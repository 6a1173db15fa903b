# SPDX-License-Identifier: GPL-2.0-only
"""The host's end of the port to the guest's init; see guest/relay.c."""

import contextlib
import fcntl
import os
import select
import signal
import socket
import struct
import termios
import threading
import tty
from typing import Iterator, Optional

from .util import Error

HEADER = struct.Struct("<HH")
PAYLOAD_BYTES = 16384
STARTED, STDOUT, STDERR, WANT_INPUT, GCDA, EXITED, STDIN, WINDOW = b"S12WGX0T"


def _write_all(fd: int, data: bytes) -> None:
    while data:
        select.select([], [fd], [])
        with contextlib.suppress(BlockingIOError):
            data = data[os.write(fd, data):]


def _read_input() -> bytes:
    try:
        # Reading its terminal would stop a background job.
        if os.isatty(0) and os.tcgetpgrp(0) != os.getpgrp():
            return b""
        select.select([0], [], [])
        return os.read(0, PAYLOAD_BYTES)
    except OSError:
        return b""


class Channel:
    def __init__(self, port: socket.socket) -> None:
        self._port = port
        self._reader = port.makefile("rb")
        self._sending = threading.RLock()
        self._input_wanted = threading.Semaphore(0)
        # gcov's counters, by the path that the compiler gave their file.
        self.gcda: dict[str, bytes] = {}

    def _receive(self) -> Optional[tuple[int, bytes]]:
        """The next frame, or None once QEMU has gone."""
        try:
            kind, length = HEADER.unpack(self._reader.read(HEADER.size))
            payload = self._reader.read(length)
        except (struct.error, ConnectionError):
            return None
        return (kind, payload) if len(payload) == length else None

    def _send(self, kind: int, payload: bytes) -> None:
        # If QEMU has gone, the receiving side reports it.
        with self._sending, contextlib.suppress(OSError):
            self._port.sendall(HEADER.pack(kind, len(payload)) + payload)

    def _feed_input(self) -> None:
        while self._input_wanted.acquire():
            data = _read_input()
            self._send(STDIN, data)
            if not data:
                return

    def _send_window(self, *_: object) -> None:
        self._send(WINDOW, fcntl.ioctl(0, termios.TIOCGWINSZ, bytes(8)))

    @contextlib.contextmanager
    def terminal(self) -> Iterator[None]:
        """Hand the user's terminal over to the guest's."""
        saved = termios.tcgetattr(0)
        self._send_window()
        signal.signal(signal.SIGWINCH, self._send_window)
        try:
            tty.setraw(0, termios.TCSANOW)
            yield
        finally:
            signal.signal(signal.SIGWINCH, signal.SIG_DFL)
            termios.tcsetattr(0, termios.TCSADRAIN, saved)

    def wait_for_start(self, limit_s: float) -> bool:
        """Whether the command started before QEMU ended."""
        if not select.select([self._port], [], [], limit_s)[0]:
            raise Error(f"time-out: the guest did not boot in {limit_s:g} s")
        return self._receive() == (STARTED, b"")

    def relay(self) -> Optional[int]:
        """Carry the command's streams. Return its status, if it got one."""
        threading.Thread(target=self._feed_input, daemon=True).start()
        while frame := self._receive():
            kind, payload = frame
            if kind in (STDOUT, STDERR):
                _write_all(1 if kind == STDOUT else 2, payload)
            elif kind == WANT_INPUT:
                self._input_wanted.release()
            elif kind == GCDA:
                name, _, data = payload.partition(b"\0")
                path = os.fsdecode(name)
                self.gcda[path] = self.gcda.get(path, b"") + data
            elif kind == EXITED and len(payload) == 1:
                return payload[0]
            else:
                raise Error("the guest's init sent a damaged message")
        return None
