// SPDX-License-Identifier: GPL-2.0-only
/*
 * The painter stands in for scan-out. It keeps the link fed with the pieces of the
 * current frame, and decides when the next frame takes its place.
 *
 * A flip has three steps. It waits in @next for a vertical blank, and until all
 * earlier damage is with the core. It then becomes the current frame, and its
 * pieces queue up behind those still on the wire, so the link never idles. It
 * starts, and its event is sent, when the last of those has completed: the old
 * buffer is free then, since repairs always read the current frame.
 */

#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "mddi_painter.h"
#include "mddi_plan.h"

/* DRM waits 10 s for a flip. On a slower link, unsent damage moves to the new frame. */
#define MDDI_FLIP_WAIT_MS	2000

/* Larger than any mode, so that going to or from it paints everything */
const struct mddi_frame mddi_black_frame = {
	.image.source = MDDI_SOURCE_SOLID,
	.look.max_bpc = MDDI_MAX_BPC,
	.size = { 0, 0, U16_MAX, U16_MAX },
};

void mddi_buffers_get(const struct mddi_buffers *buffers)
{
	if (buffers->pixels)
		drm_gem_object_get(&buffers->pixels->base);
	if (buffers->gamma)
		drm_gem_object_get(&buffers->gamma->base);
}

/* May sleep. */
void mddi_buffers_put(const struct mddi_buffers *buffers)
{
	if (buffers->pixels)
		drm_gem_object_put(&buffers->pixels->base);
	if (buffers->gamma)
		drm_gem_object_put(&buffers->gamma->base);
}

/* Drops a reference in any context. */
static void mddi_painter_retire(struct mddi_painter *painter, struct drm_gem_dma_object *buffer)
{
	if (!buffer || refcount_dec_not_one(&buffer->base.refcount.refcount))
		return;

	painter->retired[painter->num_retired++] = buffer;
	schedule_work(&painter->free_work);
}

static void mddi_painter_retire_all(struct mddi_painter *painter,
				    const struct mddi_buffers *buffers)
{
	mddi_painter_retire(painter, buffers->pixels);
	mddi_painter_retire(painter, buffers->gamma);
}

/* Drops the lock for each buffer. */
static void mddi_painter_free_retired(struct mddi_painter *painter)
{
	while (painter->num_retired) {
		struct drm_gem_dma_object *buffer = painter->retired[--painter->num_retired];

		spin_unlock_irq(&painter->lock);
		drm_gem_object_put(&buffer->base);
		spin_lock_irq(&painter->lock);
	}
}

static void mddi_painter_free_work(struct work_struct *work)
{
	struct mddi_painter *painter = container_of(work, struct mddi_painter, free_work);

	guard(spinlock_irq)(&painter->lock);

	mddi_painter_free_retired(painter);
}

static bool mddi_view_is_dirty(const struct mddi_view *view)
{
	return view->sending.count || view->waiting.count;
}

static bool mddi_painter_is_dirty(const struct mddi_painter *painter)
{
	unsigned int view;

	for (view = 0; view < mddi_scan_views(painter->frame.scan); view++)
		if (mddi_view_is_dirty(&painter->views[view]))
			return true;

	return false;
}

/* Returns a view that has something to send in this refresh, or -1. */
static int mddi_painter_busy_view(const struct mddi_painter *painter)
{
	enum mddi_scan scan = painter->frame.scan;
	unsigned int view;

	if (mddi_scan_takes_turns(scan))
		return mddi_view_is_dirty(&painter->views[painter->turn]) ? painter->turn : -1;

	for (view = 0; view < mddi_scan_views(scan); view++)
		if (mddi_view_is_dirty(&painter->views[view]))
			return view;

	return painter->plan ? 0 : -1;
}

