# SPDX-License-Identifier: GPL-2.0-only
"""The layer between the model's core and QEMU, which no fuzzer reaches."""

import random
import unittest

from mddivm.util import Error, attempt

from . import qtest
from .qtest import PCI_MEMORY, PLATFORM_BUS, RAM
from .xhci import Xhci

HOST = "mddi-host,id=mddi,width=64,height=48"
USB = "qemu-xhci,addr=1", "mddi-usb,id=mddi,width=64,height=48"
CONTROLLER, PHY, GPIO, RESET, PL111 = range(PLATFORM_BUS,
                                            PLATFORM_BUS + 0x5000, 0x1000)


class Test(unittest.TestCase):
    def start(self, *devices: str) -> qtest.Machine:
        self.machine = qtest.Machine(*devices)
        self.addCleanup(self.machine.close)
        return self.machine

    def violations(self) -> str:
        return str(self.machine.monitor.call("qom-get", path="mddi",
                                             property="violation-names"))


class Host(Test):
    def power_up(self, settings: str) -> qtest.Machine:
        machine = self.start(f"{HOST},{settings}")
        machine.write(GPIO + 0x400, 3)
        machine.write(GPIO + 0x3fc, 3)  # the supply and the clock
        machine.write(RESET, 0)
        return machine

    def test_dma_reaches_only_ram(self) -> None:
        for ring in RAM, CONTROLLER, GPIO, PL111:
            machine = self.power_up("pl111=on")
            machine.write(CONTROLLER + 0x100, ring, 0, 2, 1)
            machine.write(CONTROLLER + 0x14, 3)  # ABORT reads and writes it
            machine.pass_ns(1000)
            self.assertRegex(self.violations(), "^$" if ring == RAM else
                             f"^bad-dma .*{ring:#x} could not be read")

    def test_any_access(self) -> None:
        noise = random.Random(1)
        for settings in ("pl111=on", "phy=dphy", "phy=cphy", "phy=serdes",
                         "controller=msm"):
            machine = self.power_up(settings)
            for _ in range(500):
                order = noise.choice([0, 1, 2, 2, 2, 2, 3])
                address = (noise.choice([CONTROLLER, PHY, GPIO, RESET, PL111])
                           + noise.getrandbits(noise.choice([5, 8, 12])))
                address -= address % (1 << order) * (noise.random() < 0.9)
                machine.ask(f"write{'bwlq'[order]}", address,
                            noise.getrandbits(noise.randint(1, 8 << order)))
                machine.ask(f"read{'bwlq'[order]}", address)
                machine.pass_ns(1 + noise.getrandbits(16))
            self.assertIn("bad-register", self.violations())

    def test_pl111_starts_without_a_size(self) -> None:
        machine = self.start(f"{HOST},pl111=on")
        machine.write(PL111 + 0x18, 0x801)
        self.assertEqual(machine.read(PL111 + 0x18), 0x801)

    def test_reset_stops_everything(self) -> None:
        machine = self.power_up("pl111=on")
        machine.write(PL111, 4, 4, 4, 0, RAM, 0, 0x801, 4)
        machine.monitor.call("system_reset")
        self.assertEqual([machine.read(PL111 + offset)
                          for offset in range(0, 0x20, 4)], [0] * 8)
        self.assertEqual(machine.read(RESET), 1)
        self.assertEqual(machine.read(GPIO + 0x3fc), 4)  # only the detect line
        self.assertEqual(self.violations(), "")

    def test_migration_is_refused(self) -> None:
        for devices in [HOST], USB:
            with self.assertRaisesRegex(Error, "non-migratable.*mddi-"):
                self.start(*devices).monitor.call("migrate",
                                                  uri="file:/dev/null")

    def test_request_longer_than_the_mailbox(self) -> None:
        machine = self.start(HOST, "mddi-fixture,link=mddi,addr=1")
        mailbox, size = PCI_MEMORY + (1 << 24), 1 << 24
        machine.map_pci(1, PCI_MEMORY, mailbox)
        machine.ask("memset", mailbox, size, ord("x"))
        machine.write(PCI_MEMORY + 4, 0xffff_ffff)
        self.assertEqual(machine.read(PCI_MEMORY + 8), 1)
        self.assertEqual(machine.read(mailbox).to_bytes(4, "little"), b"no c")


class Usb(Test):
    SET_CONFIGURATION = 0, 9, 1
    SET_INTERFACE = 1, 11, 0

    def configure(self) -> Xhci:
        xhci = Xhci(self.start(*USB))
        xhci.request(*self.SET_CONFIGURATION)
        self.assertEqual(xhci.completions(), [Xhci.SUCCESS])
        return xhci

    def test_no_new_endpoints_under_a_transfer(self) -> None:
        for request in self.SET_CONFIGURATION, self.SET_INTERFACE:
            xhci = self.configure()
            xhci.queue(Xhci.IN, Xhci.NORMAL, Xhci.BUFFER, 41, Xhci.IOC)
            xhci.kick(Xhci.IN)
            xhci.request(*request)
            self.machine.pass_ns(100_000)
            self.assertEqual(xhci.completions(), [Xhci.STALL, Xhci.SUCCESS])

    def test_endless_empty_transfers_let_time_pass(self) -> None:
        for endpoint in Xhci.OUT, Xhci.IN:
            xhci = self.configure()
            xhci.queue(endpoint, Xhci.NORMAL, flags=Xhci.IOC)
            xhci.queue(endpoint, Xhci.LINK, xhci.ring(endpoint))
            xhci.kick(endpoint)
            self.machine.pass_ns(11_500)
            self.assertEqual(xhci.completions(), [Xhci.SUCCESS] * 10)

    def test_late_failure_to_realize(self) -> None:
        """The exit notifier must not meet freed memory."""
        result = attempt(qtest.command(USB[0], f"{USB[1]},pcap=/"),
                         env={"MALLOC_PERTURB_": "85"})
        self.assertIn("open / failed", result.stderr)
        self.assertEqual(result.returncode, 1)
