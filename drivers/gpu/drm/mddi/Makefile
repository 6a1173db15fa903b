# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_DRM_MDDI) += mddi-drm.o
mddi-drm-y := mddi_bridge.o mddi_crc.o mddi_crtc.o mddi_drv.o mddi_format.o \
	      mddi_modes.o mddi_painter.o mddi_piece.o mddi_plane.o mddi_region.o \
	      mddi_shadow.o mddi_stream.o mddi_vblank.o
mddi-drm-y += mddi_plan.o

obj-$(CONFIG_DRM_MDDI_KUNIT_TEST) += tests/