static void mddi_painter_forget(struct mddi_painter *painter)
{
	unsigned int view;

	for (view = 0; view < MDDI_MAX_VIEWS; view++) {
		painter->views[view].sending.count = 0;
		painter->views[view].waiting.count = 0;
	}
	painter->plan = NULL;
}

static void mddi_painter_damage_all(struct mddi_painter *painter)
{
	unsigned int view;

	mddi_painter_forget(painter);
	painter->needs_color_map = mddi_wire_kind(painter->wire) == MDDI_FORMAT_KIND_MAP;
	for (view = 0; view < mddi_scan_views(painter->frame.scan); view++)
		mddi_view_damage(painter, view, painter->frame.size);
}

/* Returns whether the wire format has changed. */
static bool mddi_painter_choose_wire(struct mddi_painter *painter)
{
	struct mddi_look look = painter->frame.look;
	struct mddi_wire old = painter->wire;

	/* A shadow frame has no raw values, whatever its framebuffer had. */
	if (painter->frame.image.source != look.source && look.source != MDDI_SOURCE_RGB565)
		look.source = painter->frame.image.source;

	painter->wire = mddi_wire_choose(&painter->info.caps, look);
	painter->cost = mddi_wire_cost(&painter->info, painter->wire);

	return painter->wire.format != old.format || painter->wire.raw != old.raw;
}

static void mddi_painter_submit(struct mddi_painter *painter)
{
	int view;

	while (!painter->stopped && painter->used_pieces < MDDI_PIECES &&
	       (view = mddi_painter_busy_view(painter)) >= 0) {
		unsigned int index = (painter->first_piece + painter->used_pieces) % MDDI_PIECES;
		struct mddi_piece *piece = &painter->pieces[index];

		if (!mddi_piece_fill(piece, view))
			continue;

		/* Everything is painted again when the link comes back. */
		if (mddi_submit(painter->mdev, &piece->req)) {
			painter->link_down = true;
			mddi_painter_forget(painter);
			break;
		}

		piece->buffers = painter->frame.buffers;
		mddi_buffers_get(&piece->buffers);
		painter->used_pieces++;
	}
}

static void mddi_painter_start_frame(struct mddi_painter *painter)
{
	/* A client without frame memory never lets the painter be idle. */
	if (painter->repeating && !painter->has_next)
		painter->shown = true;

	painter->starting = false;
	if (!painter->event)
		return;

	guard(spinlock)(&painter->crtc->dev->event_lock);
	drm_crtc_send_vblank_event(painter->crtc, painter->event);
	painter->event = NULL;
}

static void mddi_painter_take_next(struct mddi_painter *painter)
{
	const struct mddi_frame *next = &painter->next;
	const struct mddi_plan *plan = painter->next_plan;
	bool all = !drm_rect_equals(&painter->frame.size, &next->size) ||
		   painter->frame.scan != next->scan ||
		   painter->frame.buffers.gamma != next->buffers.gamma;
	unsigned int i, view;

	mddi_painter_retire_all(painter, &painter->frame.buffers);
	painter->frame = *next;
	painter->event = painter->next_event;
	painter->has_next = false;

	/* Old damage could also lie outside the new buffer. */
	if (mddi_painter_choose_wire(painter) || all) {
		mddi_painter_damage_all(painter);
		return;
	}

	/* A plan builds on what the client held when it was made. */
	if (plan && painter->disturbed)
		mddi_damage_draws(painter, plan->draws, plan->num_draws);
	else if (plan && plan->num_draws)
		painter->plan = plan;

	for (view = 0; view < mddi_scan_views(next->scan); view++) {
		const struct mddi_region *damage =
			&painter->next_damage[next->scan == MDDI_SCAN_STEREO ? view : 0];

		for (i = 0; i < damage->count; i++)
			mddi_view_damage(painter, view, damage->rects[i]);
	}
}

static bool mddi_painter_repeats(const struct mddi_painter *painter)
{
	return painter->display->no_frame_memory && painter->frame.paced && !painter->link_down;
}

