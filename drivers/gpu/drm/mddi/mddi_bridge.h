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
 * @mdev: the display function. The bridge's hooks use it only for a video input,
 *	whose DRM device is unbound first; so they are safe while DRM keeps it.
 * @display: what the device tree says of the client
 * @next: the bridge that follows, or NULL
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
	struct drm_bridge *next;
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
int devm_mddi_bridge_add(struct mddi_bridge *bridge);

#endif
