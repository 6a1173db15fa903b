# SPDX-License-Identifier: GPL-2.0-only
"""The emulated hardware, as QEMU's options."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from . import qemu
from .board import USB_DEVICE
from .util import Error, UsageError, attempt, cause, output

DEVICE_ID = "mddi0"
AUDIO_ID = "audio0"


def options(first: str, values: dict[str, object]) -> str:
    """One of QEMU's comma-separated arguments."""
    return ",".join([first, *(f"{key}={str(value).replace(',', ',,')}"
                              for key, value in values.items())])


def known_settings(device: str) -> dict[str, str]:
    """The descriptions of what --set can change."""
    text = output([qemu.binary(), "-device", f"{device.split()[0]},help"])
    return dict(re.findall(r"(?m)^ +([\w-]+)=<.*?> +- setting: (.*)$", text))


@dataclass(frozen=True)
class Machine:
    # A word for each link. All get the settings; the first gets the files.
    device: str
    settings: dict[str, str]
    icount: bool
    virtio_gpu: bool = False
    audio: Optional[str] = None

    @property
    def usb_client_attached(self) -> bool:
        return (self.device == USB_DEVICE
                and self.settings.get("attached", "on") in ("on", "1"))

    @property
    def device_ids(self) -> list[str]:
        return [f"mddi{index}" for index in range(len(self.device.split()))]

    def command(self, capture: Optional[Path] = None,
                waveform: Optional[Path] = None,
                data: Optional[Path] = None) -> list[str]:
        properties: dict[str, object] = {}
        if self.audio:
            properties["audiodev"] = AUDIO_ID
        if capture:
            properties["capture"] = capture
        if waveform:
            properties["waveform"] = waveform
        if data:
            properties["chardev"] = "data"
        argv = [str(qemu.binary()), "-nodefaults", "-no-user-config",
                "-display", "none", "-machine", "virt", "-cpu", "cortex-a53",
                "-m", "1G"]
        if self.device == USB_DEVICE:
            argv += ["-device", "qemu-xhci,p2=1,p3=1"]
        for device, name in zip(self.device.split(), self.device_ids):
            files = properties if name == DEVICE_ID else {}
            argv += ["-device",
                     options(device, {"id": name, **self.settings, **files}),
                     "-device", f"mddi-fixture,link={name}"]
        if data:
            argv += ["-chardev", options("socket,id=data,server=on,wait=off",
                                         {"path": data})]
        if self.audio:
            argv += ["-audiodev", f"{self.audio},id={AUDIO_ID}"]
        if self.virtio_gpu:
            argv += ["-device", "virtio-gpu-pci"]
        if self.icount:
            # One instruction a nanosecond, and no waiting when idle.
            return [*argv, "-smp", "1", "-icount", "shift=0,sleep=off",
                    "-rtc", "clock=vm"]
        return [*argv, "-smp", "2"]

    def dump_tree(self, dest: Path) -> None:
        """Write QEMU's device tree, which also checks the settings."""
        known = known_settings(self.device)
        for key in self.settings:
            if key not in known:
                raise UsageError(f"no setting '{key}'; the settings are: "
                                 + ", ".join(known))
        result = attempt([*self.command(), "-machine",
                          options("virt", {"dumpdtb": dest})])
        if result.returncode < 0:
            raise Error(f"QEMU crashed: {cause(result.stderr)}")
        if result.returncode:
            message = re.sub(rf"^{qemu.BINARY}: (-device .*?: )?", "",
                             " ".join(result.stderr.split()))
            raise UsageError(message)
        # The board takes the platform bus's addresses, and the empty virtio
        # slots only slow the boot.
        unused = [f"/{node}"
                  for node in output(["fdtget", "--list", dest, "/"]).split()
                  if node.startswith(("platform-bus@", "virtio_mmio@"))]
        output(["fdtput", "--remove", dest, *unused])
