#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: draw a picture, and print what the link negotiated.
set -eu

mddi-demo
cd /sys/bus/mddi/devices/mddi0
echo "$PWD:"
for file in *; do
	if [ -f "$file" ] && [ "$file" != uevent ] && value=$(cat "$file" 2>/dev/null); then
		printf '  %-28s %s\n' "$file" "$value"
	fi
done
