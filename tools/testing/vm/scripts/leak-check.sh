#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: run a command, then look for leaks. kmemleak announces them in
# the kernel's log, which fails the run.
set -eu

kmemleak=/sys/kernel/debug/kmemleak
status=0
"$@" || status=$?

# An object counts once it is five seconds old and has not changed between two
# scans.
echo scan >$kmemleak
sleep 5
echo scan >$kmemleak
cat $kmemleak >&2
exit "$status"
