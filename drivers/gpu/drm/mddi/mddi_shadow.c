// SPDX-License-Identifier: GPL-2.0-only
/*
 * The shadow frame, a copy of what the client holds. With it the planner can send
 * drawing packets in place of pixels. That costs CPU time and memory, so it exists
 * only while the link is the bottleneck and the plans pay.
 *
 * A plan borrows one block of pages for its work and its data. Those without data go
 * back at once, and the others when the link has sent them.
 */

#include <linux/dma-mapping.h>
#include <linux/gfp.h>
#include <linux/sizes.h>

#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_managed.h>

#include "mddi_shadow.h"

#define MDDI_DRAW_FEATURES	(MDDI_FEATURE_BLOCK_MOVE | MDDI_FEATURE_AREA_FILL | \
				 MDDI_FEATURE_PATTERN_FILL | MDDI_FEATURE_TRANSPARENCY)

/* The block for a plan, unless the screen is so large that the work needs more */
#define MDDI_PLAN_BLOCK_BYTES	(48 * SZ_1K)

/* How often to look whether the painter is done with memory that is due to be freed */
#define MDDI_TIDY_MS		50

/* How long the shadow frame is kept after the last update that the link was too slow for */
#define MDDI_KEEP_MS		2000

/* After this many plans in a row that save under an eighth, as with video, take a rest. */
#define MDDI_MAX_USELESS_PLANS	3
#define MDDI_REST_MS		5000

/* The longest wait for the last frame, before going on without a plan */
#define MDDI_PLAN_WAIT_MS	2000

static bool mddi_can_plan(const struct mddi_display *display, const struct mddi_flip *flip)
{
	const struct mddi_caps *caps = &flip->info.caps;

	return flip->info.connected && caps->features & MDDI_DRAW_FEATURES &&
	       !display->no_frame_memory && flip->frame.scan == MDDI_SCAN_WHOLE &&
	       mddi_wire_kind(flip->wire) == MDDI_FORMAT_KIND_RGB &&
	       flip->frame.size.x2 == caps->width && flip->frame.size.y2 == caps->height;
}

static u64 mddi_damage_bits(const struct mddi_flip *flip)
{
	struct mddi_cost cost = mddi_wire_cost(&flip->info, flip->wire);

	return mddi_region_bits(flip->update.damage[0], &cost);
}

static bool mddi_link_is_bottleneck(const struct mddi_flip *flip)
{
	return mddi_link_time_ns(&flip->info, mddi_damage_bits(flip)) > flip->period_ns;
}

/* False if no damage at all could make mddi_shadow_is_wanted() true; needs no flip. */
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
			   const struct mddi_flip *flip)
{
	enum mddi_planner_mode mode = READ_ONCE(shadow->mode);

	if (mode == MDDI_PLANNER_OFF || !mddi_can_plan(display, flip))
		return false;
	if (mode == MDDI_PLANNER_ON)
		return true;

	/* A plan cannot follow the client's scan. */
	if (display->tearing_effect)
		return false;

	shadow->resting = shadow->resting && time_before(jiffies, shadow->rest_until);
	if (shadow->resting)
		return false;

	return mddi_link_is_bottleneck(flip) ||
	       (shadow->frame && (shadow->backlog || time_before(jiffies, shadow->needed_until)));
}

static struct device *mddi_shadow_dma_dev(const struct mddi_shadow *shadow)
{
	return shadow->painter->crtc->dev->dev;
}

static void mddi_shadow_count(struct mddi_shadow *shadow, ssize_t bytes)
{
	WRITE_ONCE(shadow->memory_bytes, shadow->memory_bytes + bytes);
	WRITE_ONCE(shadow->peak_bytes, max(shadow->peak_bytes, shadow->memory_bytes));
}

static ssize_t mddi_frame_bytes(const struct drm_gem_dma_object *frame)
{
	return sizeof(*frame) + frame->base.size;
}

/* The painter keeps its own reference for as long as it reads the frame. */
void mddi_shadow_drop(struct mddi_shadow *shadow)
{
	if (!shadow->frame)
		return;

	mddi_shadow_count(shadow, -mddi_frame_bytes(shadow->frame));
	drm_gem_object_put(&shadow->frame->base);
	shadow->frame = NULL;
}

static bool mddi_shadow_alloc(struct mddi_shadow *shadow, const struct drm_rect *size)
{
	struct drm_gem_dma_object *frame;

	frame = drm_gem_dma_create(shadow->painter->crtc->dev,
				   (size_t)size->x2 * size->y2 * sizeof(u32));
	if (IS_ERR(frame))
		return false;

	shadow->frame = frame;
	shadow->size = *size;
	shadow->useless_plans = 0;
	shadow->backlog = false;
	shadow->needed_until = jiffies;
	WRITE_ONCE(shadow->peak_bytes, 0);
	mddi_shadow_count(shadow, mddi_frame_bytes(frame));

	return true;
}

