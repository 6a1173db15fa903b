# SPDX-License-Identifier: GPL-2.0-only
"""The client's loudspeakers and microphone on QEMU's audio back ends."""

import random
import wave

from .common import SMALL, VmTest

HEADSET = "--board", "headset", *SMALL
WAIT = "until [ -e /proc/asound/MDDI ]; do sleep 0.1; done"


class BackEnds(VmTest):
    def test_what_aplay_plays_arrives_in_a_wav_file(self) -> None:
        clip = random.Random(1).randbytes(4 * 11025)
        run = self.vm(*HEADSET, "--timeout", "600",
                      "--audio", "wav,path=heard.wav", "--", "sh", "-ec",
                      f"cat >/tmp/clip; {WAIT}; "
                      "aplay -q -D hw:MDDI -f cd /tmp/clip; sleep 1; "
                      "arecord -q -D hw:MDDI -f U8 -t raw -s 800", stdin=clip)
        self.assertEqual(run.status, 0, run.stderr)
        with wave.open(str(self.scratch / "heard.wav")) as heard:
            self.assertEqual(heard.getparams()[:3], (2, 2, 44100))
            frames = heard.readframes(heard.getnframes())
        self.assertEqual(frames.rstrip(b"\0"), clip)
        # This back end has nothing to say, so the microphone is silent.
        self.assertEqual(run.stdout, b"\x80" * 800)

    def test_an_unknown_back_end_is_named(self) -> None:
        self.assert_one_line(self.vm("--audio", "gramophone", "--", "true"),
                             2, "gramophone")
