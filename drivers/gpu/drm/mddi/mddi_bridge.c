// SPDX-License-Identifier: GPL-2.0-only
/*
 * The link as a DRM bridge: detection, hot plug, the mode and the bus format, all
 * from the client's capabilities. It knows nothing of the CRTC that feeds it.
 */

#include <linux/devm-helpers.h>
#include <linux/media-bus-format.h>
#include <linux/slab.h>

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_modes.h>
#include <drm/drm_probe_helper.h>

#include "mddi_bridge.h"

/*
 * The link has no blanking. Totals that are multiples of these make a frame a
 * multiple of 1000 pixels, so that a clock in kHz gives the frame rate exactly.
 */
#define MDDI_HTOTAL_STEP	40
#define MDDI_VTOTAL_STEP	25

static struct mddi_bridge *to_mddi_bridge(struct drm_bridge *base)
{
	return container_of(base, struct mddi_bridge, base);
}

/* Returns whether there is a client that DRM can draw on. */
static bool mddi_bridge_get_caps(struct drm_bridge *base, struct mddi_caps *caps)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);

	guard(mutex)(&bridge->lock);

	*caps = bridge->info.caps;

	return bridge->info.connected && caps->rgb_bits;
}

static unsigned int mddi_caps_bpc(const struct mddi_caps *caps)
{
	return min(FIELD_GET(MDDI_FORMAT_GREEN, caps->rgb_bits), 8);
}

/* The narrowest parallel bus that loses nothing on this client */
static u32 mddi_caps_bus_format(const struct mddi_caps *caps)
{
	unsigned int red_blue = max(FIELD_GET(MDDI_FORMAT_RED, caps->rgb_bits),
				    FIELD_GET(MDDI_FORMAT_BLUE, caps->rgb_bits));

	if (!caps->rgb_bits || max(red_blue, mddi_caps_bpc(caps)) > 6)
		return MEDIA_BUS_FMT_RGB888_1X24;

	return red_blue > 5 ? MEDIA_BUS_FMT_RGB666_1X18 : MEDIA_BUS_FMT_RGB565_1X16;
}

static int mddi_bridge_attach(struct drm_bridge *base, enum drm_bridge_attach_flags flags)
{
	return flags & DRM_BRIDGE_ATTACH_NO_CONNECTOR ? 0 : -EINVAL;
}

static enum drm_connector_status mddi_bridge_detect(struct drm_bridge *base)
{
	struct mddi_caps caps;

	return mddi_bridge_get_caps(base, &caps) ? connector_status_connected :
						   connector_status_disconnected;
}

static int mddi_bridge_get_modes(struct drm_bridge *base, struct drm_connector *connector)
{
	struct drm_display_mode mode = { .type = DRM_MODE_TYPE_DRIVER };
	struct mddi_caps caps;
	u32 bus_format;

	if (!mddi_bridge_get_caps(base, &caps))
		return 0;

	mode.hdisplay = caps.width;
	mode.hsync_start = caps.width;
	mode.hsync_end = caps.width;
	mode.htotal = roundup(caps.width, MDDI_HTOTAL_STEP);
	mode.vdisplay = caps.height;
	mode.vsync_start = caps.height;
	mode.vsync_end = caps.height;
	mode.vtotal = roundup(caps.height, MDDI_VTOTAL_STEP);
	mode.clock = mode.htotal * mode.vtotal / 1000 * caps.frame_rate;

	bus_format = mddi_caps_bus_format(&caps);
	connector->display_info.bpc = mddi_caps_bpc(&caps);
	if (drm_display_info_set_bus_formats(&connector->display_info, &bus_format, 1))
		return 0;

	return drm_connector_helper_get_modes_fixed(connector, &mode);
}

static enum drm_mode_status mddi_bridge_mode_valid(struct drm_bridge *base,
						   const struct drm_display_info *info,
						   const struct drm_display_mode *mode)
{
	int refresh = drm_mode_vrefresh(mode);
	struct mddi_caps caps;

	if (mode->flags & DRM_MODE_FLAG_INTERLACE)
		return MODE_NO_INTERLACE;
	if (mode->flags & DRM_MODE_FLAG_DBLSCAN)
		return MODE_NO_DBLESCAN;
	if (refresh < 1)
		return MODE_CLOCK_LOW;

	/* Restoring a mode must not fail because the client is away. */
	if (!mddi_bridge_get_caps(base, &caps))
		return MODE_OK;

	if (mode->hdisplay != caps.width || mode->vdisplay != caps.height)
		return MODE_ONE_SIZE;

	return refresh > caps.frame_rate ? MODE_CLOCK_HIGH : MODE_OK;
}

static u32 *mddi_bridge_get_input_bus_fmts(struct drm_bridge *base,
					   struct drm_bridge_state *bridge_state,
					   struct drm_crtc_state *crtc_state,
					   struct drm_connector_state *conn_state,
					   u32 output_fmt, unsigned int *num_input_fmts)
{
	struct mddi_caps caps;
	u32 format;

	mddi_bridge_get_caps(base, &caps);
	format = mddi_caps_bus_format(&caps);
	*num_input_fmts = 1;

	return kmemdup(&format, sizeof(format), GFP_KERNEL);
}