static void mddi_shadow_free_pages(struct mddi_shadow *shadow, void *start, size_t size)
{
	free_pages_exact(start, size);
	mddi_shadow_count(shadow, -size);
}

static void mddi_shadow_free_data(struct mddi_shadow *shadow)
{
	if (!shadow->data)
		return;

	dma_unmap_single(mddi_shadow_dma_dev(shadow), shadow->data_dma, shadow->data_size,
			 DMA_TO_DEVICE);
	mddi_shadow_free_pages(shadow, shadow->data, shadow->data_size);
	shadow->data = NULL;
}

/* Gives the link the pages of @block that hold the plan's data, and frees the others. */
static bool mddi_shadow_keep_data(struct mddi_shadow *shadow, void *block, size_t size)
{
	struct device *dev = mddi_shadow_dma_dev(shadow);
	struct mddi_plan *plan = &shadow->plan;
	size_t kept = PAGE_ALIGN(plan->data_bytes);
	unsigned int i;

	mddi_shadow_free_pages(shadow, block + kept, size - kept);
	if (!kept)
		return true;

	shadow->data_dma = dma_map_single(dev, block, kept, DMA_TO_DEVICE);
	if (dma_mapping_error(dev, shadow->data_dma)) {
		mddi_shadow_free_pages(shadow, block, kept);
		return false;
	}

	shadow->data = block;
	shadow->data_size = kept;
	for (i = 0; i < plan->num_draws; i++) {
		if (plan->draws[i].data_bytes) {
			plan->draws[i].data_vaddr = block + plan->draws[i].data;
			plan->draws[i].data += shadow->data_dma;
		}
	}

	return true;
}

