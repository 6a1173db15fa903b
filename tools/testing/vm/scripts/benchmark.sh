#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Runs a benchmark as one TAP test, which fails if a figure misses its target.

echo 1..1
if "$@" 2>&1; then
	echo "ok 1 $1"
else
	echo "not ok 1 $1"
fi