static void mddi_painter_begin_refresh(struct mddi_painter *painter)
{
	painter->repeating = !painter->has_next && mddi_painter_repeats(painter);
	if (painter->has_next)
		mddi_painter_take_next(painter);
	if (mddi_painter_repeats(painter))
		mddi_painter_damage_all(painter);

	painter->turn = (painter->turn + 1) % mddi_scan_views(painter->frame.scan);
	painter->needs_sync = painter->frame.paced;
	painter->starting = true;
	painter->pieces_ahead = painter->used_pieces;
	painter->due_vblank = drm_crtc_vblank_count(painter->crtc) + 1;
}

static bool mddi_painter_wants_refresh(const struct mddi_painter *painter)
{
	if (painter->has_next || painter->stopped)
		return painter->has_next;

	return mddi_painter_repeats(painter) ||
	       (mddi_scan_takes_turns(painter->frame.scan) && mddi_painter_is_dirty(painter));
}

static bool mddi_painter_may_refresh(const struct mddi_painter *painter)
{
	if (painter->starting || !mddi_painter_wants_refresh(painter))
		return false;

	if (painter->stopped || (painter->has_next && !painter->next.paced))
		return true;

	/* Without vertical blanks, as during a modeset, only a flip goes ahead. */
	if (painter->holds_vblank ? drm_crtc_vblank_count(painter->crtc) < painter->due_vblank :
				    !painter->has_next)
		return false;

	/* Until the last field has gone, a flip may still come for the next turn. */
	if (!painter->has_next && !mddi_painter_repeats(painter) && painter->used_pieces)
		return false;

	return mddi_painter_busy_view(painter) < 0 ||
	       (painter->has_next && time_after(jiffies, painter->next_deadline));
}

static void mddi_painter_hold_vblank(struct mddi_painter *painter, bool hold)
{
	if (hold == painter->holds_vblank)
		return;

	if (hold) {
		painter->holds_vblank = !drm_crtc_vblank_get(painter->crtc);
	} else {
		drm_crtc_vblank_put(painter->crtc);
		painter->holds_vblank = false;
	}
}

/* Does whatever can be done now. */
static void mddi_painter_run(struct mddi_painter *painter)
{
	lockdep_assert_held(&painter->lock);

	for (;;) {
		mddi_painter_submit(painter);
		if (painter->unpainted < 0 && !mddi_painter_is_dirty(painter))
			painter->unpainted = painter->used_pieces;

		if (painter->starting && !painter->pieces_ahead)
			mddi_painter_start_frame(painter);

		if (!mddi_painter_may_refresh(painter))
			break;

		mddi_painter_begin_refresh(painter);
	}

	/* An event carries the latest vertical blank, so they must be counted until then. */
	mddi_painter_hold_vblank(painter, mddi_painter_wants_refresh(painter) || painter->event);

	if (waitqueue_active(&painter->idle_wait))	/* waiters queue under the lock */
		wake_up(&painter->idle_wait);
}

/* Returns the CRC of the frame that is current from this vertical blank on. */
u32 mddi_painter_vblank(struct mddi_painter *painter)
{
	guard(spinlock_irqsave)(&painter->lock);

	mddi_painter_run(painter);

	return painter->frame.crc;
}

static void mddi_piece_complete(struct mddi_request *req, int status)
{
	struct mddi_piece *piece = container_of(req, struct mddi_piece, req);
	struct mddi_painter *painter = piece->painter;

	guard(spinlock_irqsave)(&painter->lock);

	mddi_painter_retire_all(painter, &piece->buffers);

	/* A plan that the link refuses can still go as video. */
	if (status == -EAGAIN ? !mddi_painter_repeats(painter) :
				status == -EINVAL && req->num_draws && req->draws != piece->setup)
		mddi_piece_redo(piece);
	if (status == -ENOLINK)
		painter->link_down = true;
	if (painter->unpainted > 0)
		painter->unpainted = status ? -1 : painter->unpainted - 1;

	painter->first_piece = (painter->first_piece + 1) % MDDI_PIECES;
	painter->used_pieces--;
	if (painter->pieces_ahead)
		painter->pieces_ahead--;

	mddi_painter_run(painter);
}

