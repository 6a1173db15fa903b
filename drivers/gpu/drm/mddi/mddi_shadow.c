// SPDX-License-Identifier: GPL-2.0-only
/*
 * The shadow frame, a copy of what the client holds. With it the planner can send
 * drawing packets in place of pixels. That costs CPU time and memory, so it exists
 * only while the link is the bottleneck and the plans pay.
 */

#include <linux/sizes.h>
#include <linux/slab.h>

#include <drm/drm_crtc.h>
#include <drm/drm_gem_dma_helper.h>

#include "mddi_shadow.h"

#define MDDI_DRAW_FEATURES	(MDDI_FEATURE_BLOCK_MOVE | MDDI_FEATURE_AREA_FILL | \
				 MDDI_FEATURE_PATTERN_FILL | MDDI_FEATURE_TRANSPARENCY)

#define MDDI_PLAN_DATA_BYTES	SZ_256K

/* How long the shadow frame is kept after the last update that the link was too slow for */
#define MDDI_KEEP_MS		2000

/* After this many plans in a row that save under an eighth, as with video, take a rest. */
#define MDDI_MAX_USELESS_PLANS	3
#define MDDI_REST_MS		5000

/* The longest wait for the last frame, before going on without a plan */
#define MDDI_PLAN_WAIT_MS	2000

static bool mddi_can_plan(const struct mddi_display *display, const struct mddi_commit *commit)
{
	const struct mddi_caps *caps = &commit->info.caps;

	return commit->info.connected && caps->features & MDDI_DRAW_FEATURES &&
	       !display->no_memory && commit->frame.scan == MDDI_SCAN_WHOLE &&
	       mddi_wire_kind(commit->wire) == MDDI_FORMAT_KIND_RGB &&
	       commit->frame.size.x2 == caps->width && commit->frame.size.y2 == caps->height;
}

static u64 mddi_damage_bits(const struct mddi_commit *commit)
{
	struct mddi_cost cost = mddi_wire_cost(&commit->info, commit->wire);

	return mddi_region_bits(commit->update.damage[0], &cost);
}

static bool mddi_link_is_bottleneck(const struct mddi_commit *commit)
{
	return mddi_link_time_ns(&commit->info, mddi_damage_bits(commit)) > commit->period_ns;
}

/* False if no damage at all could make mddi_shadow_is_wanted() true; needs no commit. */
bool mddi_shadow_may_be_wanted(struct mddi_shadow *shadow, const struct mddi_info *info,
			       u32 period_ns)
{
	u64 frame_bits = (u64)info->caps.width * info->caps.height * 3 * MDDI_MAX_BPC;
	enum mddi_planner_mode mode = READ_ONCE(shadow->mode);

	if (mode == MDDI_PLANNER_OFF || !(info->caps.features & MDDI_DRAW_FEATURES))
		return false;

	return mode == MDDI_PLANNER_ON || READ_ONCE(shadow->memory_bytes) ||
	       mddi_link_time_ns(info, frame_bits) > period_ns;
}

bool mddi_shadow_is_wanted(struct mddi_shadow *shadow, const struct mddi_display *display,
			   const struct mddi_commit *commit)
{
	enum mddi_planner_mode mode = READ_ONCE(shadow->mode);

	if (mode == MDDI_PLANNER_OFF || !mddi_can_plan(display, commit))
		return false;
	if (mode == MDDI_PLANNER_ON)
		return true;

	/* A plan cannot follow the client's scan. */
	if (display->tear_line)
		return false;

	shadow->resting = shadow->resting && time_before(jiffies, shadow->rest_until);
	if (shadow->resting)
		return false;

	if (mddi_link_is_bottleneck(commit)) {
		shadow->needed_until = jiffies + msecs_to_jiffies(MDDI_KEEP_MS);
		return true;
	}

	return shadow->frame && time_before(jiffies, shadow->needed_until);
}

/* The painter keeps its own reference for as long as it reads the frame. */
void mddi_shadow_drop(struct mddi_shadow *shadow)
{
	if (!shadow->frame)
		return;

	drm_gem_object_put(&shadow->frame->base);
	kvfree(shadow->work);
	shadow->frame = NULL;
	shadow->work = NULL;
	WRITE_ONCE(shadow->memory_bytes, 0);
}

static size_t mddi_shadow_bytes(const struct mddi_shadow *shadow)
{
	return (size_t)shadow->size.x2 * shadow->size.y2 * sizeof(u32);
}

