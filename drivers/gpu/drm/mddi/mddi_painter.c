// SPDX-License-Identifier: GPL-2.0-only
/*
 * The painter stands in for scan-out. It cuts damage into requests, sends again
 * what the client may have missed, and paces flips.
 *
 * A flip has three steps. It waits in @next until its time has come and all
 * earlier damage is with the core. It then becomes the current frame, and its
 * pieces queue up behind those still on the wire, so the link never idles. It
 * starts, and its event is sent, when the last of those has completed: the old
 * buffer is free then, since repairs always read the current frame.
 */

#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_vblank.h>

#include "mddi_painter.h"

/* A frame this little late keeps its place, so that latency does not lower the rate. */
#define MDDI_PACE_SLACK_NS	(200 * NSEC_PER_USEC)

/* DRM waits 10 s for a flip. On a slower link, unsent damage moves to the new frame. */
#define MDDI_FLIP_WAIT_MS	2000

/* Larger than any mode, so that going to or from it paints everything */
static const struct mddi_frame mddi_black_frame = {
	.image.source = MDDI_SOURCE_SOLID,
	.size = { 0, 0, U16_MAX, U16_MAX },
};

static u16 mddi_wire_format(const struct mddi_caps *caps, enum mddi_source source)
{
	bool packed = caps->features & MDDI_FEATURE_PACKED_VIDEO;
	/* Unpacked, fewer bits would take as many bytes. */
	bool rgb565 = packed && source == MDDI_SOURCE_RGB565;
	u16 red = FIELD_GET(MDDI_FORMAT_RED, caps->rgb_bits);
	u16 green = FIELD_GET(MDDI_FORMAT_GREEN, caps->rgb_bits);
	u16 blue = FIELD_GET(MDDI_FORMAT_BLUE, caps->rgb_bits);

	if (!caps->rgb_bits)
		return 0;

	return FIELD_PREP(MDDI_FORMAT_KIND, MDDI_FORMAT_KIND_RGB) |
	       FIELD_PREP(MDDI_FORMAT_PACKED, packed) |
	       FIELD_PREP(MDDI_FORMAT_RED, min(red, rgb565 ? 5 : 8)) |
	       FIELD_PREP(MDDI_FORMAT_GREEN, min(green, rgb565 ? 6 : 8)) |
	       FIELD_PREP(MDDI_FORMAT_BLUE, min(blue, rgb565 ? 5 : 8));
}

static struct mddi_cost mddi_wire_cost(const struct mddi_info *info, enum mddi_source source)
{
	return (struct mddi_cost) {
		.pixel_bits = mddi_format_bits(mddi_wire_format(&info->caps, source)),
		.rect_bytes = info->video_overhead,
	};
}

/* What rectangles of a @source would cost on this link */
struct mddi_cost mddi_painter_cost(struct mddi_painter *painter, enum mddi_source source)
{
	guard(spinlock_irq)(&painter->lock);

	return mddi_wire_cost(&painter->info, source);
}

static void mddi_painter_choose_format(struct mddi_painter *painter)
{
	painter->format = mddi_wire_format(&painter->info.caps, painter->frame.image.source);
	painter->cost = mddi_wire_cost(&painter->info, painter->frame.image.source);
}

static void mddi_painter_damage(struct mddi_painter *painter, struct drm_rect rect)
{
	struct drm_rect client = DRM_RECT_INIT(0, 0, painter->info.caps.width,
					       painter->info.caps.height);

	/* The two differ between a change of client and the modeset that follows. */
	if (painter->format && drm_rect_intersect(&rect, &client) &&
	    drm_rect_intersect(&rect, &painter->frame.size))
		mddi_region_add(&painter->waiting, &rect, &painter->cost);
}

static bool mddi_painter_is_dirty(const struct mddi_painter *painter)
{
	return painter->sending.count || painter->waiting.count;
}

static void mddi_painter_forget(struct mddi_painter *painter)
{
	painter->sending.count = 0;
	painter->waiting.count = 0;
}

static void mddi_region_copy(struct mddi_region *to, const struct mddi_region *from)
{
	to->count = from->count;
	memcpy(to->rects, from->rects, from->count * sizeof(from->rects[0]));
}

