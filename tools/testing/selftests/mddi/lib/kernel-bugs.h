/* SPDX-License-Identifier: GPL-2.0-only */
/* The allocations whose failure the kernel itself mishandles, for any driver. */
#ifndef MDDI_SELFTESTS_KERNEL_BUGS_H
#define MDDI_SELFTESTS_KERNEL_BUGS_H

static const struct kernel_bug {
	/* All that is allocated below this function, where the caller, if any, calls it */
	const char *function;
	const char *caller;
	const char *reason;
} kernel_bugs[] = {
	{ "drm_sysfs_minor_alloc", NULL,
	  "drm_minor_alloc_release() gives the error pointer to put_device()" },
	{ "kstrdup", "__drm_crtc_init_with_planes",
	  "the CRTC stays listed, and the clean-up calls a destroy() that a managed one lacks" },
	{ "drm_sysfs_connector_add", NULL,
	  "drm_dev_register() fails with 'registered' set, so freeing each object warns" },
	{ "drm_atomic_private_obj_init", "drm_bridge_attach",
	  "Linux 7.3 ignores the result, and the bridge has no state" },
	{ "krealloc_noprof", "drm_client_modeset_probe",
	  "the walk over the connectors is not ended" },
	{ "register_framebuffer", NULL,
	  "fbdev emulation does not free its buffer, and a failure in fbcon leaves it registered" },
	{ "dev_set_name", "hid_add_device",
	  "the result is ignored, and debugfs gets a NULL name" },
	{ "snd_card_init", NULL,
	  "only snd_card_disconnect() frees the card's number, so eight failures use up all" },
	{ "device_register", "__video_register_device",
	  "the device is not put, so its name leaks" },
	{ "__devm_regmap_init", "__devm_regmap_init_mmio_clk",
	  "the caller does not free its context" },
	{ "snd_register_device", "snd_pcm_dev_register",
	  "if capture cannot be registered, playback stays so for ever" },
	{ "dev_set_name", "snd_pcm_new_stream",
	  "the result is ignored, and so registering fails as above" },
};

#endif
