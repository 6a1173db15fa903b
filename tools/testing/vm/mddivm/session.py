# SPDX-License-Identifier: GPL-2.0-only
"""One boot of the machine, from building its parts to the verdict."""

import contextlib
import os
import signal
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

from . import (coverage, devicetree, firmware, images, kernel, kernellog,
               payload, qemu)
from .board import Board
from .channel import Channel
from .machine import DEVICE_ID, Machine, options
from .qmp import Monitor
from .util import DEPENDENT, Error, cause, say, tool_env

BOOT_LIMIT_S = 600
QUIT_LIMIT_S = 60
SHELL = ["bash"]
KERNEL_ARGS = [
    # The whole log goes to the serial port, and none of it to the display.
    "console=ttyAMA0", "ignore_loglevel", "printk.devkmsg=on",
    # QEMU ends instead of rebooting.
    "oops=panic", "panic=-1",
    "cma=256M", "hostname=mddi", "kunit.enable=1", "kunit.autorun=1",
    # These only cost time under emulation.
    "nokaslr", "mitigations=off", "cryptomgr.notests", "audit=0",
]
# With idle time skipped, minutes can pass while the host reads a disk.
ICOUNT_ARGS = ["sysctl.kernel.hung_task_timeout_secs=0",
               # The kselftests look for this before they assert a speed.
               "selftests.icount=1"]
# Tells the guest's init that a link will appear, even if the kernel is idle.
AWAIT_LINK_ARG = "init.await_link=1"


class TimeOut(Error):
    status = 124


@dataclass(frozen=True)
class Request:
    board: Board
    machine: Machine
    kernel: str
    modules: Optional[Path]
    coverage: Optional[Path]
    overlays: list[Path]
    copies: list[Path]
    screenshot: Optional[Path]
    capture: Optional[Path]
    waveform: Optional[Path]
    data: Optional[Path]
    vnc: bool
    timeout_s: float
    command: list[str]

    @property
    def terminal(self) -> bool:
        return not self.command and os.isatty(0) and os.isatty(1)


def _modules_layer(request: Request, linux: kernel.Kernel,
                   scratch: Path) -> Path:
    if request.modules:
        return payload.ready_modules_layer(linux, request.modules, scratch)
    return payload.modules_layer(linux, gcov=bool(request.coverage))


def _prepare(request: Request, scratch: Path) -> tuple[list[str], Path]:
    """Build what is missing, finding the user's mistakes as early as can be.

    Returns QEMU's command line, and the layer with the modules.
    """
    overlays = devicetree.load([*request.board.overlays, *request.overlays],
                               scratch)
    layers = []
    if request.copies:
        layers.append(images.copy_layer(request.copies, scratch))
    tree = scratch / "machine.dtb"
    request.machine.dump_tree(tree)
    devicetree.apply(overlays, tree)

    linux = kernel.KERNELS[request.kernel]()
    modules = _modules_layer(request, linux, scratch)
    layers += [modules, firmware.layer(), payload.selftests() / images.LAYER,
               images.root_layer()]
    initramfs = scratch / "initramfs"
    initramfs.write_bytes(
        images.initramfs(linux, request.command or SHELL, request.terminal))

    kernel_args = KERNEL_ARGS + (ICOUNT_ARGS if request.machine.icount else [])
    if request.machine.usb_client_attached:
        kernel_args.append(AWAIT_LINK_ARG)
    argv = [*request.machine.command(request.capture, request.waveform,
                                     request.data),
            "-no-reboot",
            "-kernel", str(linux.image), "-initrd", str(initramfs),
            "-dtb", str(tree), "-append", " ".join(kernel_args)]
    for index, layer in enumerate(layers):
        argv += ["-drive", options("if=none,format=raw,readonly=on",
                                   {"id": f"layer{index}", "file": layer}),
                 "-device", f"virtio-blk-pci,drive=layer{index},num-queues=1"]
    if request.vnc:
        argv += ["-vnc", "127.0.0.1:0,to=99",
                 "-L", str(qemu.source() / "pc-bios")]
    return argv, modules


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """A signal also ends a wait for whoever reads our output."""
    def expire(*_: object) -> None:
        raise TimeOut(f"time-out after {seconds:g} s")

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


