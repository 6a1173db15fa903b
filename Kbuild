# SPDX-License-Identifier: GPL-2.0-only
#
# Builds the drivers as external modules. Inside a kernel tree, their Kconfig
# files do the job of this one.

ifeq ($(filter clean help,$(MAKECMDGOALS)),)
# An external module cannot select these, so the kernel needs a user of each.
mddi-needs := CRC16 CRC32 DRM_BRIDGE_CONNECTOR DRM_GEM_DMA_HELPER DRM_KMS_HELPER \
	      DRM_PANEL GENERIC_PHY REGMAP_MMIO
mddi-missing := $(strip $(foreach name,$(mddi-needs),$(if $(CONFIG_$(name)),,CONFIG_$(name))))
ifneq ($(and $(CONFIG_MODULES),$(mddi-missing)),)
$(error The kernel lacks $(mddi-missing); enable an in-tree driver that selects each)
endif
endif

export CONFIG_MDDI := m
export CONFIG_MDDI_SOFT := y
export CONFIG_MDDI_QEMU_HOST := m
export CONFIG_MDDI_MSM_HOST := m
ifdef CONFIG_USB
export CONFIG_MDDI_USB_HOST := m
endif
export CONFIG_MDDI_CLIENT_GENERIC := m
export CONFIG_PHY_MDDI := m
export CONFIG_PHY_MDDI_QEMU := m
export CONFIG_PHY_MDDI_DS := m
export CONFIG_PHY_MDDI_SERDES := m
ifdef CONFIG_GENERIC_PHY_MIPI_DPHY
export CONFIG_PHY_MDDI_CPHY := m
export CONFIG_PHY_MDDI_DPHY := m
endif
export CONFIG_DRM_MDDI := m

# Each function needs its subsystem, and some a helper that they cannot select.
ifdef CONFIG_SND_PCM
export CONFIG_MDDI_AUDIO := m
endif
ifdef CONFIG_VIDEOBUF2_VMALLOC
export CONFIG_MDDI_CAMERA := m
endif
ifdef CONFIG_TTY
export CONFIG_MDDI_DATA := m
endif
ifdef CONFIG_HID
export CONFIG_MDDI_INPUT := m
endif
ifdef CONFIG_DEBUG_FS
export CONFIG_SAMPLE_MDDI := m
endif

ifdef CONFIG_KUNIT
export CONFIG_MDDI_KUNIT_TEST := m
export CONFIG_DRM_MDDI_KUNIT_TEST := m
endif

# Stable kernels get backports, so mddi-compat.h goes by what the headers hold.
mddi-probe = $(shell grep -sq '$(strip $(3))' $(srctree)/include/$(strip $(2)) && \
		     echo -DMDDI_HAVE_$(1))

subdir-ccflags-y := -I$(src)/include -include $(src)/include/mddi-compat.h \
	$(call mddi-probe,BARE_NAMESPACES, linux/module.h, import_ns. __stringify) \
	$(call mddi-probe,DEVICE_FLAGS, linux/device.h, DEV_FLAG_OF_NODE_REUSED) \
	$(call mddi-probe,HRTIMER_SETUP, linux/hrtimer.h, \<hrtimer_setup\>) \
	$(call mddi-probe,DFL_WQ, linux/workqueue.h, system_dfl_wq) \
	$(call mddi-probe,DFL_LONG_WQ, linux/workqueue.h, system_dfl_long_wq) \
	$(call mddi-probe,VB2_WAIT, media/videobuf2-v4l2.h, vb2_ops_wait_prepare) \
	$(call mddi-probe,ATOMIC_COMMIT, drm/drm_atomic.h, drm_atomic_commit_alloc) \
	$(call mddi-probe,FBDEV_SETUP, drm/drm_fbdev_dma.h, drm_fbdev_dma_setup) \
	$(call mddi-probe,PANEL_REFS, drm/drm_panel.h, devm_drm_panel_add\>) \
	$(call mddi-probe,BRIDGE_CREATE_STATE, drm/drm_bridge.h, atomic_create_state)

obj-m += drivers/mddi/ drivers/phy/mddi/ drivers/gpu/drm/mddi/ samples/mddi/
