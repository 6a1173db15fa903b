// SPDX-License-Identifier: GPL-2.0-only
/*
 * The link as a DRM bridge: detection, hot plug, the modes and the bus format, all
 * from the client's capabilities. It knows nothing of the CRTC that feeds it.
 */

#include <kunit/visibility.h>
#include <linux/export.h>
#include <linux/media-bus-format.h>
#include <linux/of.h>
#include <linux/of_graph.h>
#include <linux/slab.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_drv.h>
#include <drm/drm_panel.h>
#include <drm/drm_print.h>
#include <drm/drm_probe_helper.h>

#include "mddi_bridge.h"

#define MDDI_PORT_INPUT		0
#define MDDI_PORT_OUTPUT	1

static struct mddi_bridge *to_mddi_bridge(struct drm_bridge *base)
{
	return container_of(base, struct mddi_bridge, base);
}

static struct mddi_info mddi_bridge_info(struct drm_bridge *base)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);

	guard(mutex)(&bridge->lock);

	return bridge->info;
}

/* The bits of a component in the best format that the client has */
static unsigned int mddi_caps_bpc(const struct mddi_caps *caps)
{
	struct mddi_wire wire = mddi_wire_best(caps);
	unsigned int first = FIELD_GET(MDDI_FORMAT_RED, wire.format);
	unsigned int second = FIELD_GET(MDDI_FORMAT_GREEN, wire.format);
	unsigned int third = FIELD_GET(MDDI_FORMAT_BLUE, wire.format);

	switch (mddi_wire_kind(wire)) {
	case MDDI_FORMAT_KIND_GREY:
		return FIELD_GET(MDDI_FORMAT_SIZE, wire.format);
	case MDDI_FORMAT_KIND_MAP:
		return DIV_ROUND_UP(FIELD_GET(MDDI_FORMAT_SIZE, wire.format), 3);
	default:
		return max3(first, second, third);
	}
}

/* The narrowest parallel bus that loses nothing on this client */
static u32 mddi_caps_bus_format(const struct mddi_caps *caps)
{
	unsigned int red_blue = max(FIELD_GET(MDDI_FORMAT_RED, caps->rgb_bits),
				    FIELD_GET(MDDI_FORMAT_BLUE, caps->rgb_bits));

	if (!caps->rgb_bits || mddi_caps_bpc(caps) > 6)
		return MEDIA_BUS_FMT_RGB888_1X24;

	return red_blue > 5 ? MEDIA_BUS_FMT_RGB666_1X18 : MEDIA_BUS_FMT_RGB565_1X16;
}

static void mddi_bridge_stop_hotplug(void *drm)
{
	drm_kms_helper_poll_fini(drm);
	drm_dev_put(drm);
}

static int mddi_bridge_attach(struct drm_bridge *base, struct drm_encoder *encoder,
			      enum drm_bridge_attach_flags flags)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);
	struct drm_connector *connector;
	int ret;

	/* Nothing else keeps another driver from using a bridge that is gone. */
	if (bridge->display.video_input &&
	    !device_link_add(base->dev->dev, &bridge->mdev->dev, DL_FLAG_AUTOPROBE_CONSUMER))
		return -EINVAL;

	if (base->next_bridge) {
		ret = drm_bridge_attach(encoder, base->next_bridge, base,
					flags | DRM_BRIDGE_ATTACH_NO_CONNECTOR);
		if (ret)
			return ret;
	}

	if (flags & DRM_BRIDGE_ATTACH_NO_CONNECTOR)
		return 0;

	connector = drm_bridge_connector_init(base->dev, encoder);
	if (IS_ERR(connector))
		return PTR_ERR(connector);

	/* PL111 starts hot plug, and does not stop it before it frees this connector. */
	drm_dev_get(base->dev);

	return devm_add_action_or_reset(base->dev->dev, mddi_bridge_stop_hotplug, base->dev) ?:
	       drm_connector_set_orientation_from_panel(connector, bridge->panel.drm);
}

static enum drm_connector_status mddi_bridge_detect(struct drm_bridge *base,
						    struct drm_connector *connector)
{
	return mddi_bridge_info(base).connected ? connector_status_connected :
						  connector_status_disconnected;
}

static int mddi_bridge_get_modes(struct drm_bridge *base, struct drm_connector *connector)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);
	struct mddi_info info = mddi_bridge_info(base);
	u32 bus_format;
	int count, idx;

	if (bridge->panel.drm) {
		if (!drm_bridge_enter(base, &idx))
			return 0;

		count = drm_panel_get_modes(bridge->panel.drm, connector);
		drm_bridge_exit(idx);

		return count;
	}

	if (!info.connected)
		return 0;

	bus_format = mddi_caps_bus_format(&info.caps);
	connector->display_info.bpc = mddi_caps_bpc(&info.caps);
	if (drm_display_info_set_bus_formats(&connector->display_info, &bus_format, 1))
		return 0;

	return mddi_modes_add(connector, &bridge->display, &info);
}

