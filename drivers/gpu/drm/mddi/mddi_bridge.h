/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_BRIDGE_H
#define _MDDI_BRIDGE_H

#include <linux/mddi/mddi.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/workqueue.h>

#include <drm/drm_bridge.h>

#include "mddi_modes.h"
#include "mddi_panel.h"
#include "mddi_relay.h"

/**
 * struct mddi_bridge - an MDDI link as a DRM bridge
 * @base: the DRM bridge
 * @mdev: the display function. Like @panel and @relay, it is gone once @base is unplugged.
 * @display: what the device tree says of the client
 * @panel: the panel that follows, if any
 * @relay: carries the video input, if there is one
 * @notifier: hears the link's events
 * @hotplug_work: tells DRM of them, which may wait for the link
 * @hpd_lock: guards @hpd_enabled, and is held while the connector is touched
 * @hpd_enabled: DRM listens, so the connector exists
 * @lock: guards the members below
 * @changed: DRM has not yet heard of @info
 * @info: the link and the client
 */
struct mddi_bridge {
	struct drm_bridge base;
	struct mddi_device *mdev;
	struct mddi_display display;
	struct mddi_panel panel;
	struct mddi_relay relay;
	struct notifier_block notifier;
	struct work_struct hotplug_work;
	struct mutex hpd_lock;	/* see above */
	bool hpd_enabled;
	struct mutex lock;	/* see above */
	bool changed;
	struct mddi_info info;
};

struct mddi_bridge *devm_mddi_bridge_alloc(struct mddi_device *mdev);
int devm_mddi_bridge_follow_link(struct mddi_bridge *bridge);
int devm_mddi_bridge_add(struct mddi_bridge *bridge);
void mddi_bridge_set_mode(struct mddi_bridge *bridge, const struct drm_display_mode *mode);

#endif
