# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_MDDI) += mddi.o
mddi-y := board.o bringup.o bus.o debugfs.o host.o link.o packet.o queue.o \
	  reverse.o sysfs.o timing.o

obj-$(CONFIG_MDDI) += host/
obj-$(CONFIG_MDDI_KUNIT_TEST) += tests/
