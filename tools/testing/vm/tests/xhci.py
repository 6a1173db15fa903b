# SPDX-License-Identifier: GPL-2.0-only
"""Just enough of an xHCI driver for one device, at port 1 of PCI slot 1."""

import struct

from .qtest import Machine, PCI_MEMORY, RAM


class Xhci:
    CONTROL, OUT, IN = 1, 2, 5  # indices of endpoint contexts
    NORMAL, SETUP, STATUS, LINK = 1, 2, 4, 6
    ENABLE_SLOT, ADDRESS_DEVICE, CONFIGURE_ENDPOINT = 9, 11, 12
    IOC, IMMEDIATE = 0x20, 0x40
    SUCCESS, STALL = 1, 6

    SLOTS, DEVICE, INPUT, SEGMENTS, EVENTS, BUFFER, RINGS = range(
        RAM + 0x100_0000, RAM + 0x170_0000, 0x10_0000)

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._queued = dict.fromkeys((0, self.CONTROL, self.OUT, self.IN), 0)
        self._seen = 0
        machine.map_pci(1, PCI_MEMORY, 0)
        machine.write(self.SLOTS + 8, self.DEVICE)
        machine.write(self.SEGMENTS, self.EVENTS, 0, 4096)
        machine.write(PCI_MEMORY + 0x58, self.ring(0) | 1, 0)
        machine.write(PCI_MEMORY + 0x70, self.SLOTS, 0, 1)
        machine.write(PCI_MEMORY + 0x1028, 1, 0, self.SEGMENTS, 0, self.EVENTS)
        machine.write(PCI_MEMORY + 0x40, 1)

        machine.write(self.INPUT + 0x20, 5 << 27, 1 << 16)
        for index, kind in (self.CONTROL, 4), (self.OUT, 2), (self.IN, 6):
            machine.write(self.INPUT + 0x20 * (index + 1), 0,
                          512 << 16 | kind << 3, self.ring(index) | 1)
        for kind, contexts in ((self.ENABLE_SLOT, 0), (self.ADDRESS_DEVICE, 3),
                               (self.CONFIGURE_ENDPOINT,
                                1 | 1 << self.OUT | 1 << self.IN)):
            machine.write(self.INPUT + 4, contexts)
            self.queue(0, kind, self.INPUT, 0, 1 << 24)
            machine.write(PCI_MEMORY + 0x2000, 0)
            assert self.completions() == [self.SUCCESS]

    def ring(self, index: int) -> int:
        return self.RINGS + 0x1000 * index

    def queue(self, index: int, kind: int, parameter: int = 0, length: int = 0,
              flags: int = 0) -> None:
        self._machine.store(
            self.ring(index) + 16 * self._queued[index],
            struct.pack("<QII", parameter, length, kind << 10 | flags | 1))
        self._queued[index] += 1

    def kick(self, index: int) -> None:
        self._machine.write(PCI_MEMORY + 0x2004, index)

    def request(self, kind: int, request: int, value: int) -> None:
        self.queue(self.CONTROL, self.SETUP, value << 16 | request << 8 | kind,
                   8, self.IMMEDIATE)
        self.queue(self.CONTROL, self.STATUS, flags=self.IOC)
        self.kick(self.CONTROL)

    def completions(self) -> list[int]:
        """The codes of the transfers and commands that have ended since."""
        codes = []
        read = self._machine.read
        while control := read(self.EVENTS + 16 * self._seen + 12):
            if control >> 10 & 0x3f in (32, 33):
                codes.append(read(self.EVENTS + 16 * self._seen + 8) >> 24)
            self._seen += 1
        return codes
