# SPDX-License-Identifier: GPL-2.0-only
"""QEMU without a processor: a test makes the accesses and steps the clock."""

import socket
import subprocess

from mddivm import qemu, qmp
from mddivm.util import DEPENDENT, tool_env

RAM = 0x4000_0000
PLATFORM_BUS = 0x0c00_0000
PCI_MEMORY = 0x1000_0000
PCI_CONFIG = 0x3f00_0000


def command(*devices: str) -> list[str]:
    return [*DEPENDENT, str(qemu.binary()), "-nodefaults", "-no-user-config",
            "-display", "none", "-machine", "virt,highmem=off",
            "-accel", "qtest",
            *(word for device in devices for word in ("-device", device))]


class Machine:
    """A crash or a hang of QEMU raises an exception."""

    def __init__(self, *devices: str) -> None:
        (self._qtest, qtest), (self._qmp, monitor) = (socket.socketpair(),
                                                      socket.socketpair())
        with qtest, monitor:
            self._child = subprocess.Popen(
                [*command(*devices),
                 "-chardev", f"socket,id=qtest,fd={qtest.fileno()}",
                 "-qtest", "chardev:qtest", "-qtest-log", "none",
                 "-chardev", f"socket,id=qmp,fd={monitor.fileno()}",
                 "-mon", "qmp,mode=control"],
                pass_fds=[qtest.fileno(), monitor.fileno()], env=tool_env(),
                stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self._qtest.settimeout(qmp.REPLY_LIMIT_S)
        self._replies = self._qtest.makefile()
        self._messages = ""
        self.monitor = qmp.Monitor(self._qmp)

    def close(self) -> str:
        """Returns QEMU's messages."""
        if self._child.returncode is None:
            self._child.kill()
            self._replies.close()
            self._qtest.close()
            self._qmp.close()
            self._messages = self._child.communicate()[1]
        return self._messages

    def ask(self, *words: object) -> str:
        request = " ".join(map(str, words))
        self._qtest.sendall(f"{request}\n".encode())
        reply = self._replies.readline()
        if not reply.startswith("OK"):
            raise AssertionError(f"'{request}': {reply}{self.close()}")
        return reply[2:]

    def read(self, address: int) -> int:
        return int(self.ask("readl", address), 16)

    def write(self, address: int, *words: int) -> None:
        for index, word in enumerate(words):
            self.ask("writel", address + 4 * index, word)

    def store(self, address: int, data: bytes) -> None:
        self.ask("write", address, len(data), f"0x{data.hex()}")

    def pass_ns(self, time_ns: int) -> None:
        self.ask("clock_step", time_ns)

    def map_pci(self, slot: int, *bars: int) -> None:
        config = PCI_CONFIG + (slot << 15)
        self.write(config + 0x10, *bars)
        self.write(config + 0x04, 6)  # memory space and bus master
