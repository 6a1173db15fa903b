// SPDX-License-Identifier: GPL-2.0-only
/*
 * The planner: sends only the part of the damage that differs from the shadow frame.
 */

#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include "mddi_plan.h"

size_t mddi_plan_work_size(unsigned int width, unsigned int height)
{
	return width * sizeof(u32);
}

/* Stores @rect of the new frame, and returns the bounds of what that changed. */
static struct drm_rect mddi_plan_store(const struct mddi_plan_input *in,
				       const struct drm_rect *rect)
{
	struct drm_rect box = { rect->x2, rect->y2, rect->x1, rect->y1 };
	u32 *row = in->work;
	int x, y;

	for (y = rect->y1; y < rect->y2; y++) {
		u32 *old = in->shadow + (size_t)y * in->width;

		in->read_row(in->context, rect->x1, y, drm_rect_width(rect), row + rect->x1);
		for (x = rect->x1; x < rect->x2; x++) {
			if (old[x] == row[x])
				continue;

			old[x] = row[x];
			box.x1 = min(box.x1, x);
			box.x2 = max(box.x2, x + 1);
			box.y1 = min(box.y1, y);
			box.y2 = y + 1;
		}
		cond_resched();
	}

	return box;
}

void mddi_plan_update(const struct mddi_plan_input *in, struct mddi_plan *plan)
{
	struct mddi_cost cost = { mddi_format_bits(in->format), in->info->video_overhead };
	unsigned int i;

	plan->num_draws = 0;
	plan->video.count = 0;
	for (i = 0; i < in->damage->count; i++) {
		struct drm_rect box = mddi_plan_store(in, &in->damage->rects[i]);

		mddi_region_add(&plan->video, &box, &cost);
	}

	mddi_region_simplify(&plan->video, &cost);
	plan->bytes = (mddi_region_bits(&plan->video, &cost) + 7) >> 3;
}