static void mddi_painter_submit(struct mddi_painter *painter)
{
	while (painter->used_pieces < MDDI_PIECES && mddi_painter_is_dirty(painter)) {
		unsigned int index = (painter->first_piece + painter->used_pieces) % MDDI_PIECES;
		struct mddi_piece *piece = &painter->pieces[index];
		struct mddi_video *video = &piece->req.video;

		if (painter->stopped)
			break;

		if (!painter->sending.count) {
			mddi_region_copy(&painter->sending, &painter->waiting);
			painter->waiting.count = 0;
		}

		video->image = painter->frame.image;
		video->format = painter->format;
		video->num_rects = mddi_region_take(&painter->sending, &painter->cost,
						    mddi_request_limit(painter->mdev),
						    piece->rects, MDDI_MAX_RECTS);

		/* Everything is painted again when the link comes back. */
		if (mddi_submit(painter->mdev, &piece->req)) {
			mddi_painter_forget(painter);
			break;
		}

		piece->fb = painter->frame.fb;
		if (piece->fb)
			drm_framebuffer_get(piece->fb);
		painter->used_pieces++;
	}
}

static void mddi_painter_send_event(struct mddi_painter *painter,
				    struct drm_pending_vblank_event *event)
{
	if (!event)
		return;

	guard(spinlock)(&painter->crtc->dev->event_lock);
	drm_crtc_send_vblank_event(painter->crtc, event);
}

static void mddi_painter_start_frame(struct mddi_painter *painter)
{
	ktime_t start = max(painter->due, ktime_sub_ns(ktime_get(), MDDI_PACE_SLACK_NS));

	painter->due = ktime_add(start, painter->frame.period);
	painter->starting = false;
	mddi_painter_send_event(painter, painter->event);
	painter->event = NULL;
}

static void mddi_painter_take_next(struct mddi_painter *painter)
{
	bool resized = !drm_rect_equals(&painter->frame.size, &painter->next.size);
	unsigned int i;

	painter->frame = painter->next;
	painter->event = painter->next_event;
	painter->has_next = false;
	painter->starting = true;
	painter->pieces_ahead = painter->used_pieces;
	mddi_painter_choose_format(painter);

	/* Old damage could lie outside the new buffer. */
	if (resized) {
		mddi_painter_forget(painter);
		mddi_painter_damage(painter, painter->frame.size);
	}

	for (i = 0; i < painter->next_damage.count; i++)
		mddi_painter_damage(painter, painter->next_damage.rects[i]);
}

/* Returns whether @next may become current now, and if not, sets the timer for it. */
static bool mddi_painter_next_is_due(struct mddi_painter *painter)
{
	ktime_t when = painter->due;

	if (painter->stopped)
		return true;

	if (mddi_painter_is_dirty(painter))
		when = max(when, ktime_add_ms(painter->next_since, MDDI_FLIP_WAIT_MS));

	if (!ktime_before(ktime_get(), when))
		return true;

	hrtimer_start(&painter->timer, when, HRTIMER_MODE_ABS);

	return false;
}

/* Does whatever can be done now. */
static void mddi_painter_run(struct mddi_painter *painter)
{
	lockdep_assert_held(&painter->lock);

	for (;;) {
		mddi_painter_submit(painter);

		if (painter->starting && !painter->pieces_ahead)
			mddi_painter_start_frame(painter);

		if (painter->starting || !painter->has_next || !mddi_painter_next_is_due(painter))
			return;

		mddi_painter_take_next(painter);
	}
}

static enum hrtimer_restart mddi_painter_timer(struct hrtimer *timer)
{
	struct mddi_painter *painter = container_of(timer, struct mddi_painter, timer);

	guard(spinlock_irqsave)(&painter->lock);
	mddi_painter_run(painter);

	return HRTIMER_NORESTART;
}

static void mddi_piece_complete(struct mddi_request *req, int status)
{
	struct mddi_piece *piece = container_of(req, struct mddi_piece, req);
	struct mddi_painter *painter = piece->painter;
	struct drm_framebuffer *fb;
	unsigned int i;

	/* The submitter sets this under the lock, after the core has the request. */
	scoped_guard(spinlock_irq, &painter->lock)
		fb = piece->fb;
	if (fb)
		drm_framebuffer_put(fb);

	guard(spinlock_irq)(&painter->lock);

	for (i = 0; status == -EAGAIN && i < req->video.num_rects; i++) {
		const struct mddi_rect *rect = &piece->rects[i];

		mddi_painter_damage(painter,
				    DRM_RECT_INIT(rect->x, rect->y, rect->width, rect->height));
	}

	painter->first_piece = (painter->first_piece + 1) % MDDI_PIECES;
	painter->used_pieces--;
	if (painter->pieces_ahead)
		painter->pieces_ahead--;

	mddi_painter_run(painter);

	if (painter->stopped && !painter->used_pieces)
		wake_up(&painter->idle_wait);
}