static enum drm_mode_status mddi_bridge_mode_valid(struct drm_bridge *base,
						   const struct drm_display_info *unused,
						   const struct drm_display_mode *mode)
{
	struct mddi_info info = mddi_bridge_info(base);

	return mddi_mode_check(mode, &to_mddi_bridge(base)->display, &info);
}

/* DRM checks only a mode that changes, but the link may have slowed under a CRTC that was off. */
static int mddi_bridge_atomic_check(struct drm_bridge *base, struct drm_bridge_state *bridge_state,
				    struct drm_crtc_state *crtc_state,
				    struct drm_connector_state *conn_state)
{
	struct mddi_info info;

	if (!crtc_state->active || !crtc_state->active_changed)
		return 0;

	info = mddi_bridge_info(base);
	if (mddi_mode_outruns_link(&crtc_state->mode, &to_mddi_bridge(base)->display, &info)) {
		drm_dbg_kms(base->dev, "the link is too slow for the mode\n");
		return -EINVAL;
	}

	return 0;
}

/* Tells the link what a mode needs. That must come before its first frame. */
void mddi_bridge_set_mode(struct mddi_bridge *bridge, const struct drm_display_mode *mode)
{
	struct mddi_info info = mddi_bridge_info(&bridge->base);
	int idx;

	if (!drm_bridge_enter(&bridge->base, &idx))
		return;

	mddi_set_demand(bridge->mdev, mddi_mode_demand(mode, &bridge->display, &info));
	drm_bridge_exit(idx);
}

static void mddi_bridge_atomic_pre_enable(struct drm_bridge *base, struct drm_atomic_commit *state)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);
	int idx;

	if (!bridge->panel.drm || !drm_bridge_enter(base, &idx))
		return;

	drm_panel_prepare(bridge->panel.drm);
	drm_bridge_exit(idx);
}

static void mddi_bridge_atomic_enable(struct drm_bridge *base, struct drm_atomic_commit *state)
{
	struct drm_crtc *crtc = drm_atomic_get_new_crtc_for_encoder(state, base->encoder);
	struct drm_display_mode *mode = &drm_atomic_get_new_crtc_state(state, crtc)->adjusted_mode;
	struct mddi_bridge *bridge = to_mddi_bridge(base);
	int idx;

	if (bridge->display.video_input)
		mddi_bridge_set_mode(bridge, mode);

	if (!drm_bridge_enter(base, &idx))
		return;

	if (bridge->display.video_input)
		mddi_relay_start(&bridge->relay, mode->hdisplay, mode->vdisplay);
	mddi_panel_want(&bridge->panel, true);
	drm_bridge_exit(idx);
}

static void mddi_bridge_atomic_disable(struct drm_bridge *base, struct drm_atomic_commit *state)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);
	int idx;

	if (!drm_bridge_enter(base, &idx))
		return;

	mddi_panel_want(&bridge->panel, false);
	if (bridge->display.video_input)
		mddi_relay_stop(&bridge->relay);
	drm_bridge_exit(idx);
}

static void mddi_bridge_atomic_post_disable(struct drm_bridge *base,
					    struct drm_atomic_commit *state)
{
	struct mddi_bridge *bridge = to_mddi_bridge(base);
	int idx;

	if (!bridge->panel.drm || !drm_bridge_enter(base, &idx))
		return;

	drm_panel_unprepare(bridge->panel.drm);
	drm_bridge_exit(idx);
}

static u32 *mddi_bridge_get_input_bus_fmts(struct drm_bridge *base,
					   struct drm_bridge_state *bridge_state,
					   struct drm_crtc_state *crtc_state,
					   struct drm_connector_state *conn_state,
					   u32 output_fmt, unsigned int *num_input_fmts)
{
	struct mddi_info info = mddi_bridge_info(base);
	u32 format = mddi_caps_bus_format(&info.caps);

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
	.atomic_check = mddi_bridge_atomic_check,
	.atomic_pre_enable = mddi_bridge_atomic_pre_enable,
	.atomic_enable = mddi_bridge_atomic_enable,
	.atomic_disable = mddi_bridge_atomic_disable,
	.atomic_post_disable = mddi_bridge_atomic_post_disable,
	.atomic_get_input_bus_fmts = mddi_bridge_get_input_bus_fmts,
	.atomic_create_state = drm_atomic_helper_bridge_create_state,
	.atomic_duplicate_state = drm_atomic_helper_bridge_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_bridge_destroy_state,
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
		drm_bridge_hpd_notify(&bridge->base, mddi_bridge_detect(&bridge->base, NULL));
}

static void mddi_bridge_update(struct mddi_bridge *bridge, bool changed)
{
	guard(mutex)(&bridge->lock);

	mddi_get_info(bridge->mdev, &bridge->info);
	bridge->changed |= changed;
}