/**
 * mddi_painter_flip() - show a new frame
 * @painter: the painter
 * @frame: the frame, whose buffers the painter takes references to; or NULL for
 *	the current one again
 * @update: how it differs from the last one
 * @event: to send when the frame starts and the last one's buffer is free
 */
void mddi_painter_flip(struct mddi_painter *painter, const struct mddi_frame *frame,
		       const struct mddi_update *update, struct drm_pending_vblank_event *event)
{
	unsigned int eye;

	guard(spinlock_irq)(&painter->lock);

	mddi_painter_free_retired(painter);

	/* The planner's own flip, or one that DRM has given up waiting for */
	if (painter->has_next) {
		mddi_painter_start_frame(painter);
		mddi_painter_begin_refresh(painter);
	}

	painter->next = frame ? *frame : painter->frame;
	mddi_buffers_get(&painter->next.buffers);
	for (eye = 0; eye < ARRAY_SIZE(update->damage); eye++) {
		painter->next_damage[eye].count = 0;
		if (update->damage[eye])
			mddi_region_copy(&painter->next_damage[eye], update->damage[eye]);
	}
	painter->next_plan = update->plan;
	painter->next_event = event;
	painter->next_deadline = jiffies + msecs_to_jiffies(MDDI_FLIP_WAIT_MS);
	painter->has_next = true;
	painter->shown = false;

	if (painter->next.paced) {
		mddi_painter_hold_vblank(painter, true);
		painter->due_vblank = drm_crtc_accurate_vblank_count(painter->crtc) + 1;
	}

	mddi_painter_run(painter);
}

void mddi_painter_get_info(struct mddi_painter *painter, struct mddi_info *info)
{
	guard(spinlock_irq)(&painter->lock);

	*info = painter->info;
}

static bool mddi_painter_is_idle(const struct mddi_painter *painter)
{
	return !painter->used_pieces && !painter->has_next && !mddi_painter_is_dirty(painter);
}

bool mddi_painter_is_busy(struct mddi_painter *painter)
{
	guard(spinlock_irq)(&painter->lock);

	return !mddi_painter_is_idle(painter);
}

/* Returns whether the last plan, or its data, may yet be read. */
bool mddi_painter_reads_plan(struct mddi_painter *painter)
{
	unsigned int i;

	guard(spinlock_irq)(&painter->lock);

	for (i = 0; i < painter->used_pieces; i++)
		if (painter->pieces[(painter->first_piece + i) % MDDI_PIECES].req.num_draws)
			return true;

	return painter->plan || (painter->has_next && painter->next_plan);
}

/* Returns whether the client has confirmed all of the current frame. */
bool mddi_painter_wait_idle(struct mddi_painter *painter, unsigned int timeout_ms)
{
	guard(spinlock_irq)(&painter->lock);

	wait_event_lock_irq_timeout(painter->idle_wait, mddi_painter_is_idle(painter),
				    painter->lock, msecs_to_jiffies(timeout_ms));
	painter->disturbed = !mddi_painter_is_idle(painter) || painter->link_down;

	return !painter->disturbed;
}

static bool mddi_painter_has_shown(const struct mddi_painter *painter, bool any_frame)
{
	if (painter->stopped || !painter->info.connected || painter->info.failed)
		return true;

	return !painter->link_down && (painter->shown || mddi_painter_is_idle(painter) ||
				       (any_frame && !painter->unpainted));
}

