# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_DRM_MDDI_KUNIT_TEST) += mddi-drm-kunit.o
mddi-drm-kunit-y := mddi_region_kunit.o
