# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_MDDI_KUNIT_TEST) += mddi-kunit.o
mddi-kunit-y := packet_kunit.o timing_kunit.o version1_kunit.o
mddi-kunit-$(CONFIG_MDDI_SOFT) += convert_kunit.o cutter_kunit.o
