# SPDX-License-Identifier: GPL-2.0-only
"""The command line of mddi-vm."""

import argparse
import os
import re
import sys
from pathlib import Path
from typing import NoReturn

from . import board, coverage, kernel, machine, session, util
from .util import UsageError

DEFAULT_TIMEOUT_S = 1800
MAX_TIMEOUT_S = 10_000_000
MAX_SOCKET_PATH_BYTES = 107

DESCRIPTION = """\
Boot a virtual machine with an MDDI link, run COMMAND in it as root, and exit
with its status. Without COMMAND, start a shell. Builds what is missing."""
EPILOG = """\
Exit status: COMMAND's; 2 for a mistake on this command line; 124 for a
time-out; 125 for a kernel warning, a model violation, a crash or a failed
build. The kernel's log is in build/kernel.log."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized"):
            names = [action.option_strings[-1] for action in self._actions]
            message += (f"; the options are {', '.join(names)}, and a "
                        "command goes after --")
        raise UsageError(message)


def _setting(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^=]+)=(.+)", text)
    if not match:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not KEY=VALUE; --list-settings lists the keys")
    return match[1], match[2]


def _seconds(text: str) -> float:
    if not re.fullmatch(r"\d*\.?\d+", text) or float(text) > MAX_TIMEOUT_S:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a number of seconds from 0 to {MAX_TIMEOUT_S}")
    return float(text)


def _input_path(text: str) -> Path:
    if not os.access(text, os.R_OK):
        raise argparse.ArgumentTypeError(
            f"'{text}' does not exist or cannot be read")
    return Path(text)


def _input_folder(text: str) -> Path:
    if not _input_path(text).is_dir():
        raise argparse.ArgumentTypeError(f"'{text}' is not a directory")
    return Path(text)


def _copy_path(text: str) -> Path:
    path = Path(os.path.abspath(_input_path(text)))
    if not path.name or not (path.is_file() or path.is_dir()):
        raise argparse.ArgumentTypeError(
            f"'{text}' is neither a regular file nor a directory below /")
    return path


def _output_path(text: str) -> Path:
    path = Path(text).absolute()
    if path.is_dir():
        raise argparse.ArgumentTypeError(f"'{text}' is a directory")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"no directory '{path.parent}'")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"no permission to write '{text}'")
    return path


def _counts_folder(text: str) -> Path:
    path = Path(text).absolute()
    try:
        path.mkdir(exist_ok=True)
        _output_path(str(path / coverage.COUNTS))
        coverage.load(path)
    except (OSError, util.Error) as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return path


def _socket_path(text: str) -> Path:
    path = _output_path(text)
    # QEMU would delete whatever is there.
    if os.path.lexists(path):
        raise argparse.ArgumentTypeError(f"'{text}' already exists")
    if len(bytes(path)) > MAX_SOCKET_PATH_BYTES:
        raise argparse.ArgumentTypeError(
            f"'{path}' is longer than a socket's {MAX_SOCKET_PATH_BYTES} "
            "bytes")
    return path


def _parser() -> Parser:
    parser = Parser("mddi-vm", "mddi-vm [OPTION]... [-- COMMAND [ARG]...]",
                    DESCRIPTION, EPILOG, allow_abbrev=False)
    add = parser.add_argument
    add("--board", metavar="NAME", default=board.DEFAULT,
        help="one of --list-boards (default: %(default)s)")
    add("--list-boards", action="store_true", help="list the boards")
    add("--dtbo", metavar="FILE", type=_input_path, action="append",
        default=[], help="an overlay, source or compiled, to apply on top of "
        "the board; repeatable")
    add("--set", metavar="KEY=VALUE", type=_setting, action="append",
        default=[], help="a property of the cable or the client; repeatable")
    add("--list-settings", action="store_true",
        help="list the properties, with their ranges and defaults")
    add("--kernel", choices=list(kernel.KERNELS),
        help="Debian's kernel (the default, unless the board needs another), "
        "one with KASAN, lockdep and more, or the newest")
    add("--modules", metavar="DIR", type=_input_folder,
        help="boot the *.ko and *.ko.xz below DIR, built for that kernel, in "
        "place of this checkout's modules")
    add("--coverage", metavar="DIR", type=_counts_folder,
        help="build the modules for gcov, and add how often each line ran to "
        f"DIR/{coverage.COUNTS}")
    add("--copy", metavar="PATH", type=_copy_path, action="append", default=[],
        help="put a file or directory in the guest's /mnt; repeatable")
    add("--screenshot", metavar="FILE.png", type=_output_path,
        help="what the client shows when COMMAND exits")
    add("--capture", metavar="FILE.pcap", type=_output_path,
        help="every packet on the link until COMMAND exits")
    add("--waveform", metavar="FILE.vcd", type=_output_path,
        help="the line states around the first wake-up and hibernation; "
        "--set waveform-window=... picks other moments")
    add("--data", metavar="SOCKET", type=_socket_path,
        help="a Unix socket to create for the far end of /dev/ttyMDDI0; "
        "gives the client a data channel")
    add("--audio", metavar="DRIVER[,OPTION]...",
        help="a back end of QEMU's for the client's loudspeakers and "
        "microphone, such as pa, alsa or wav,path=FILE")
    add("--timeout", metavar="SECONDS", type=_seconds,
        help="limit for booting and running; 0 for none (default: "
        f"{DEFAULT_TIMEOUT_S}, and none for a shell)")
    add("--icount", action="store_true", help="derive the guest's time from "
        "its instruction count, so that link time is repeatable")
    add("--virtio-gpu", action="store_true",
        help="add a virtio-gpu device, as a baseline for benchmarks")
    add("--vnc", action="store_true",
        help="show the display on VNC at a loopback address, and give the "
        "client a keyboard and a pointer for it")
    return parser


def _print_table(rows: dict[str, str]) -> None:
    width = max(map(len, rows), default=0)
    for name, text in rows.items():
        print(f"{name:{width}}  {text}")


def _list_settings(chosen: board.Board) -> None:
    rows = machine.known_settings(chosen.device)
    for key, value in chosen.settings.items():
        rows[key] += f"; {value} on {chosen.name}"
    _print_table(rows)


def main() -> int:
    argv = sys.argv[1:]
    split = argv.index("--") if "--" in argv else len(argv)
    args, command = _parser().parse_args(argv[:split]), argv[split + 1:]
    chosen = board.load(args.board)
    args.kernel = args.kernel or chosen.kernel or "stock"
    # The kernels that we build have the same drivers.
    if chosen.kernel and args.kernel == "stock":
        raise UsageError(f"board {chosen.name} needs --kernel debug or latest")
    if args.coverage and (args.modules or args.kernel == "stock"):
        raise UsageError("--coverage needs --kernel debug or latest, and "
                         "excludes --modules")
    if args.waveform and chosen.device == board.USB_DEVICE:
        raise UsageError(f"--waveform: board {chosen.name} has no MDDI lines")
    names = [path.name for path in args.copy]
    for name in names:
        if names.count(name) > 1:
            raise UsageError(f"--copy: two paths would both be /mnt/{name}")
    if args.timeout is None:
        args.timeout = DEFAULT_TIMEOUT_S if command else 0

    if args.list_boards:
        _print_table({name: board.load(name).description
                      for name in board.names()})
        return 0
    util.install_packages("host")
    if args.list_settings:
        _list_settings(chosen)
        return 0
    if args.vnc:
        args.set[:0] = ("keyboard", "on"), ("pointer", "on")
    if args.data:
        args.set.insert(0, ("data", "on"))
    hardware = machine.Machine(chosen.device,
                               {**chosen.settings, **dict(args.set)},
                               args.icount, args.virtio_gpu, args.audio)
    return session.run(session.Request(
        board=chosen, machine=hardware, kernel=args.kernel,
        modules=args.modules, coverage=args.coverage, overlays=args.dtbo,
        copies=args.copy, screenshot=args.screenshot, capture=args.capture,
        waveform=args.waveform, data=args.data, vnc=args.vnc,
        timeout_s=args.timeout, command=command))


if __name__ == "__main__":
    util.main(main)
