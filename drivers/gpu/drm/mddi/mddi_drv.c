// SPDX-License-Identifier: GPL-2.0-only
/*
 * The driver for an MDDI client's display: the DRM device and its life cycle.
 */

#include <linux/module.h>
#include <linux/pm.h>

#include <drm/clients/drm_client_setup.h>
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
	DRM_GEM_DMA_DRIVER_OPS_VMAP,
	DRM_FBDEV_DMA_DRIVER_OPS,
	.gem_create_object = mddi_gem_create_object,
	.name = "mddi",
	.desc = "MDDI display",
	.major = 1,
	.minor = 0,
};

static const struct drm_mode_config_helper_funcs mddi_mode_config_helper_funcs = {
	.atomic_commit_tail = mddi_atomic_commit_tail,
};

static const struct drm_mode_config_funcs mddi_mode_config_funcs = {
	.fb_create = drm_gem_fb_create_with_dirty,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = mddi_atomic_commit,
};

static int mddi_encoder_atomic_check(struct drm_encoder *encoder, struct drm_crtc_state *crtc_state,
				     struct drm_connector_state *conn_state)
{
	/* A resume that cannot restore the state leaves the property at 0. */
	to_mddi_crtc_state(crtc_state)->max_bpc = conn_state->max_requested_bpc ?: MDDI_MAX_BPC;

	return 0;
}

/* The first frame goes out before the bridge is enabled. */
static void mddi_encoder_atomic_mode_set(struct drm_encoder *encoder,
					 struct drm_crtc_state *crtc_state,
					 struct drm_connector_state *conn_state)
{
	mddi_bridge_set_mode(crtc_to_mddi_kms(crtc_state->crtc)->bridge,
			     &crtc_state->adjusted_mode);
}

static const struct drm_encoder_helper_funcs mddi_encoder_helper_funcs = {
	.atomic_check = mddi_encoder_atomic_check,
	.atomic_mode_set = mddi_encoder_atomic_mode_set,
};

static int mddi_output_init(struct mddi_kms *kms)
{
	struct drm_connector *connector;
	int ret;

	ret = drmm_encoder_init(kms->drm, &kms->encoder, NULL, DRM_MODE_ENCODER_NONE, NULL);
	if (ret)
		return ret;

	drm_encoder_helper_add(&kms->encoder, &mddi_encoder_helper_funcs);
	kms->encoder.possible_crtcs = drm_crtc_mask(&kms->crtc);

	ret = drm_bridge_attach(&kms->encoder, &kms->bridge->base, NULL,
				DRM_BRIDGE_ATTACH_NO_CONNECTOR);
	if (ret)
		return ret;

	connector = drm_bridge_connector_init(kms->drm, &kms->encoder);
	if (IS_ERR(connector))
		return PTR_ERR(connector);

	/* The property needs the connector's state. */
	drm_mode_config_reset(kms->drm);
	if (!connector->state || !kms->crtc.state || !kms->plane.state)
		return -ENOMEM;

	return drm_connector_set_orientation_from_panel(connector, kms->bridge->panel.drm) ?:
	       drm_connector_attach_max_bpc_property(connector, 1, MDDI_MAX_BPC);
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

	return mddi_plane_init(kms) ?: mddi_crtc_init(kms);
}

static void mddi_drm_put(void *drm)
{
	drm_dev_put(drm);
}

static void mddi_bridge_put(struct drm_device *drm, void *bridge)
{
	drm_bridge_put(bridge);
}

/*
 * The DRM device's parent is the one that does the DMA, and is on a bus that libdrm knows.
 * devm_drm_dev_alloc() would then tie the device to the host's binding, not ours.
 */
static struct mddi_kms *mddi_kms_alloc(struct mddi_bridge *bridge)
{
	struct mddi_device *mdev = bridge->mdev;
	struct drm_device *drm;
	struct mddi_kms *kms;
	int ret;

	drm = drm_dev_alloc(&mddi_drm_driver, mdev->dma_dev);
	if (IS_ERR(drm))
		return ERR_CAST(drm);

	ret = devm_add_action_or_reset(&mdev->dev, mddi_drm_put, drm) ?:
	      drmm_add_action_or_reset(drm, mddi_bridge_put, drm_bridge_get(&bridge->base));
	if (ret)
		return ERR_PTR(ret);