static void mddi_painter_wait(struct mddi_painter *painter, bool any_frame)
{
	guard(spinlock_irq)(&painter->lock);

	wait_event_lock_irq_timeout(painter->idle_wait, mddi_painter_has_shown(painter, any_frame),
				    painter->lock, msecs_to_jiffies(MDDI_FIRST_FRAME_MS));
}

/* Waits until the client shows the last flip, or there is no hope of that. */
void mddi_painter_wait_shown(struct mddi_painter *painter)
{
	mddi_painter_wait(painter, false);
}

/* The same for any whole picture since the client lost its own, while flips go on. */
void mddi_painter_wait_repainted(struct mddi_painter *painter)
{
	mddi_painter_wait(painter, true);
}

static void mddi_painter_refresh_info(struct mddi_painter *painter, enum mddi_event event)
{
	struct mddi_info info;

	mddi_get_info(painter->mdev, &info);

	guard(spinlock_irq)(&painter->lock);

	/* New capabilities count from the repaint that follows them. */
	if (event != MDDI_EVENT_READY)
		info.caps = painter->info.caps;
	painter->info = info;

	if (event == MDDI_EVENT_READY) {
		painter->link_down = false;
		painter->shown = false;
		painter->unpainted = -1;
	}
	if (event == MDDI_EVENT_READY || event == MDDI_EVENT_DAMAGED) {
		painter->disturbed = true;
		mddi_painter_choose_wire(painter);
		mddi_painter_damage_all(painter);
		mddi_painter_run(painter);
	}

	wake_up(&painter->idle_wait);
}

static int mddi_painter_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	mddi_painter_refresh_info(container_of(nb, struct mddi_painter, notifier), event);

	return NOTIFY_OK;
}

static void mddi_painter_stop(void *data)
{
	struct mddi_painter *painter = data;

	spin_lock_irq(&painter->lock);
	painter->stopped = true;
	mddi_painter_forget(painter);
	mddi_painter_run(painter);

	/* The core completes every request in bounded time, by a reset if it must. */
	wait_event_lock_irq(painter->idle_wait, !painter->used_pieces, painter->lock);
	spin_unlock_irq(&painter->lock);

	flush_work(&painter->free_work);
}

static void mddi_painter_release(struct drm_device *drm, void *data)
{
	struct mddi_painter *painter = data;

	flush_work(&painter->free_work);
	mddi_buffers_put(&painter->frame.buffers);
	drm_gem_object_put(&painter->cube->base);
}

/* Starts by painting the client black. After unbinding, flips complete at once. */
int devm_mddi_painter_init(struct mddi_painter *painter, struct mddi_device *mdev,
			   const struct mddi_display *display, struct drm_crtc *crtc)
{
	unsigned int i;
	int ret;

	painter->cube = drm_gem_dma_create(crtc->dev, MDDI_COLOR_MAP_BYTES);
	if (IS_ERR(painter->cube))
		return PTR_ERR(painter->cube);

	painter->mdev = mdev;
	painter->display = display;
	painter->crtc = crtc;
	painter->notifier.notifier_call = mddi_painter_notify;
	painter->frame = mddi_black_frame;
	init_waitqueue_head(&painter->idle_wait);
	INIT_WORK(&painter->free_work, mddi_painter_free_work);
	spin_lock_init(&painter->lock);

	for (i = 0; i < MDDI_PIECES; i++) {
		struct mddi_piece *piece = &painter->pieces[i];

		piece->painter = painter;
		piece->req.complete = mddi_piece_complete;
		piece->req.video.rects = piece->rects;
		piece->req.fleeting = display->no_frame_memory;
	}

	ret = drmm_add_action_or_reset(crtc->dev, mddi_painter_release, painter) ?:
	      devm_add_action_or_reset(&mdev->dev, mddi_painter_stop, painter) ?:
	      devm_mddi_register_notifier(mdev, &painter->notifier);
	if (ret)
		return ret;

	mddi_painter_refresh_info(painter, MDDI_EVENT_READY);

	return 0;
}
