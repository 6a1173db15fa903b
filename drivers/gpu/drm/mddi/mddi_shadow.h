/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_SHADOW_H
#define _MDDI_SHADOW_H

#include <linux/mutex.h>
#include <linux/workqueue.h>

#include "mddi_painter.h"
#include "mddi_plan.h"

enum mddi_planner_mode {
	MDDI_PLANNER_AUTO,
	MDDI_PLANNER_ON,
	MDDI_PLANNER_OFF,
};

/**
 * struct mddi_shadow - the planner's memory, and when to use it
 * @painter: sends the frames
 * @tidy_work: frees @data and @frame when their time has come
 * @mode: the user's choice; read and written without a lock
 * @memory_bytes: all that is allocated now; read without a lock
 * @peak_bytes: the most that has been since @frame was made; the same
 * @lock: guards the members below. A commit holds it until the painter has its frame.
 * @frame: the shadow frame, or NULL
 * @plain: the committed framebuffer that @frame stands in for. The atomic state keeps
 *	its buffers alive until the next commit has replaced it.
 * @size: the size of @frame
 * @format: the wire format whose depth @frame has
 * @plan: the last plan
 * @data: the pages with the data of its packets, while the link may read them; or NULL
 * @data_dma: their DMA address
 * @data_size: their size
 * @backlog: an update that the link was too slow for may still be on its way
 * @needed_until: when the link will have been fast enough for a while, in jiffies
 * @useless_plans: plans in a row that saved little
 * @resting: too many did
 * @rest_until: when to try again, in jiffies
 */
struct mddi_shadow {
	struct mddi_painter *painter;
	struct delayed_work tidy_work;
	enum mddi_planner_mode mode;
	size_t memory_bytes;
	size_t peak_bytes;

	struct mutex lock;	/* see above */
	struct drm_gem_dma_object *frame;
	struct mddi_frame plain;
	struct drm_rect size;
	u16 format;
	struct mddi_plan plan;
	void *data;
	dma_addr_t data_dma;
	size_t data_size;
	bool backlog;
	unsigned long needed_until;
	unsigned int useless_plans;
	bool resting;
	unsigned long rest_until;
};

/**
 * struct mddi_flip - a commit that shows a framebuffer
 * @info: the link and the client
 * @wire: the wire format
 * @period_ns: the mode's refresh
 * @frame: what to give the painter
 * @update: how it differs from the last frame
 */
struct mddi_flip {
	struct mddi_info info;
	struct mddi_wire wire;
	u32 period_ns;
	struct mddi_frame frame;
	struct mddi_update update;
};

int devm_mddi_shadow_init(struct mddi_shadow *shadow, struct mddi_painter *painter);
void mddi_shadow_set_mode(struct mddi_shadow *shadow, enum mddi_planner_mode mode);
bool mddi_shadow_may_be_wanted(struct mddi_shadow *shadow, const struct mddi_info *info,
			       u32 period_ns);
bool mddi_shadow_is_wanted(struct mddi_shadow *shadow, const struct mddi_display *display,
			   const struct mddi_flip *flip);
void mddi_shadow_plan(struct mddi_shadow *shadow, const struct mddi_reader *reader,
		      struct mddi_flip *flip);
void mddi_shadow_drop(struct mddi_shadow *shadow);

#endif