/* Takes at least @least bytes, and sets @size. Scattered memory may have only a small block. */
static void *mddi_shadow_alloc_block(struct mddi_shadow *shadow, size_t least, size_t *size)
{
	void *block;

	*size = PAGE_ALIGN(max_t(size_t, least, MDDI_PLAN_BLOCK_BYTES));
	block = alloc_pages_exact(*size, GFP_KERNEL | __GFP_NOWARN | __GFP_NORETRY);
	if (!block) {
		*size = PAGE_ALIGN(least);
		block = alloc_pages_exact(*size, GFP_KERNEL | __GFP_NOWARN);
	}
	if (block)
		mddi_shadow_count(shadow, *size);

	return block;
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

/* The painter must be idle. Returns false, with the shadow as it was, if there is no memory. */
static bool mddi_shadow_make_plan(struct mddi_shadow *shadow, const struct mddi_reader *reader,
				  struct mddi_flip *flip)
{
	size_t size, work = ALIGN(mddi_plan_work_size(shadow->size.x2, shadow->size.y2),
				  sizeof(u64));
	struct mddi_plan_input in = {
		.info = &flip->info,
		.format = flip->wire.format,
		.width = shadow->size.x2,
		.height = shadow->size.y2,
		.shadow = shadow->frame->vaddr,
		.damage = flip->update.damage[0],
		.read_row = mddi_reader_read,
		.context = reader,
		.max_packet_bytes = flip->info.max_packet_bytes,
	};

	mddi_shadow_free_data(shadow);
	in.data = mddi_shadow_alloc_block(shadow, MDDI_PLAN_SEARCH_BYTES + work, &size);
	if (!in.data)
		return false;

	in.data_size = size - work;
	in.search = in.data;
	in.work = in.data + in.data_size;
	mddi_plan_update(&in, &shadow->plan);

	/* The damage can still go as video. */
	if (!mddi_shadow_keep_data(shadow, in.data, size))
		return true;

	if (mddi_link_is_bottleneck(flip)) {
		if ((u64)shadow->plan.bytes * BITS_PER_BYTE < mddi_damage_bits(flip) / 8 * 7)
			shadow->useless_plans = 0;
		else
			shadow->resting = ++shadow->useless_plans >= MDDI_MAX_USELESS_PLANS;
		shadow->rest_until = jiffies + msecs_to_jiffies(MDDI_REST_MS);
	}

	flip->update.plan = &shadow->plan;
	flip->update.damage[0] = &shadow->plan.video;

	return true;
}

static void mddi_shadow_tidy_in(struct mddi_shadow *shadow, unsigned long delay)
{
	mod_delayed_work(system_dfl_wq, &shadow->tidy_work, delay);
}

/*
 * Brings the shadow frame up to date, and makes @flip send from it: the owner of
 * the framebuffer may draw again before the pixels have gone. Leaves @flip as it
 * is if there is no memory.
 */
void mddi_shadow_plan(struct mddi_shadow *shadow, const struct mddi_reader *reader,
		      struct mddi_flip *flip)
{
	const struct mddi_region *damage = flip->update.damage[0];
	struct mddi_frame *frame = &flip->frame;
	bool slow = mddi_link_is_bottleneck(flip);
	bool fresh = !shadow->frame;
	unsigned int i;

	if (fresh && !mddi_shadow_alloc(shadow, &frame->size))
		return;

	shadow->format = flip->wire.format;
	shadow->plain = *frame;

	/* Outside the damage, the framebuffer may hold pixels that nobody has reported. */
	if (fresh && !(damage->count && drm_rect_equals(&damage->rects[0], &frame->size)))
		mddi_shadow_copy(shadow, reader, &frame->size, MDDI_SHADOW_UNSURE);

	/* The shadow is what the client holds only when all has been confirmed. */
	if (fresh || !mddi_painter_wait_idle(shadow->painter, MDDI_PLAN_WAIT_MS) ||
	    !mddi_shadow_make_plan(shadow, reader, flip))
		for (i = 0; i < damage->count; i++)
			mddi_shadow_copy(shadow, reader, &damage->rects[i], 0);

	frame->buffers.pixels = shadow->frame;
	frame->image = (struct mddi_image) {
		.source = MDDI_SOURCE_XRGB8888,
		.addr = shadow->frame->dma_addr,
		.vaddr = shadow->frame->vaddr,
		.pitch = shadow->size.x2 * sizeof(u32),
	};

	shadow->backlog |= slow;
	mddi_shadow_tidy_in(shadow, msecs_to_jiffies(MDDI_TIDY_MS));
}

static void mddi_shadow_tidy(struct work_struct *work)
{
	struct mddi_shadow *shadow = container_of(work, struct mddi_shadow, tidy_work.work);
	enum mddi_planner_mode mode;
	long keep;

	guard(mutex)(&shadow->lock);

	/* Count from when the video has gone, or a very slow link would never get a plan. */
	if (shadow->backlog) {
		shadow->needed_until = jiffies + msecs_to_jiffies(MDDI_KEEP_MS);
		shadow->backlog = mddi_painter_is_busy(shadow->painter);
	}

	mode = READ_ONCE(shadow->mode);
	keep = mode == MDDI_PLANNER_AUTO ? shadow->needed_until - jiffies : 0;

	if (!mddi_painter_reads_plan(shadow->painter))
		mddi_shadow_free_data(shadow);

	/* A flip without damage sends nothing, and makes repairs read the framebuffer again. */
	if (shadow->frame && mode != MDDI_PLANNER_ON && keep <= 0 &&
	    !mddi_painter_is_busy(shadow->painter)) {
		mddi_painter_flip(shadow->painter, &shadow->plain, &(struct mddi_update) {}, NULL);
		mddi_shadow_drop(shadow);
	}

	/* Not mddi_shadow_tidy_in(), which would put off a change of mode. */
	if (shadow->data || (shadow->frame && mode != MDDI_PLANNER_ON))
		queue_delayed_work(system_dfl_wq, &shadow->tidy_work,
				   shadow->data || shadow->backlog || keep <= 0 ?
				   msecs_to_jiffies(MDDI_TIDY_MS) : keep);
}

void mddi_shadow_set_mode(struct mddi_shadow *shadow, enum mddi_planner_mode mode)
{
	WRITE_ONCE(shadow->mode, mode);
	mddi_shadow_tidy_in(shadow, 0);
}

static void mddi_shadow_stop(void *data)
{
	struct mddi_shadow *shadow = data;

	disable_delayed_work_sync(&shadow->tidy_work);
}

static void mddi_shadow_release(struct drm_device *drm, void *shadow)
{
	mddi_shadow_free_data(shadow);
	mddi_shadow_drop(shadow);
}

int devm_mddi_shadow_init(struct mddi_shadow *shadow, struct mddi_painter *painter)
{
	struct drm_device *drm = painter->crtc->dev;

	shadow->painter = painter;
	INIT_DELAYED_WORK(&shadow->tidy_work, mddi_shadow_tidy);

	return drmm_mutex_init(drm, &shadow->lock) ?:
	       drmm_add_action(drm, mddi_shadow_release, shadow) ?:
	       devm_add_action(&painter->mdev->dev, mddi_shadow_stop, shadow);
}
