/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_SHADOW_H
#define _MDDI_SHADOW_H

#include "mddi_painter.h"
#include "mddi_plan.h"

enum mddi_planner_mode {
	MDDI_PLANNER_AUTO,
	MDDI_PLANNER_ON,
	MDDI_PLANNER_OFF,
};

/**
 * struct mddi_shadow - the planner's memory, and when to use it
 * @mode: the user's choice; read and written without a lock
 * @memory_bytes: the size of @frame and @work; the same
 * @frame: the shadow frame, with the data of drawing packets behind it; or NULL
 * @work: the planner's scratch space, while there is a @frame
 * @size: the size that both were made for
 * @format: the wire format whose depth @frame has
 * @plan: the last plan
 * @needed_until: when the link will have been fast enough for a while, in jiffies
 * @useless_plans: plans in a row that saved little
 * @resting: too many did
 * @rest_until: when to try again, in jiffies
 *
 * The rest belongs to the commit that is being flushed.
 */
struct mddi_shadow {
	enum mddi_planner_mode mode;
	size_t memory_bytes;
	struct drm_gem_dma_object *frame;
	void *work;
	struct drm_rect size;
	u16 format;
	struct mddi_plan plan;
	unsigned long needed_until;
	unsigned int useless_plans;
	bool resting;
	unsigned long rest_until;
};

/**
 * struct mddi_commit - a commit that shows a framebuffer
 * @info: the link and the client
 * @wire: the wire format
 * @period_ns: the mode's refresh
 * @frame: what to give the painter
 * @update: how it differs from the last frame
 */
struct mddi_commit {
	struct mddi_info info;
	struct mddi_wire wire;
	u32 period_ns;
	struct mddi_frame frame;
	struct mddi_update update;
};

bool mddi_shadow_may_be_wanted(struct mddi_shadow *shadow, const struct mddi_info *info,
			       u32 period_ns);
bool mddi_shadow_is_wanted(struct mddi_shadow *shadow, const struct mddi_display *display,
			   const struct mddi_commit *commit);
void mddi_shadow_plan(struct mddi_shadow *shadow, struct mddi_painter *painter,
		      const struct mddi_reader *reader, struct mddi_commit *commit);
void mddi_shadow_drop(struct mddi_shadow *shadow);

#endif
