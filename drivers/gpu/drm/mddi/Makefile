# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_DRM_MDDI) += mddi-drm.o
mddi-drm-y := mddi_bridge.o mddi_crtc.o mddi_drv.o mddi_painter.o mddi_plane.o \
	      mddi_region.o

obj-$(CONFIG_DRM_MDDI_KUNIT_TEST) += tests/
