// SPDX-License-Identifier: GPL-2.0-only
/*
 * The driver for an MDDI client's display: the DRM device and its life cycle.
 */

#include <linux/module.h>
#include <linux/pm.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_fbdev_dma.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_probe_helper.h>

#include "mddi_kms.h"

/* The pixel engine has no limit of its own; this leaves room to pan. */
#define MDDI_MAX_FB_SIZE	(2 * MDDI_MAX_CLIENT_SIZE)

DEFINE_DRM_GEM_DMA_FOPS(mddi_fops);

static const struct drm_driver mddi_drm_driver = {
	.driver_features = DRIVER_GEM | DRIVER_MODESET | DRIVER_ATOMIC,
	.fops = &mddi_fops,
	DRM_GEM_DMA_DRIVER_OPS,
	.name = "mddi",
	.desc = "MDDI display",
	.major = 1,
	.minor = 0,
};

/* The stock tail waits 100 ms for a vblank, and a slow link takes longer. */
static void mddi_atomic_commit_tail(struct drm_atomic_state *state)
{
	struct drm_device *drm = state->dev;

	drm_atomic_helper_commit_modeset_disables(drm, state);
	drm_atomic_helper_commit_planes(drm, state, 0);
	drm_atomic_helper_commit_modeset_enables(drm, state);
	drm_atomic_helper_commit_hw_done(state);
	drm_atomic_helper_wait_for_flip_done(drm, state);
	drm_atomic_helper_cleanup_planes(drm, state);
}

static const struct drm_mode_config_helper_funcs mddi_mode_config_helper_funcs = {
	.atomic_commit_tail = mddi_atomic_commit_tail,
};

static const struct drm_mode_config_funcs mddi_mode_config_funcs = {
	.fb_create = drm_gem_fb_create_with_dirty,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = drm_atomic_helper_commit,
};

static int mddi_output_init(struct mddi_kms *kms)
{
	struct drm_connector *connector;
	int ret;

	ret = drmm_encoder_init(kms->drm, &kms->encoder, NULL, DRM_MODE_ENCODER_NONE, NULL);
	if (ret)
		return ret;

	kms->encoder.possible_crtcs = drm_crtc_mask(&kms->crtc);

	ret = drm_bridge_attach(&kms->encoder, &kms->bridge.base, NULL,
				DRM_BRIDGE_ATTACH_NO_CONNECTOR);
	if (ret)
		return ret;

	connector = drm_bridge_connector_init(kms->drm, &kms->encoder);
	if (IS_ERR(connector))
		return PTR_ERR(connector);

	return drm_connector_attach_encoder(connector, &kms->encoder);
}

static int mddi_modeset_init(struct mddi_kms *kms)
{
	struct drm_mode_config *config = &kms->drm->mode_config;
	int ret;

	ret = drmm_mode_config_init(kms->drm);
	if (ret)
		return ret;

	config->min_width = 1;
	config->min_height = 1;
	config->max_width = MDDI_MAX_FB_SIZE;
	config->max_height = MDDI_MAX_FB_SIZE;
	config->preferred_depth = 24;
	config->funcs = &mddi_mode_config_funcs;
	config->helper_private = &mddi_mode_config_helper_funcs;

	ret = mddi_plane_init(kms);
	if (ret)
		return ret;

	ret = mddi_crtc_init(kms);
	if (ret)
		return ret;

	ret = mddi_output_init(kms);
	if (ret)
		return ret;

	drm_mode_config_reset(kms->drm);

	return 0;
}

static void mddi_drm_put(void *drm)
{
	drm_dev_put(drm);
}

/*
 * The GEM helpers allocate for the DRM device's parent, so that must be the host.
 * devm_drm_dev_alloc() would then tie the device to the host's binding, not ours.
 */
static struct mddi_kms *mddi_kms_alloc(struct mddi_device *mdev)
{
	struct drm_device *drm;
	struct mddi_kms *kms;
	int ret;

	drm = drm_dev_alloc(&mddi_drm_driver, mdev->dma_dev);
	if (IS_ERR(drm))
		return ERR_CAST(drm);

	ret = devm_add_action_or_reset(&mdev->dev, mddi_drm_put, drm);
	if (ret)
		return ERR_PTR(ret);

	kms = drmm_kzalloc(drm, sizeof(*kms), GFP_KERNEL);
	if (!kms)
		return ERR_PTR(-ENOMEM);

	kms->drm = drm;

	return kms;
}

static int mddi_drm_probe(struct mddi_device *mdev)
{
	struct device *dev = &mdev->dev;
	struct mddi_kms *kms;
	int ret;

	kms = mddi_kms_alloc(mdev);
	if (IS_ERR(kms))
		return PTR_ERR(kms);

	dev_set_drvdata(dev, kms->drm);

	ret = devm_mddi_painter_init(&kms->painter, mdev, &kms->crtc);
	if (ret)
		return ret;

	ret = devm_mddi_bridge_init(&kms->bridge, mdev);
	if (ret)
		return ret;

	ret = mddi_modeset_init(kms);
	if (ret)
		return dev_err_probe(dev, ret, "cannot set up KMS\n");

	drm_kms_helper_poll_init(kms->drm);

	ret = drm_dev_register(kms->drm, 0);
	if (ret) {
		drm_kms_helper_poll_fini(kms->drm);
		return ret;
	}

	drm_fbdev_dma_setup(kms->drm, 32);

	return 0;
}

static void mddi_drm_remove(struct mddi_device *mdev)
{
	struct drm_device *drm = dev_get_drvdata(&mdev->dev);

	drm_kms_helper_poll_fini(drm);
	drm_dev_unplug(drm);
	drm_atomic_helper_shutdown(drm);
}

static int mddi_drm_suspend(struct device *dev)
{
	return drm_mode_config_helper_suspend(dev_get_drvdata(dev));
}

static int mddi_drm_resume(struct device *dev)
{
	return drm_mode_config_helper_resume(dev_get_drvdata(dev));
}

static DEFINE_SIMPLE_DEV_PM_OPS(mddi_drm_pm_ops, mddi_drm_suspend, mddi_drm_resume);

static struct mddi_driver mddi_display_driver = {
	.driver = {
		.name = "mddi-drm",
		.pm = pm_sleep_ptr(&mddi_drm_pm_ops),
	},
	.function = MDDI_FUNCTION_DISPLAY,
	.probe = mddi_drm_probe,
	.remove = mddi_drm_remove,
};
module_mddi_driver(mddi_display_driver);

MODULE_ALIAS_MDDI(MDDI_FUNCTION_DISPLAY);
MODULE_DESCRIPTION("DRM driver for MDDI displays");
MODULE_LICENSE("GPL");
