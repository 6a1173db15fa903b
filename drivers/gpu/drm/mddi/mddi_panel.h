/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_PANEL_H
#define _MDDI_PANEL_H

#include <linux/mddi/mddi.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/workqueue.h>

struct drm_panel;

/**
 * struct mddi_panel - the panel behind the client
 * @drm: the panel, or NULL
 * @wait_shown: waits, for a limited time, until the client has its picture
 * @context: for @wait_shown
 * @notifier: hears the link's events
 * @light_work: calls @wait_shown, and then ends @dark
 * @lock: guards the members below, and the enabling of @drm
 * @wanted: DRM has enabled the bridge
 * @dark: the client has no picture
 * @repainting: it is being given one
 * @waited_for: @light_work began after that repaint did
 */
struct mddi_panel {
	struct drm_panel *drm;
	void (*wait_shown)(void *context);
	void *context;
	struct notifier_block notifier;
	struct work_struct light_work;

	struct mutex lock;	/* see above */
	bool wanted;
	bool dark;
	bool repainting;
	bool waited_for;
};

int devm_mddi_panel_init(struct mddi_panel *panel, struct device *dev, struct drm_panel *drm);
int devm_mddi_panel_follow_link(struct mddi_panel *panel, struct mddi_device *mdev,
				void (*wait_shown)(void *context), void *context);
void mddi_panel_want(struct mddi_panel *panel, bool wanted);

#endif
