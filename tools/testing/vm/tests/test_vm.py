# SPDX-License-Identifier: GPL-2.0-only
"""mddi-vm's promises to its users."""

import os
import pty
import random
import select
import struct
import subprocess
import termios

from mddivm import board
from mddivm.util import Arg, attempt, output

from .common import HEADER, MDDI_VM, Run, VmTest
from .shark import FORWARD, REVERSE, read_capture


class Mistakes(VmTest):
    """Each gets one line with the cause and the choices, and no boot."""

    def refused(self, pattern: str, *args: Arg) -> None:
        run = self.vm(*args, "--", "echo", "booted")
        self.assert_one_line(run, 2, pattern)
        self.assertEqual(run.stdout, b"")

    def test_option(self) -> None:
        self.refused("--bored.*--board.*--timeout", "--bored")

    def test_board(self) -> None:
        self.refused("'type9'.*type1", "--board", "type9")

    def test_kernel(self) -> None:
        self.refused("'old'.*stock.*debug", "--kernel", "old")

    def test_timeout(self) -> None:
        for value in "soon", "-1", "nan", "9" * 30:
            self.refused(f"'{value}'.*seconds", f"--timeout={value}")

    def test_setting_name(self) -> None:
        self.refused("'widht'.*width", "--set", "widht=1")
        self.refused("'capture'.*width", "--set", "capture=x")
        self.refused("KEY=VALUE", "--set", "width")

    def test_setting_value(self) -> None:
        self.refused("width.*8192", "--set", "width=0")
        self.refused("width.*8192", "--set", "width=64,height=64")

    def test_paths(self) -> None:
        self.refused("'absent'", "--copy", "absent")
        self.refused("'absent'", "--dtbo", "absent")
        self.refused("no directory.*absent", "--screenshot", "absent/a.png")
        self.refused("is a directory", "--capture", ".")
        self.refused("both be /mnt/mddi-vm", "--copy", MDDI_VM,
                     "--copy", MDDI_VM)

    def test_earlier_output_survives(self) -> None:
        old = self.scratch / "old.pcap"
        old.write_text("precious")
        self.refused("width", "--capture", old, "--set", "width=0")
        self.assertEqual(old.read_text(), "precious")

    def test_home_with_a_space(self) -> None:
        child = attempt([MDDI_VM, "--", "true"],
                        env={"HOME": str(self.scratch)})
        self.assert_one_line(Run(child.returncode, b"", child.stderr), 125,
                             "set XDG_CACHE_HOME to a path without spaces")

    def test_overlay_source(self) -> None:
        for body, pattern in (
                ("&mddi { a = <1> };", "test.dtso:3.*syntax error"),
                ("#include <absent.h>", "test.dtso:3.*absent.h"),
                ("&mdi { a; };", "'mdi'.*mddi_phy"),
                ("&{/absent} { a; };", "no node '/absent'"),
                ("/ { a; };", "changes nothing")):
            self.refused(pattern, "--dtbo", self.overlay(body))

    def test_overlay_file(self) -> None:
        path = self.scratch / "bad.dtbo"
        for data, pattern in ((b"", "/dts-v1/"),
                              (b"/dts-v1/;\n&mddi { };", "/plugin/"),
                              (b"\x89PNG\0\0", "neither"),
                              (b"\xd0\x0d\xfe\xed" + bytes(60), "damaged")):
            path.write_bytes(data)
            self.refused(f"bad.dtbo.*{pattern}", "--dtbo", path)


class Lists(VmTest):
    def first_words(self, option: str) -> list[str]:
        run = self.vm(option)
        self.assertEqual((run.status, run.stderr), (0, ""))
        return [line.split()[0] for line in run.stdout.decode().splitlines()]

    def test_boards(self) -> None:
        self.assertIn(board.DEFAULT, self.first_words("--list-boards"))

    def test_settings(self) -> None:
        keys = set(self.first_words("--list-settings"))
        self.assertLessEqual(
            {"width", "height", "cable-ns", "skew-ps", "ber", "seed"}, keys)
        self.assertNotIn("capture", keys)