static void mddi_bridge_hpd_enable(struct drm_bridge *base)
{
	WRITE_ONCE(to_mddi_bridge(base)->hpd_enabled, true);
}

static void mddi_bridge_hpd_disable(struct drm_bridge *base)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);

	guard(mutex)(&bridge->hpd_lock);
	WRITE_ONCE(bridge->hpd_enabled, false);
}

static const struct drm_bridge_funcs mddi_bridge_funcs = {
	.attach = mddi_bridge_attach,
	.detect = mddi_bridge_detect,
	.get_modes = mddi_bridge_get_modes,
	.mode_valid = mddi_bridge_mode_valid,
	.hpd_enable = mddi_bridge_hpd_enable,
	.hpd_disable = mddi_bridge_hpd_disable,
	.atomic_get_input_bus_fmts = mddi_bridge_get_input_bus_fmts,
	.atomic_duplicate_state = drm_atomic_helper_bridge_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_bridge_destroy_state,
	.atomic_reset = drm_atomic_helper_bridge_reset,
};

/* Returns whether the connector's link-status property has changed. */
static bool mddi_bridge_set_link_status(struct mddi_bridge *bridge, bool failed)
{
	enum drm_link_status status = failed ? DRM_LINK_STATUS_BAD : DRM_LINK_STATUS_GOOD;
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	struct drm_device *drm;
	bool changed = false;

	guard(mutex)(&bridge->hpd_lock);

	if (!READ_ONCE(bridge->hpd_enabled))
		return false;

	drm = bridge->base.dev;
	drm_modeset_lock(&drm->mode_config.connection_mutex, NULL);
	drm_connector_list_iter_begin(drm, &iter);
	drm_for_each_connector_iter(connector, &iter) {
		if (drm_connector_has_possible_encoder(connector, bridge->base.encoder)) {
			changed |= connector->state->link_status != status;
			connector->state->link_status = status;
		}
	}
	drm_connector_list_iter_end(&iter);
	drm_modeset_unlock(&drm->mode_config.connection_mutex);

	return changed;
}

static void mddi_bridge_hotplug_work(struct work_struct *work)
{
	struct mddi_bridge *bridge = container_of(work, struct mddi_bridge, hotplug_work);
	bool changed, failed;

	scoped_guard(mutex, &bridge->lock) {
		changed = bridge->changed;
		failed = bridge->info.failed;
		bridge->changed = false;
	}

	/* A modeset makes the status good, so each failed retry must report it again. */
	if (mddi_bridge_set_link_status(bridge, failed) || changed)
		drm_bridge_hpd_notify(&bridge->base, mddi_bridge_detect(&bridge->base));
}

static void mddi_bridge_update(struct mddi_bridge *bridge)
{
	guard(mutex)(&bridge->lock);

	mddi_get_info(bridge->mdev, &bridge->info);
	bridge->changed = true;
	if (bridge->info.connected && !bridge->info.caps.rgb_bits)
		dev_err(&bridge->mdev->dev, "no display: the client takes no RGB pixels\n");
}

static int mddi_bridge_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	struct mddi_bridge *bridge = container_of(nb, struct mddi_bridge, notifier);

	if (event == MDDI_EVENT_CHANGED)
		mddi_bridge_update(bridge);
	if (event != MDDI_EVENT_READY)
		queue_work(system_freezable_wq, &bridge->hotplug_work);

	return NOTIFY_OK;
}

/* @bridge must live as long as a DRM device that it is attached to. */
int devm_mddi_bridge_init(struct mddi_bridge *bridge, struct mddi_device *mdev)
{
	struct device *dev = &mdev->dev;
	int ret;

	bridge->base.funcs = &mddi_bridge_funcs;
	bridge->base.ops = DRM_BRIDGE_OP_DETECT | DRM_BRIDGE_OP_HPD | DRM_BRIDGE_OP_MODES;
	/* DRM has no type for MDDI; this one also means a serial link to a built-in panel. */
	bridge->base.type = DRM_MODE_CONNECTOR_DSI;
	bridge->base.of_node = dev_of_node(mdev->dma_dev);
	bridge->mdev = mdev;
	bridge->notifier.notifier_call = mddi_bridge_notify;
	mutex_init(&bridge->hpd_lock);
	mutex_init(&bridge->lock);

	ret = devm_drm_bridge_add(dev, &bridge->base);
	if (ret)
		return ret;

	ret = devm_work_autocancel(dev, &bridge->hotplug_work, mddi_bridge_hotplug_work);
	if (ret)
		return ret;

	ret = devm_mddi_register_notifier(mdev, &bridge->notifier);
	if (ret)
		return ret;

	mddi_bridge_update(bridge);

	return 0;
}