static bool mddi_shadow_alloc(struct mddi_shadow *shadow, struct drm_device *drm,
			      const struct drm_rect *size)
{
	size_t work_bytes = mddi_plan_work_size(size->x2, size->y2);
	struct drm_gem_dma_object *frame;

	shadow->size = *size;
	frame = drm_gem_dma_create(drm, mddi_shadow_bytes(shadow) + MDDI_PLAN_DATA_BYTES);
	if (IS_ERR(frame))
		return false;

	shadow->frame = frame;
	shadow->useless_plans = 0;
	WRITE_ONCE(shadow->memory_bytes, frame->base.size + work_bytes);
	shadow->work = kvmalloc(work_bytes, GFP_KERNEL | __GFP_NOWARN);
	if (!shadow->work)
		mddi_shadow_drop(shadow);

	return shadow->frame;
}

static void mddi_shadow_copy(struct mddi_shadow *shadow, const struct mddi_reader *reader,
			     const struct drm_rect *rect, u32 mark)
{
	unsigned int x, y, width = drm_rect_width(rect);

	for (y = rect->y1; y < rect->y2; y++) {
		u32 *row = (u32 *)shadow->frame->vaddr + (size_t)y * shadow->size.x2 + rect->x1;

		mddi_reader_read(reader, rect->x1, y, width, row);
		for (x = 0; mark && x < width; x++)
			row[x] |= mark;
		cond_resched();
	}
}

static void mddi_shadow_make_plan(struct mddi_shadow *shadow, const struct mddi_reader *reader,
				  struct mddi_commit *commit)
{
	const struct mddi_plan_input in = {
		.info = &commit->info,
		.format = commit->wire.format,
		.width = shadow->size.x2,
		.height = shadow->size.y2,
		.shadow = shadow->frame->vaddr,
		.damage = commit->update.damage[0],
		.read_row = mddi_reader_read,
		.context = reader,
		.max_packet_bytes = commit->info.max_packet_bytes,
		.data = shadow->frame->vaddr + mddi_shadow_bytes(shadow),
		.data_dma = shadow->frame->dma_addr + mddi_shadow_bytes(shadow),
		.data_size = MDDI_PLAN_DATA_BYTES,
		.work = shadow->work,
	};

	mddi_plan_update(&in, &shadow->plan);

	if (mddi_link_is_bottleneck(commit)) {
		if ((u64)shadow->plan.bytes * BITS_PER_BYTE < mddi_damage_bits(commit) / 8 * 7)
			shadow->useless_plans = 0;
		else
			shadow->resting = ++shadow->useless_plans >= MDDI_MAX_USELESS_PLANS;
		shadow->rest_until = jiffies + msecs_to_jiffies(MDDI_REST_MS);
	}

	commit->update.plan = &shadow->plan;
	commit->update.damage[0] = &shadow->plan.video;
}

/*
 * Brings the shadow frame up to date, and makes @commit send from it: the owner of
 * the framebuffer may draw again before the pixels have gone. Leaves @commit as it
 * is if there is no memory.
 */
void mddi_shadow_plan(struct mddi_shadow *shadow, struct mddi_painter *painter,
		      const struct mddi_reader *reader, struct mddi_commit *commit)
{
	const struct mddi_region *damage = commit->update.damage[0];
	struct mddi_frame *frame = &commit->frame;
	bool fresh = !shadow->frame;
	unsigned int i;

	if (fresh && !mddi_shadow_alloc(shadow, painter->crtc->dev, &frame->size))
		return;

	shadow->format = commit->wire.format;

	/* Outside the damage, the framebuffer may hold pixels that nobody has reported. */
	if (fresh && !(damage->count && drm_rect_equals(&damage->rects[0], &frame->size)))
		mddi_shadow_copy(shadow, reader, &frame->size, MDDI_SHADOW_UNSURE);

	/* The shadow is what the client holds only when all has been confirmed. */
	if (!fresh && mddi_painter_wait_idle(painter, MDDI_PLAN_WAIT_MS))
		mddi_shadow_make_plan(shadow, reader, commit);
	else
		for (i = 0; i < damage->count; i++)
			mddi_shadow_copy(shadow, reader, &damage->rects[i], 0);

	frame->buffers.pixels = shadow->frame;
	frame->image = (struct mddi_image) {
		.source = MDDI_SOURCE_XRGB8888,
		.addr = shadow->frame->dma_addr,
		.pitch = shadow->size.x2 * sizeof(u32),
	};
}
