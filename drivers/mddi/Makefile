# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_MDDI) += mddi.o
mddi-y := board.o bus.o chip.o confirm.o contact.o debugfs.o direct.o event.o \
	  framing.o function.o host.o link.o negotiate.o packet.o packet-v0.o \
	  packet-v1.o pm.o queue.o recover.o regmap.o request.o reverse.o share.o \
	  stream.o sysfs.o timing.o trace.o
mddi-$(CONFIG_MDDI_SOFT) += convert.o cutter.o packet-soft.o runner.o

# define_trace.h must find trace.h.
CFLAGS_trace.o := -I$(src)

obj-$(CONFIG_MDDI) += client/ function/ host/
obj-$(CONFIG_MDDI_KUNIT_TEST) += tests/
