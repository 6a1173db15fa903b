# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_MDDI_QEMU_HOST) += mddi-qemu-host.o
mddi-qemu-host-y := qemu-host.o qemu-ring.o
