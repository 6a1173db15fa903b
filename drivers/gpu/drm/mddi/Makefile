# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_DRM_MDDI) += mddi-drm.o
mddi-drm-y := mddi_bridge.o mddi_commit.o mddi_crc.o mddi_crtc.o mddi_drv.o \
	      mddi_format.o mddi_gem.o mddi_modes.o mddi_painter.o mddi_panel.o mddi_piece.o \
	      mddi_plane.o mddi_region.o mddi_relay.o mddi_shadow.o mddi_sysfs.o mddi_vblank.o
mddi-drm-y += mddi_plan.o mddi_plan_bitmap.o mddi_plan_change.o mddi_plan_draw.o \
	      mddi_plan_fill.o mddi_plan_move.o

obj-$(CONFIG_DRM_MDDI_KUNIT_TEST) += tests/