/* Makes room for a flip, with no damage so far. */
static void mddi_painter_queue(struct mddi_painter *painter, struct drm_pending_vblank_event *event)
{
	/* Only if DRM has given up waiting for the flip before */
	if (painter->has_next) {
		if (painter->starting)
			mddi_painter_start_frame(painter);
		mddi_painter_take_next(painter);
	}

	painter->next = painter->frame;
	painter->next_damage.count = 0;
	painter->next_event = event;
	painter->next_since = ktime_get();
	painter->has_next = true;
}

/**
 * mddi_painter_flip() - show a new frame
 * @painter: the painter
 * @frame: the frame, or NULL for black. Its framebuffer must live until another
 *	frame's event.
 * @damage: where it differs from the last one; NULL for black
 * @event: to send when the frame starts and the last one's buffer is free
 */
void mddi_painter_flip(struct mddi_painter *painter, const struct mddi_frame *frame,
		       const struct mddi_region *damage, struct drm_pending_vblank_event *event)
{
	guard(spinlock_irq)(&painter->lock);

	mddi_painter_queue(painter, event);
	painter->next = frame ? *frame : mddi_black_frame;
	if (damage)
		mddi_region_copy(&painter->next_damage, damage);
	mddi_painter_run(painter);
}

/* A flip that changes nothing, but takes its turn */
void mddi_painter_repeat(struct mddi_painter *painter, struct drm_pending_vblank_event *event)
{
	guard(spinlock_irq)(&painter->lock);

	mddi_painter_queue(painter, event);
	mddi_painter_run(painter);
}

static void mddi_painter_repaint(struct mddi_painter *painter)
{
	guard(spinlock_irq)(&painter->lock);

	mddi_get_info(painter->mdev, &painter->info);
	mddi_painter_choose_format(painter);
	mddi_painter_forget(painter);
	mddi_painter_damage(painter, painter->frame.size);
	mddi_painter_run(painter);
}

static int mddi_painter_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	if (event == MDDI_EVENT_READY)
		mddi_painter_repaint(container_of(nb, struct mddi_painter, notifier));

	return NOTIFY_OK;
}

static void mddi_painter_stop(void *data)
{
	struct mddi_painter *painter = data;

	spin_lock_irq(&painter->lock);
	painter->stopped = true;
	mddi_painter_run(painter);
	/* The core completes every request in bounded time, by a reset if it must. */
	wait_event_lock_irq(painter->idle_wait, !painter->used_pieces, painter->lock);
	spin_unlock_irq(&painter->lock);

	hrtimer_cancel(&painter->timer);
}

/* Starts by painting the client black. After unbinding, flips complete at once. */
int devm_mddi_painter_init(struct mddi_painter *painter, struct mddi_device *mdev,
			   struct drm_crtc *crtc)
{
	unsigned int i;
	int ret;

	painter->mdev = mdev;
	painter->crtc = crtc;
	painter->notifier.notifier_call = mddi_painter_notify;
	painter->frame = mddi_black_frame;
	hrtimer_init(&painter->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	painter->timer.function = mddi_painter_timer;
	init_waitqueue_head(&painter->idle_wait);
	spin_lock_init(&painter->lock);

	for (i = 0; i < MDDI_PIECES; i++) {
		struct mddi_piece *piece = &painter->pieces[i];

		piece->painter = painter;
		piece->req.complete = mddi_piece_complete;
		piece->req.video.attributes = MDDI_ATTR_BOTH_EYES;
		piece->req.video.rects = piece->rects;
	}

	ret = devm_add_action_or_reset(&mdev->dev, mddi_painter_stop, painter);
	if (ret)
		return ret;

	ret = devm_mddi_register_notifier(mdev, &painter->notifier);
	if (ret)
		return ret;

	mddi_painter_repaint(painter);

	return 0;
}
