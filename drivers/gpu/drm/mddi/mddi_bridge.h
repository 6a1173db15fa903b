/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_BRIDGE_H
#define _MDDI_BRIDGE_H

#include <linux/mddi/mddi.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/workqueue.h>

#include <drm/drm_bridge.h>

/**
 * struct mddi_bridge - an MDDI link as a DRM bridge
 * @base: the DRM bridge
 * @mdev: the display function; only @notifier uses it, so that the bridge's
 *	hooks are safe for as long as DRM keeps it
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
	struct notifier_block notifier;
	struct work_struct hotplug_work;
	struct mutex hpd_lock;	/* see above */
	bool hpd_enabled;
	struct mutex lock;	/* see above */
	bool changed;
	struct mddi_info info;
};

int devm_mddi_bridge_init(struct mddi_bridge *bridge, struct mddi_device *mdev);

#endif