class OneBoot(VmTest):
    """One command uses every option, because boots are slow."""

    ARGS = ["two words", "", "'\"$HOME\\", "a\nb", "--", "--help", "\u00e9"]
    INPUT = random.Random(1).randbytes(1 << 20)
    SCRIPT = r"""
        section() { printf '\n@@%s\n' "$1"; }
        section args; printf '%s\0' "$@"
        section user; id -u
        section copy; cat '/mnt/a file' /mnt/dir/link; /mnt/dir/program
        touch /mnt/dir/new /tmp/new
        section tree; cd /proc/device-tree; cat mddi-test/*-text
        section mounts; cat /proc/mounts
        section modetest; modetest -M mddi -c
        echo '<3>mddi-test: an ordinary error' >/dev/kmsg
        mddi-demo >/dev/null
        section input; cat
        sleep 100000 &
        printf 'to\nstderr' >/dev/stderr
        exit 42
    """
    result: Run
    sections: dict[bytes, bytes]

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        (cls.scratch / "a file").write_text("file\n")
        folder = cls.scratch / "dir"
        folder.mkdir()
        (folder / "target").write_text("link\n")
        (folder / "link").symlink_to("target")
        (folder / "program").write_text("#!/bin/sh\necho program\n")
        (folder / "program").chmod(0o755)

        (cls.scratch / "windows.dtso").write_text(
            f'{HEADER}#define TEXT \\\n"source"\n&mddi {{ }};\n'
            "&{/} { mine: mddi-test { a-text = TEXT; }; };\n",
            encoding="utf-8-sig", newline="\r\n")
        output(["dtc", "-o", cls.scratch / "compiled.dtbo",
                cls.overlay('&mine { b-text = "compiled"; };')])

        cls.result = cls.vm(
            "--copy", "a file", "--copy", "dir/", "--dtbo", "windows.dtso",
            "--dtbo", "compiled.dtbo", "--set", "width=322", "--set",
            "height=241", "--screenshot", "a.png", "--capture", "a.pcap",
            "--", "sh", "-ec", cls.SCRIPT, "sh", *cls.ARGS, stdin=cls.INPUT)
        cls.sections = {name: text for name, _, text in (
            part.partition(b"\n")
            for part in cls.result.stdout.split(b"\n@@"))}

    def test_status_and_stderr(self) -> None:
        self.assertEqual((self.result.status, self.result.stderr),
                         (42, "to\nstderr"))

    def test_arguments(self) -> None:
        self.assertEqual(self.sections[b""], b"")
        self.assertEqual(self.sections[b"args"].decode().split("\0"),
                         [*self.ARGS, ""])

    def test_binary_input_and_output(self) -> None:
        self.assertTrue(self.sections[b"input"] == self.INPUT)

    def test_environment(self) -> None:
        self.assertEqual(self.sections[b"user"], b"0\n")
        self.assertIn(b"/sys/kernel/debug debugfs", self.sections[b"mounts"])
        self.assertIn(b"/sys/kernel/tracing tracefs", self.sections[b"mounts"])

    def test_copy(self) -> None:
        self.assertEqual(self.sections[b"copy"], b"file\nlink\nprogram\n")
        self.assertFalse((self.scratch / "dir/new").exists())

    def test_overlays(self) -> None:
        self.assertEqual(self.sections[b"tree"], b"source\0compiled\0")

    def test_display_is_ready(self) -> None:
        self.assertRegex(self.sections[b"modetest"],
                         rb"(?s)\tconnected.*322x241")

    def test_screenshot(self) -> None:
        png = (self.scratch / "a.png").read_bytes()
        self.assertEqual(struct.unpack_from(">8s4x4sII", png),
                         (b"\x89PNG\r\n\x1a\n", b"IHDR", 322, 241))

    def test_capture(self) -> None:
        ways, packets = zip(*read_capture(self.scratch / "a.pcap"))
        self.assertEqual(set(ways), {FORWARD, REVERSE})
        for packet in packets:
            self.assertEqual(len(packet),
                             2 + int.from_bytes(packet[:2], "little"))
        self.assertGreater(sum(map(len, packets)), 322 * 241 * 3)


class Endings(VmTest):
    def test_missing_command(self) -> None:
        self.assert_one_line(self.vm("--icount", "--", "absent"), 127,
                             "'absent'")

    def test_time_out(self) -> None:
        run = self.vm("--timeout", "1.5", "--", "sleep", "100000")
        self.assert_one_line(run, 124, "time-out after 1.5 s")

    def test_panic(self) -> None:
        run = self.vm("--", "sh", "-c", "echo c >/proc/sysrq-trigger")
        self.assert_one_line(run, 125, "kernel panic: .*sysrq")
        self.assertIn("Linux version", run.kernel_log())

    def test_power_off_is_no_success(self) -> None:
        run = self.vm("--", "busybox", "poweroff", "-f")
        self.assert_one_line(run, 125, "shut down")

    def test_violation(self) -> None:
        # Without its driver, the controller has no clock.
        overlay = self.overlay('&mddi { status = "disabled"; };')
        run = self.vm("--dtbo", overlay, "--", "devmem", "0x0c000000")
        self.assert_one_line(run, 125, "model violation: .*access-")

    def test_shell_on_a_terminal(self) -> None:
        ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (31, 97))
        before = termios.tcgetattr(theirs)
        with subprocess.Popen(["setsid", "--ctty", "--wait", MDDI_VM, "--vnc",
                               "--timeout", "600"], stdin=theirs,
                              stdout=theirs, stderr=theirs) as child:
            seen = b""
            for expected, keys in ((b"# ", b"stty size\r"),
                                   (b"31 97", b"kill -KILL $$\r")):
                while expected not in seen and child.poll() is None:
                    if select.select([ours], [], [], 1)[0]:
                        seen += os.read(ours, 4096)
                os.write(ours, keys)
        after = termios.tcgetattr(theirs)
        os.close(ours)
        os.close(theirs)
        self.assertRegex(seen, rb"(?s)VNC at 127\.0\.0\.1.*31 97")
        self.assertEqual((child.returncode, after), (128 + 9, before))


class DebugKernel(VmTest):
    """The checkers are on, and their reports fail a successful command."""

    kernels = ["debug"]

    def test_reports(self) -> None:
        run = self.vm("--kernel", "debug", "--", "sh", "-c", """
            grep -q 'debug_locks: *1' /proc/lockdep_stats || exit
            modprobe lkdtm
            for bug in WARNING READ_AFTER_FREE ARRAY_BOUNDS; do
                echo $bug >/sys/kernel/debug/provoke-crash/DIRECT
            done
            echo survived""")
        self.assertEqual(run.stdout, b"survived\n")
        self.assert_one_line(run, 125, "kernel warning: .*lkdtm_WARNING")
        for report in "BUG: KASAN", "UBSAN: array-index":
            self.assertIn(report, run.kernel_log())
