// SPDX-License-Identifier: GPL-2.0-only
/*
 * The picture of another driver's CRTC. It arrives on the host's parallel video
 * input with no word of what has changed, so every frame is sent.
 */

#include <linux/dma-mapping.h>

#include "mddi_relay.h"

/* Black goes as one request, which a noisy link may never confirm. */
#define MDDI_BLACK_TRIES	4

static void mddi_relay_send(struct mddi_relay_frame *frame, enum mddi_source source)
{
	struct mddi_relay *relay = frame->relay;
	struct mddi_info info;
	struct mddi_wire wire;

	mddi_get_info(relay->mdev, &info);
	if (frame->busy || !info.connected)
		return;

	wire = mddi_wire_best(&info.caps);
	frame->rect = (struct mddi_rect) { .width = relay->width, .height = relay->height };
	if (source == MDDI_SOURCE_SOLID)
		frame->rect = (struct mddi_rect) { 0, 0, info.caps.width, info.caps.height };
	frame->req.video.image.source = source;
	frame->req.video.format = wire.format;
	frame->req.num_draws = mddi_wire_kind(wire) == MDDI_FORMAT_KIND_MAP;
	if (frame->req.num_draws) {
		unsigned int bits = FIELD_GET(MDDI_FORMAT_SIZE, wire.format);

		mddi_color_map_fill_cube(relay->color_map, bits);
		frame->color_map.data_bytes = MDDI_MAP_ENTRY_BYTES << bits;
	}

	frame->busy = !mddi_submit(relay->mdev, &frame->req);
}

static bool mddi_relay_is_idle(struct mddi_relay *relay)
{
	unsigned int i;

	for (i = 0; i < MDDI_RELAY_FRAMES; i++)
		if (relay->frames[i].busy)
			return false;

	return true;
}

/* With the input off the client gets black, or it would keep what it has for ever. */
static void mddi_relay_feed(struct mddi_relay *relay)
{
	unsigned int i;

	for (i = 0; relay->running && i < MDDI_RELAY_FRAMES; i++)
		mddi_relay_send(&relay->frames[i], MDDI_SOURCE_INPUT);

	if (!relay->running && relay->black_tries && mddi_relay_is_idle(relay)) {
		relay->black_tries--;
		mddi_relay_send(&relay->frames[0], MDDI_SOURCE_SOLID);
	}
}

static void mddi_relay_complete(struct mddi_request *req, int status)
{
	struct mddi_relay_frame *frame = container_of(req, struct mddi_relay_frame, req);
	bool black = req->video.image.source == MDDI_SOURCE_SOLID;
	struct mddi_relay *relay = frame->relay;

	guard(spinlock_irqsave)(&relay->lock);

	frame->busy = false;
	if (black && !status && mddi_relay_is_idle(relay))
		relay->black_tries = 0;
	if (!black && (!status || status == -EAGAIN))
		WRITE_ONCE(relay->shown, true);
	if (!status || status == -EAGAIN || status == -ENODATA)
		mddi_relay_feed(relay);

	wake_up(&relay->wait);
}

static void mddi_relay_repaint(struct mddi_relay *relay)
{
	WRITE_ONCE(relay->shown, false);
	relay->black_tries = MDDI_BLACK_TRIES;
	mddi_relay_feed(relay);
}

void mddi_relay_wait_shown(struct mddi_relay *relay)
{
	wait_event_timeout(relay->wait, READ_ONCE(relay->shown) || !READ_ONCE(relay->running),
			   msecs_to_jiffies(MDDI_FIRST_FRAME_MS));
}

/* Returns once the client shows the picture, so that a backlight may follow. */
void mddi_relay_start(struct mddi_relay *relay, u16 width, u16 height)
{
	struct mddi_info info;

	scoped_guard(spinlock_irq, &relay->lock) {
		relay->running = true;
		relay->shown = false;
		relay->width = width;
		relay->height = height;
		mddi_relay_feed(relay);
	}

	mddi_get_info(relay->mdev, &info);
	if (info.connected)
		mddi_relay_wait_shown(relay);
}

void mddi_relay_stop(struct mddi_relay *relay)
{
	guard(spinlock_irq)(&relay->lock);

	relay->running = false;
	mddi_relay_repaint(relay);
}

static int mddi_relay_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	struct mddi_relay *relay = container_of(nb, struct mddi_relay, notifier);

	guard(spinlock_irq)(&relay->lock);

	if (event == MDDI_EVENT_READY || event == MDDI_EVENT_DAMAGED)
		mddi_relay_repaint(relay);

	return NOTIFY_OK;
}

static void mddi_relay_release(void *data)
{
	struct mddi_relay *relay = data;

	spin_lock_irq(&relay->lock);
	relay->running = false;

	/* The core completes every request in bounded time, by a reset if it must. */
	wait_event_lock_irq(relay->wait, mddi_relay_is_idle(relay), relay->lock);
	spin_unlock_irq(&relay->lock);

	dma_free_coherent(relay->mdev->dma_dev, MDDI_COLOR_MAP_BYTES, relay->color_map,
			  relay->color_map_dma);
}

int devm_mddi_relay_init(struct mddi_relay *relay, struct mddi_device *mdev)
{
	unsigned int i;
	int ret;

	relay->color_map = dma_alloc_coherent(mdev->dma_dev, MDDI_COLOR_MAP_BYTES,
					      &relay->color_map_dma, GFP_KERNEL);
	if (!relay->color_map)
		return -ENOMEM;

	relay->mdev = mdev;
	relay->notifier.notifier_call = mddi_relay_notify;
	init_waitqueue_head(&relay->wait);
	spin_lock_init(&relay->lock);

	for (i = 0; i < MDDI_RELAY_FRAMES; i++) {
		struct mddi_relay_frame *frame = &relay->frames[i];

		frame->relay = relay;
		frame->color_map.kind = MDDI_DRAW_COLOR_MAP;
		frame->color_map.data = relay->color_map_dma;
		frame->color_map.data_vaddr = relay->color_map;
		frame->req.draws = &frame->color_map;
		frame->req.video.attributes = MDDI_ATTR_BOTH_EYES;
		frame->req.video.rects = &frame->rect;
		frame->req.video.num_rects = 1;
		frame->req.fleeting = true;
		frame->req.complete = mddi_relay_complete;
	}

	ret = devm_add_action_or_reset(&mdev->dev, mddi_relay_release, relay) ?:
	      devm_mddi_register_notifier(mdev, &relay->notifier);
	if (!ret)
		mddi_relay_stop(relay);

	return ret;
}
