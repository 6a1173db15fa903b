#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: run every KUnit module, and print the results as KTAP.
set -eu

for module in /lib/modules/*/updates/*-kunit.ko; do
	modprobe "$(basename "$module" .ko)"
done
cat /sys/kernel/debug/kunit/*/results
