# SPDX-License-Identifier: GPL-2.0-only
"""Overlays as editors save them."""

from mddivm import devicetree
from mddivm.util import UsageError, output

from .common import HEADER, VmTest

BODY = '// caf\xe9\n&{/} {\n\ttext = "a", "b";\n};\n'
MACRO = '#define TEXT \\\n\t"a", "b"\n' + BODY.replace('"a", "b"', "TEXT")
WIDE = "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"


def saved(text: str, encoding: str, mark: str = "\ufeff") -> bytes:
    return (mark + text.replace("\n", "\r\n")).encode(encoding)


class Encodings(VmTest):
    kernels: list[str] = []

    def assert_read(self, source: bytes, included: bytes = b"") -> None:
        (self.scratch / "a.dtso").write_bytes(source)
        (self.scratch / "b.dtsi").write_bytes(included)
        overlay, = devicetree.load([self.scratch / "a.dtso"], self.scratch)
        self.assertEqual(output(["fdtget", overlay.blob,
                                 "/fragment@0/__overlay__", "text"]), "a b\n")

    def test_the_overlay(self) -> None:
        text = HEADER + MACRO
        for encoding in "utf-8", *WIDE:
            self.assert_read(saved(text, encoding))
        self.assert_read(saved(text, "cp1252", ""))
        self.assert_read(text.replace("\n", "\r").encode())
        with self.assertRaisesRegex(UsageError, "a.dtso: .* nor UTF-8 text"):
            self.assert_read(saved(text, "utf-16-le", ""))

    def test_a_string_is_not_guessed_at(self) -> None:
        text = HEADER + BODY.replace("};", '\tlabel = "\xc9cran\xa01";\n};')
        self.assert_read(text.replace("\t", "\xa0").encode())
        self.assertIn("\xc9cran\xa01".encode(),
                      (self.scratch / "0.dtbo").read_bytes())
        with self.assertRaisesRegex(UsageError, "a.dtso: .*UTF-8.*label"):
            self.assert_read(text.encode("cp1252"))

    def test_included_by_cpp(self) -> None:
        source = f'{HEADER}#include "b.dtsi"\n'.encode()
        self.assert_read(source, saved(MACRO, "utf-8"))
        self.assert_read(source, saved(MACRO, "cp1252", ""))
        for encoding in WIDE:
            for mark in "\ufeff", "":
                with self.assertRaisesRegex(UsageError, "b.dtsi: .*UTF-16"):
                    self.assert_read(source, saved(MACRO, encoding, mark))

    def test_included_by_dtc(self) -> None:
        source = f'{HEADER}/include/ "b.dtsi"\n'.encode()
        self.assert_read(source, saved(BODY, "utf-8", ""))
        for encoding in "utf-8", *WIDE:
            with self.assertRaisesRegex(UsageError, "b.dtsi: .*byte-order"):
                self.assert_read(source, saved(BODY, encoding))

    def test_the_current_directory_hides_nothing(self) -> None:
        (self.scratch / "board").mkdir()
        (self.scratch / "c.dtsi").write_text("&outer { a; };\n")
        (self.scratch / "board/c.dtsi").write_text("&beside { a; };\n")
        for directive in "#include", "/include/":
            self.overlay(f'{directive} "c.dtsi"', "board/c.dtso")
            self.assert_one_line(self.vm("--dtbo", "board/c.dtso", "--",
                                         "true"), 2, "no label 'beside'")
