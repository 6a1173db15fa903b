// SPDX-License-Identifier: GPL-2.0-only
/*
 * Vertical blanks. They lie on a grid of the mode's period, and each edge of a
 * tearing-effect line moves the grid onto itself. So they go on, and nothing waits
 * in vain, while the client is unplugged or unpowered.
 */

#include <linux/math64.h>
#include <linux/mddi/mddi.h>

#include <drm/drm_device.h>
#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "mddi_vblank.h"

/* The timer gives a tearing-effect edge this fraction of a period to come first. */
#define MDDI_TEAR_SLACK_DIV	4

static ktime_t mddi_vblank_before(const struct mddi_vblank *vblank, ktime_t time)
{
	u32 since_ns;

	div_u64_rem(ktime_sub(time, vblank->epoch), vblank->period_ns, &since_ns);

	return ktime_sub_ns(time, since_ns);
}

static void mddi_vblank_arm(struct mddi_vblank *vblank)
{
	ktime_t next = ktime_add_ns(mddi_vblank_before(vblank, ktime_get()), vblank->period_ns);

	if (vblank->tear_source)
		next = ktime_add_ns(next, vblank->period_ns / MDDI_TEAR_SLACK_DIV);

	hrtimer_start(&vblank->timer, next, HRTIMER_MODE_ABS);
}

static void mddi_vblank_happen(struct mddi_vblank *vblank, bool tear)
{
	scoped_guard(spinlock_irqsave, &vblank->lock) {
		if (!vblank->enabled)
			return;

		if (tear)
			vblank->epoch = ktime_get();
		mddi_vblank_arm(vblank);
	}

	vblank->tick(vblank);
}

static enum hrtimer_restart mddi_vblank_timer(struct hrtimer *timer)
{
	mddi_vblank_happen(container_of(timer, struct mddi_vblank, timer), false);

	return HRTIMER_NORESTART;
}

static int mddi_vblank_tear(struct notifier_block *nb, unsigned long action, void *unused)
{
	mddi_vblank_happen(container_of(nb, struct mddi_vblank, notifier), true);

	return NOTIFY_OK;
}

void mddi_vblank_set_period(struct mddi_vblank *vblank, u32 period_ns)
{
	guard(spinlock_irq)(&vblank->lock);

	vblank->epoch = ktime_get();
	vblank->period_ns = period_ns;
}

void mddi_vblank_enable(struct mddi_vblank *vblank, bool enable)
{
	guard(spinlock_irqsave)(&vblank->lock);

	vblank->enabled = enable;
	if (vblank->tear_source)
		mddi_enable_tear(vblank->tear_source, enable);

	/* DRM turns them off from within the timer, which then finds nothing to do. */
	if (enable)
		mddi_vblank_arm(vblank);
	else
		hrtimer_try_to_cancel(&vblank->timer);
}

ktime_t mddi_vblank_latest(struct mddi_vblank *vblank)
{
	guard(spinlock_irqsave)(&vblank->lock);

	return mddi_vblank_before(vblank, ktime_get());
}

static void mddi_vblank_release(struct drm_device *drm, void *data)
{
	struct mddi_vblank *vblank = data;

	mddi_vblank_enable(vblank, false);
	hrtimer_cancel(&vblank->timer);
}

int drmm_mddi_vblank_init(struct drm_device *drm, struct mddi_vblank *vblank,
			  void (*tick)(struct mddi_vblank *vblank))
{
	int ret;

	vblank->tick = tick;
	vblank->period_ns = NSEC_PER_SEC;
	vblank->notifier.notifier_call = mddi_vblank_tear;
	hrtimer_setup(&vblank->timer, mddi_vblank_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	spin_lock_init(&vblank->lock);

	/* The grid keeps the count, so an idle screen needs no interrupt. */
	drm->vblank_disable_immediate = true;
	ret = drm_vblank_init(drm, 1);
	if (ret)
		return ret;

	return drmm_add_action_or_reset(drm, mddi_vblank_release, vblank);
}

static void mddi_vblank_leave_tear(void *data)
{
	struct mddi_vblank *vblank = data;

	guard(spinlock_irq)(&vblank->lock);

	mddi_enable_tear(vblank->tear_source, false);
	vblank->tear_source = NULL;
}

int devm_mddi_vblank_follow_tear(struct mddi_vblank *vblank, struct mddi_device *mdev)
{
	int ret;

	ret = devm_mddi_register_tear_notifier(mdev, &vblank->notifier);
	if (ret)
		return dev_err_probe(&mdev->dev, ret, "the host cannot take tearing-effect\n");

	vblank->tear_source = mdev;

	return devm_add_action_or_reset(&mdev->dev, mddi_vblank_leave_tear, vblank);
}