class _Boot:
    """A running QEMU."""

    def __init__(self, request: Request, argv: list[str], log: Path) -> None:
        self._request = request
        self._messages = log.with_suffix(".qemu.log")
        port, their_port = socket.socketpair()
        monitor, their_monitor = socket.socketpair()
        self._channel, self._monitor = Channel(port), Monitor(monitor)
        with their_port, their_monitor, self._messages.open("wb") as messages:
            # QEMU is deaf to the terminal's signals, and dies when we do.
            self._qemu = subprocess.Popen(
                [*DEPENDENT, *argv,
                 "-chardev", options("file", {"id": "log", "path": log}),
                 "-serial", "chardev:log",
                 "-chardev", f"socket,id=qmp,fd={their_monitor.fileno()}",
                 "-mon", "qmp,mode=control",
                 "-chardev", f"socket,id=port,fd={their_port.fileno()}",
                 "-device", "virtio-serial-pci,max_ports=2",
                 "-device", "virtserialport,chardev=port"],
                stdin=subprocess.DEVNULL, stdout=messages, stderr=messages,
                pass_fds=(their_port.fileno(), their_monitor.fileno()),
                env=tool_env(), start_new_session=True)

    def run_command(self) -> int:
        status = None
        with _time_limit(self._request.timeout_s):
            if self._channel.wait_for_start(BOOT_LIMIT_S):
                if self._request.vnc:
                    vnc = self._monitor.call("query-vnc")
                    say(f"the display is on VNC at {vnc['host']}, "
                        f"port {vnc['service']}")
                with (self._channel.terminal() if self._request.terminal
                      else contextlib.nullcontext()):
                    status = self._channel.relay()
        if status is None:
            raise Error(self._why_ended())
        return status

    @property
    def gcda(self) -> dict[str, bytes]:
        return self._channel.gcda

    def _why_ended(self) -> str:
        status = self._qemu.wait(QUIT_LIMIT_S)
        message = cause(self._messages.read_text(errors="replace"))
        if status < 0:
            return f"QEMU crashed ({signal.strsignal(-status)}): {message}"
        if status:
            return f"QEMU failed: {message}"
        return "the guest shut down or reset before the command ended"

    def inspect(self) -> None:
        """Freeze the machine, take the screenshot and ask for violations."""
        if self._qemu.poll() is not None:
            return
        self._monitor.call("stop")
        if self._request.screenshot:
            self._monitor.call("screendump", device=DEVICE_ID, format="png",
                               filename=str(self._request.screenshot))
        for name in self._request.machine.device_ids:
            device = f"/machine/peripheral/{name}"
            if self._monitor.call("qom-get", path=device,
                                  property="violations"):
                raise Error("model violation: " + self._monitor.call(
                    "qom-get", path=device, property="violation-names"))

    def close(self) -> None:
        with contextlib.suppress(Error):
            self._monitor.call("quit")
        try:
            self._qemu.wait(QUIT_LIMIT_S)
        except subprocess.TimeoutExpired:
            self._qemu.kill()
            self._qemu.wait()
        if not self._messages.stat().st_size:
            self._messages.unlink()


def run(request: Request) -> int:
    """The command's status, unless something worse happened."""
    status = 0
    failures: list[Error] = []
    with tempfile.TemporaryDirectory(prefix="mddi-vm-") as scratch:
        argv, modules = _prepare(request, Path(scratch))
        log = kernellog.create()
        with contextlib.closing(_Boot(request, argv, log)) as boot:
            try:
                status = boot.run_command()
            except Error as error:
                failures.append(error)
            try:
                boot.inspect()
            except Error as error:
                failures.append(error)
        if request.coverage:
            coverage.add(request.coverage, coverage.read_boot(
                modules.parent, boot.gcda, Path(scratch)))

    # A report from the kernel usually explains whatever followed it.
    report = kernellog.first_report(kernellog.finish(log))
    if report:
        failures.insert(0, Error(report))
    if failures:
        causes = "; ".join(map(str, failures))
        raise type(failures[0])(f"{causes} (kernel log: {log})")
    return status
