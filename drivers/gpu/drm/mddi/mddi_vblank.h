/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_VBLANK_H
#define _MDDI_VBLANK_H

#include <linux/hrtimer.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>

struct drm_device;
struct mddi_device;

/**
 * struct mddi_vblank - the source of vertical blanks
 * @tick: called in interrupt context at each one, and now and then twice
 * @timer: makes them, or stands in for a tearing-effect line that is silent
 * @notifier: hears that line
 * @lock: guards the members below
 * @tear_source: the device with that line; NULL without one, and after unbinding
 * @enabled: DRM wants to hear of them
 * @epoch: the time of one of them
 * @period_ns: the time between two
 */
struct mddi_vblank {
	void (*tick)(struct mddi_vblank *vblank);
	struct hrtimer timer;
	struct notifier_block notifier;

	spinlock_t lock;	/* see above */
	struct mddi_device *tear_source;
	bool enabled;
	ktime_t epoch;
	u32 period_ns;
};

int drmm_mddi_vblank_init(struct drm_device *drm, struct mddi_vblank *vblank,
			  void (*tick)(struct mddi_vblank *vblank));
int devm_mddi_vblank_follow_tear(struct mddi_vblank *vblank, struct mddi_device *mdev);
void mddi_vblank_set_period(struct mddi_vblank *vblank, u32 period_ns);
void mddi_vblank_enable(struct mddi_vblank *vblank, bool enable);
ktime_t mddi_vblank_latest(struct mddi_vblank *vblank);

#endif
