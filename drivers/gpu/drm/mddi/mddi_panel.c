// SPDX-License-Identifier: GPL-2.0-only
/*
 * The panel behind a client. The client shows noise from power-on until it is painted, and
 * loses power with no commit. So the panel is enabled only while DRM wants that and the
 * client has its picture, which DRM's panel bridge has no way to know.
 */

#include <linux/devm-helpers.h>

#include <drm/drm_panel.h>

#include "mddi_panel.h"

static void mddi_panel_apply(struct mddi_panel *panel)
{
	bool enable = panel->wanted && !panel->dark;

	lockdep_assert_held(&panel->lock);

	if (enable == panel->drm->enabled)
		return;

	if (enable)
		drm_panel_enable(panel->drm);
	else
		drm_panel_disable(panel->drm);
}

void mddi_panel_want(struct mddi_panel *panel, bool wanted)
{
	if (!panel->drm)
		return;

	guard(mutex)(&panel->lock);

	panel->wanted = wanted;
	mddi_panel_apply(panel);
}

static void mddi_panel_light_work(struct work_struct *work)
{
	struct mddi_panel *panel = container_of(work, struct mddi_panel, light_work);

	scoped_guard(mutex, &panel->lock)
		panel->waited_for = panel->repainting;

	panel->wait_shown(panel->context);

	guard(mutex)(&panel->lock);

	if (panel->waited_for) {
		panel->dark = false;
		mddi_panel_apply(panel);
	}
}

static int mddi_panel_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	struct mddi_panel *panel = container_of(nb, struct mddi_panel, notifier);

	if (event != MDDI_EVENT_POWER_OFF && event != MDDI_EVENT_READY)
		return NOTIFY_DONE;

	guard(mutex)(&panel->lock);

	panel->dark = true;
	panel->repainting = event == MDDI_EVENT_READY;
	panel->waited_for = false;
	mddi_panel_apply(panel);
	if (panel->repainting)
		queue_work(system_dfl_long_wq, &panel->light_work);

	return NOTIFY_OK;
}

/* Another driver's CRTC may leave without a last commit. */
static void mddi_panel_put(void *data)
{
	struct drm_panel *drm = data;

	if (drm->enabled)
		drm_panel_disable(drm);
	if (drm->prepared)
		drm_panel_unprepare(drm);
	drm_panel_put(drm);
}

static void mddi_panel_unlink(void *link)
{
	device_link_del(link);
}

/* Takes over the caller's reference to @drm. */
int devm_mddi_panel_init(struct mddi_panel *panel, struct device *dev, struct drm_panel *drm)
{
	struct device_link *sleep_order;
	int ret;

	ret = devm_add_action_or_reset(dev, mddi_panel_put, drm);
	if (ret)
		return ret;

	/*
	 * The link's events reach the panel at any time, so its driver must not leave before
	 * this one, nor sleep before the link.
	 */
	if (!device_link_add(dev, drm->dev, DL_FLAG_AUTOPROBE_CONSUMER))
		return dev_err_probe(dev, -EINVAL, "cannot link to the panel\n");

	sleep_order = device_link_add(dev->parent, drm->dev, DL_FLAG_STATELESS);
	if (!sleep_order)
		return dev_err_probe(dev, -EINVAL, "cannot link to the panel\n");

	panel->drm = drm;
	mutex_init(&panel->lock);

	return devm_add_action_or_reset(dev, mddi_panel_unlink, sleep_order);
}

/* Does nothing on a board without a panel. */
int devm_mddi_panel_follow_link(struct mddi_panel *panel, struct mddi_device *mdev,
				void (*wait_shown)(void *context), void *context)
{
	struct mddi_info info;
	int ret;

	if (!panel->drm)
		return 0;

	panel->wait_shown = wait_shown;
	panel->context = context;
	panel->notifier.notifier_call = mddi_panel_notify;
	/* The repaint must have begun before anything waits for it. */
	panel->notifier.priority = -1;

	ret = devm_work_autocancel(&mdev->dev, &panel->light_work, mddi_panel_light_work) ?:
	      devm_mddi_register_notifier(mdev, &panel->notifier);
	if (ret)
		return ret;

	guard(mutex)(&panel->lock);

	mddi_get_info(mdev, &info);
	panel->dark |= !info.connected || info.failed;

	return 0;
}