static int mddi_bridge_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	struct mddi_bridge *bridge = container_of(nb, struct mddi_bridge, notifier);
	/* Only where every frame must get through can the rate take a mode away. */
	bool changed = event == MDDI_EVENT_CHANGED ||
		       (event == MDDI_EVENT_RATE && mddi_needs_every_frame(&bridge->display));

	mddi_bridge_update(bridge, changed);
	if (changed || event == MDDI_EVENT_FAILED)
		queue_work(system_freezable_wq, &bridge->hotplug_work);

	return NOTIFY_OK;
}

static bool mddi_port_is_connected(struct mddi_device *mdev, unsigned int port)
{
	struct device_node *endpoint __free(device_node) =
		of_graph_get_endpoint_by_regs(mdev->dev.of_node, port, -1);

	return endpoint;
}

static int mddi_bridge_find_next(struct mddi_bridge *bridge)
{
	struct device *dev = &bridge->mdev->dev;
	struct drm_panel *panel;

	if (!mddi_port_is_connected(bridge->mdev, MDDI_PORT_OUTPUT))
		return 0;

	struct device_node *remote __free(device_node) =
		of_graph_get_remote_node(dev->of_node, MDDI_PORT_OUTPUT, 0);

	if (!remote)
		return dev_err_probe(dev, -ENODEV, "cannot get the panel of port@1\n");

	panel = of_drm_find_panel(remote);
	if (IS_ERR(panel)) {
		bridge->base.next_bridge = of_drm_find_and_get_bridge(remote);
		if (!bridge->base.next_bridge)
			return dev_err_probe(dev, -EPROBE_DEFER,
					     "cannot get the panel of port@1\n");

		return 0;
	}

	if (panel->connector_type != DRM_MODE_CONNECTOR_Unknown)
		bridge->base.type = panel->connector_type;
	bridge->base.interlace_allowed = false;

	return devm_mddi_panel_init(&bridge->panel, dev, panel);
}

/* The part that needs only the device tree */
struct mddi_bridge *devm_mddi_bridge_alloc(struct mddi_device *mdev)
{
	struct device *dev = &mdev->dev;
	struct mddi_bridge *bridge;
	int ret;

	bridge = devm_drm_bridge_alloc(dev, struct mddi_bridge, base, &mddi_bridge_funcs);
	if (IS_ERR(bridge))
		return bridge;

	bridge->base.ops = DRM_BRIDGE_OP_DETECT | DRM_BRIDGE_OP_HPD | DRM_BRIDGE_OP_MODES;
	/* DRM has no type for MDDI; this one also means a serial link to a built-in panel. */
	bridge->base.type = DRM_MODE_CONNECTOR_DSI;
	bridge->base.of_node = dev->of_node;
	bridge->base.interlace_allowed = true;
	bridge->mdev = mdev;
	bridge->notifier.notifier_call = mddi_bridge_notify;
	bridge->display = (struct mddi_display) {
		.stereo = of_property_read_bool(dev->of_node, "stereo"),
		.no_frame_memory = of_property_read_bool(dev->of_node, "no-frame-memory"),
		.tearing_effect = of_property_read_bool(dev->of_node, "tearing-effect"),
		.video_input = mddi_port_is_connected(mdev, MDDI_PORT_INPUT),
	};
	INIT_WORK(&bridge->hotplug_work, mddi_bridge_hotplug_work);
	disable_work(&bridge->hotplug_work);
	mutex_init(&bridge->hpd_lock);
	mutex_init(&bridge->lock);

	ret = mddi_bridge_find_next(bridge);

	return ret ? ERR_PTR(ret) : bridge;
}
EXPORT_SYMBOL_IF_KUNIT(devm_mddi_bridge_alloc);

int devm_mddi_bridge_follow_link(struct mddi_bridge *bridge)
{
	struct mddi_device *mdev = bridge->mdev;
	int ret;

	if (bridge->display.video_input) {
		ret = devm_mddi_relay_init(&bridge->relay, mdev);
		if (ret)
			return ret;
	}

	ret = devm_mddi_register_notifier(mdev, &bridge->notifier);
	if (ret)
		return ret;

	mddi_bridge_update(bridge, false);

	return 0;
}

static void mddi_bridge_remove(void *data)
{
	struct mddi_bridge *bridge = data;

	disable_work_sync(&bridge->hotplug_work);
	drm_bridge_unplug(&bridge->base);
}

/* Lets a DRM driver find the bridge, so all that its hooks use must be ready. */
int devm_mddi_bridge_add(struct mddi_bridge *bridge)
{
	drm_bridge_add(&bridge->base);
	enable_and_queue_work(system_freezable_wq, &bridge->hotplug_work);

	return devm_add_action_or_reset(&bridge->mdev->dev, mddi_bridge_remove, bridge);
}
EXPORT_SYMBOL_IF_KUNIT(devm_mddi_bridge_add);