	kms = drmm_kzalloc(drm, sizeof(*kms), GFP_KERNEL);
	if (!kms)
		return ERR_PTR(-ENOMEM);

	kms->drm = drm;
	kms->bridge = bridge;

	return kms;
}

static void mddi_wait_for_relay(void *relay)
{
	mddi_relay_wait_shown(relay);
}

static void mddi_wait_for_painter(void *painter)
{
	mddi_painter_wait_repainted(painter);
}

static int mddi_probe_kms(struct mddi_bridge *bridge)
{
	struct mddi_device *mdev = bridge->mdev;
	struct mddi_kms *kms;
	int ret;

	kms = mddi_kms_alloc(bridge);
	if (IS_ERR(kms))
		return PTR_ERR(kms);

	dev_set_drvdata(&mdev->dev, kms);

	ret = devm_mddi_bridge_follow_link(bridge) ?:
	      mddi_modeset_init(kms) ?:
	      devm_mddi_painter_init(&kms->painter, mdev, &bridge->display, &kms->crtc) ?:
	      devm_mddi_shadow_init(&kms->shadow, &kms->painter) ?:
	      devm_mddi_panel_follow_link(&bridge->panel, mdev, mddi_wait_for_painter,
					  &kms->painter) ?:
	      devm_mddi_bridge_add(bridge) ?:
	      mddi_output_init(kms);
	if (ret)
		return dev_err_probe(&mdev->dev, ret, "cannot set up KMS\n");

	if (bridge->display.tearing_effect) {
		ret = devm_mddi_vblank_follow_tear(&kms->vblank, mdev);
		if (ret)
			return ret;
	}

	drm_kms_helper_poll_init(kms->drm);

	ret = drm_dev_register(kms->drm, 0);
	if (ret) {
		drm_kms_helper_poll_fini(kms->drm);
		return ret;
	}

	drm_client_setup(kms->drm, NULL);

	return 0;
}

static int mddi_drm_probe(struct mddi_device *mdev)
{
	struct mddi_bridge *bridge = devm_mddi_bridge_alloc(mdev);

	if (IS_ERR(bridge))
		return PTR_ERR(bridge);
	if (!bridge->display.video_input)
		return mddi_probe_kms(bridge);

	/* Another driver owns the CRTC, and will find the bridge through the OF graph. */
	return devm_mddi_bridge_follow_link(bridge) ?:
	       devm_mddi_panel_follow_link(&bridge->panel, mdev, mddi_wait_for_relay,
					   &bridge->relay) ?:
	       devm_mddi_bridge_add(bridge);
}

/* NULL where the driver is only a bridge */
static struct drm_device *mddi_dev_to_drm(struct device *dev)
{
	struct mddi_kms *kms = dev_get_drvdata(dev);

	return kms ? kms->drm : NULL;
}

static void mddi_drm_remove(struct mddi_device *mdev)
{
	struct drm_device *drm = mddi_dev_to_drm(&mdev->dev);

	if (!drm)
		return;

	drm_kms_helper_poll_fini(drm);
	drm_dev_unplug(drm);
	drm_atomic_helper_shutdown(drm);
}

static void mddi_drm_shutdown(struct mddi_device *mdev)
{
	drm_atomic_helper_shutdown(mddi_dev_to_drm(&mdev->dev));
}

static int mddi_drm_suspend(struct device *dev)
{
	return drm_mode_config_helper_suspend(mddi_dev_to_drm(dev));
}

static int mddi_drm_resume(struct device *dev)
{
	return drm_mode_config_helper_resume(mddi_dev_to_drm(dev));
}

static DEFINE_SIMPLE_DEV_PM_OPS(mddi_drm_pm_ops, mddi_drm_suspend, mddi_drm_resume);

static struct mddi_driver mddi_display_driver = {
	.driver = {
		.name = "mddi-drm",
		.dev_groups = mddi_drm_groups,
		.pm = pm_sleep_ptr(&mddi_drm_pm_ops),
	},
	.function = MDDI_FUNCTION_DISPLAY,
	.probe = mddi_drm_probe,
	.remove = mddi_drm_remove,
	.shutdown = mddi_drm_shutdown,
};
module_mddi_driver(mddi_display_driver);

MODULE_ALIAS_MDDI(MDDI_FUNCTION_DISPLAY);
MODULE_DESCRIPTION("DRM driver for MDDI displays");
MODULE_LICENSE("GPL");
