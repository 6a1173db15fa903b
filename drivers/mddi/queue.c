// SPDX-License-Identifier: GPL-2.0-only
/*
 * The path of a request from a function driver to the host and back.
 */

#include "core.h"
#include "trace.h"

/* How long a host may be late before it counts as stuck */
#define MDDI_HOST_SLACK_MS	1000

/**
 * mddi_submit() - send a request
 * @mdev: the function that it is for
 * @req: the request; it and its memory are the core's until it completes
 *
 * Wakes the link if it hibernates. No request completes within the call, but the callbacks
 * of the link's streams may run, so the caller must hold no lock that they take.
 *
 * Context: any.
 * Return: 0, or -ENOLINK if the link is not up; MDDI_EVENT_READY tells when it is.
 */
int mddi_submit(struct mddi_device *mdev, struct mddi_request *req)
{
	struct mddi_link *link = mdev->link;

	scoped_guard(spinlock_irqsave, &link->queue_lock) {
		if (!link->accepting)
			return -ENOLINK;

		list_add_tail(&req->node, &link->pending);
	}
	mddi_direct_run(link, false);

	return 0;
}
EXPORT_SYMBOL_GPL(mddi_submit);

/**
 * mddi_request_limit() - the best size for a request now
 * @mdev: a function on the link
 *
 * One error spoils a whole request, so the limit falls as errors rise. A larger
 * request is still sent.
 *
 * Context: any.
 * Return: the most bytes that a request should put on the wire.
 */
unsigned int mddi_request_limit(struct mddi_device *mdev)
{
	return READ_ONCE(mdev->link->request_limit);
}
EXPORT_SYMBOL_GPL(mddi_request_limit);

/**
 * mddi_panic_send() - get a last picture to the client
 * @mdev: the function that it is for
 * @video: the pixels
 *
 * Polls until they have gone. Nothing confirms them.
 *
 * Context: any, including a panic.
 */
void mddi_panic_send(struct mddi_device *mdev, const struct mddi_video *video)
{
	struct mddi_link *link = mdev->link;
	const struct mddi_message msg = {
		.media_frame = true,
		.video = video,
		.max_payload = mddi_max_payload(link),
	};

	if (link->host->ops->panic_send && mddi_link_is_up(link))
		link->host->ops->panic_send(link->host, &msg);
}
EXPORT_SYMBOL_GPL(mddi_panic_send);

static int mddi_host_submit(struct mddi_link *link, struct mddi_message *msg)
{
	unsigned int i;
	int ret;

	ret = link->host->ops->submit(link->host, msg);
	if (ret)
		return ret;

	trace_mddi_send(link, msg);
	if (trace_mddi_video_enabled() && msg->video)
		for (i = 0; i < msg->video->num_rects; i++)
			trace_mddi_video(link, msg->video, &msg->video->rects[i]);
	if (msg->window)
		trace_mddi_window(link, msg->window);

	return 0;
}

static void mddi_slot_load(struct mddi_link *link, struct mddi_slot *slot, struct mddi_request *req)
{
	unsigned int i;

	for (i = 0; i < req->num_draws; i++)
		link->codec->encode_draw(&req->draws[i], &link->packets[i]);

	slot->bytes = mddi_request_bytes(link, req);
	slot->msg.sync = req->sync;
	slot->msg.packets = link->packets;
	slot->msg.num_packets = req->num_draws;
	slot->msg.video = req->video.num_rects ? &req->video : NULL;
	slot->msg.max_payload = mddi_max_payload(link);
}

/* Gives the host @msg, with a reverse window that has @granted bytes for the client. */
static int mddi_slot_start(struct mddi_link *link, const struct mddi_message *msg,
			   struct mddi_request *req, unsigned int granted)
{
	struct mddi_slot *slot = list_first_entry(&link->free_slots, struct mddi_slot, node);
	bool periodic = mddi_link_is_periodic(link);
	int ret;

	slot->req = req;
	slot->bytes = 0;
	slot->granted = granted;
	slot->has_batches = false;
	slot->msg = *msg;
	if (req)
		mddi_slot_load(link, slot, req);
	else if (msg->urgent == periodic)
		mddi_streams_fill(link, slot);

	/* On a periodic link, the streams have the sub-frames' windows and need no request's. */
	if (mddi_link_has(link, MDDI_PHY_REVERSE)) {
		bool camera = msg->urgent && mddi_streams_want_camera(link);

		slot->msg.window = &slot->window;
		mddi_window_prepare(link, &slot->window, camera ? MDDI_WINDOW_WANT_CAMERA : 0,
				    granted + (req && periodic ? 0 : link->share.reverse_bytes));
	}

	ret = mddi_host_submit(link, &slot->msg);
	if (ret) {
		slot->granted = 0;
		if (slot->has_batches)
			mddi_streams_unsent(link, slot);
		return ret;
	}

	link->wanted_bytes -= granted;
	link->window_bytes += slot->window.size;
	if (msg->urgent) {
		list_move_tail(&slot->node, &link->urgent_list);
		link->urgent_slots++;
	} else {
		if (list_empty(&link->bulk_slots))
			link->idle_ticks = 0;
		list_move_tail(&slot->node, &link->bulk_slots);
	}

	return 0;
}

/* Starts @req, or a bare poll for NULL. */
static int mddi_start_bulk(struct mddi_link *link, struct mddi_request *req)
{
	bool periodic = mddi_link_is_periodic(link);
	const struct mddi_message msg = { .media_frame = !periodic };

	if (list_count_nodes(&link->bulk_slots) ==
	    MDDI_MAX_MESSAGES - (periodic ? MDDI_MAX_URGENT : 0))
		return -EBUSY;

	return mddi_slot_start(link, &msg, req, periodic ? 0 : mddi_window_grant(link));
}

/* Each sub-frame ends with a window, however much video waits. */
static void mddi_start_urgent(struct mddi_link *link)
{
	struct mddi_message msg = { .urgent = true, .ends_subframe = true };

	while (link->urgent_slots < MDDI_MAX_URGENT) {
		msg.ends_media_frame = mddi_framing_ends_media_frame(link);
		if (mddi_slot_start(link, &msg, NULL, mddi_window_grant(link)))
			break;
	}
}

static struct mddi_message *mddi_take_done(struct mddi_link *link)
{
	struct mddi_message *msg;

	guard(spinlock_irqsave)(&link->queue_lock);

	msg = list_first_entry_or_null(&link->done, struct mddi_message, node);
	if (msg)
		list_del(&msg->node);

	return msg;
}

/* Completes the requests whose messages the host has finished. */
void mddi_queue_reap(struct mddi_link *link)
{
	struct mddi_message *msg;

	while ((msg = mddi_take_done(link))) {
		struct mddi_slot *slot = container_of(msg, struct mddi_slot, msg);
		int status = -ENOLINK;

		list_move(&slot->node, &link->free_slots);
		link->window_bytes -= slot->window.size;
		if (msg->urgent)
			link->urgent_slots--;
		else
			link->idle_ticks = 0;

		if (mddi_link_is_up(link))
			status = mddi_confirm(link, slot);

		slot->granted = 0;
		if (slot->has_batches)
			mddi_streams_sent(link, slot, status);

		if (slot->req) {
			mddi_link_put_off_tick(link);
			link->counters[MDDI_COUNT_REQUESTS]++;
			link->counters[MDDI_COUNT_DAMAGED_REQUESTS] += status == -EAGAIN;
			trace_mddi_complete(link, slot, status);
			slot->req->complete(slot->req, status);
		}
	}
}

static struct mddi_request *mddi_queue_peek(struct mddi_link *link)
{
	guard(spinlock_irqsave)(&link->queue_lock);

	return list_first_entry_or_null(&link->pending, struct mddi_request, node);
}

static void mddi_queue_unlink(struct mddi_link *link, struct mddi_request *req)
{
	guard(spinlock_irqsave)(&link->queue_lock);

	list_del(&req->node);
}

/* Asks for the client's status, unless a message already does. */
void mddi_queue_poll(struct mddi_link *link)
{
	if (list_empty(&link->bulk_slots) && mddi_link_has(link, MDDI_PHY_REVERSE))
		mddi_start_bulk(link, NULL);
}

static void mddi_queue_start_requests(struct mddi_link *link, bool may_refuse)
{
	struct mddi_request *req;
	int ret;

	while ((req = mddi_queue_peek(link))) {
		ret = -EINVAL;
		if (mddi_request_fits(link, req))
			ret = mddi_start_bulk(link, req);

		/* Even a refusal waits its turn. */
		if (ret && (!may_refuse || !list_empty(&link->bulk_slots)))
			return;

		mddi_queue_unlink(link, req);
		if (ret)
			req->complete(req, ret);

		/* Its driver sends it again only after MDDI_EVENT_READY. */
		if (ret == -ENOMEM)
			mddi_link_schedule(link, MDDI_JOB_HOST_FAULT);
	}
}

/* Gives the host as much as it takes. A refusal completes a request. */
void mddi_queue_feed(struct mddi_link *link, bool may_refuse)
{
	bool periodic = mddi_link_is_periodic(link);

	/* A job comes first, and may want the link quiet. */
	if (READ_ONCE(link->jobs))
		return;

	/* Without sub-frames, batches queue among the requests, and go first to get a turn. */
	if (!periodic && mddi_streams_due(link) && !mddi_streams_sending(link))
		mddi_start_bulk(link, NULL);

	mddi_queue_start_requests(link, may_refuse);

	/* A poll that went unanswered may have been meant for a client that waits. */
	if (link->recovery.silences || (!periodic && mddi_window_grant(link)))
		mddi_queue_poll(link);

	if (periodic && (link->state == MDDI_STATE_ACTIVE || !list_empty(&link->bulk_slots) ||
			 mddi_streams_due(link)))
		mddi_start_urgent(link);
}

static void mddi_host_poll(struct mddi_link *link)
{
	if (link->host->ops->poll)
		link->host->ops->poll(link->host);
}

/* The longest that @msg may take, with @bytes of a request in it */
static unsigned int mddi_message_limit_ms(struct mddi_link *link, const struct mddi_message *msg,
					  u64 bytes)
{
	bytes += link->framing.subframe_bytes;
	if (msg->calibrate)
		bytes += mddi_packet_bytes(link->codec, MDDI_PACKET_CALIBRATION);
	if (msg->round_trip)
		bytes += mddi_packet_bytes(link->codec, MDDI_PACKET_ROUND_TRIP);
	if (msg->window)
		bytes += msg->window->forward_bytes;

	/* Urgent windows may take half of the link. */
	return div_u64(mddi_link_time_us(&link->params, 3 * bytes) + 2 * msg->sync.timeout_us,
		       USEC_PER_MSEC) + (link->host->slack_ms ?: MDDI_HOST_SLACK_MS);
}

static unsigned int mddi_slot_limit_ms(struct mddi_link *link, const struct mddi_slot *slot)
{
	return mddi_message_limit_ms(link, &slot->msg, slot->bytes);
}

static struct mddi_slot *mddi_oldest_slot(struct mddi_link *link)
{
	return list_first_entry_or_null(&link->bulk_slots, struct mddi_slot, node);
}

/* Waits until the host has finished some message, or @ticks have run out. */
static int mddi_wait_done(struct mddi_link *link, unsigned int *ticks)
{
	while (!wait_event_timeout(link->done_wait, !list_empty_careful(&link->done),
				   msecs_to_jiffies(MDDI_TICK_MS))) {
		if (!(*ticks)--)
			return -ETIMEDOUT;
		mddi_host_poll(link);
	}

	return 0;
}

/* Sends a message of the core's own and waits for it. No slot may be in use. */
int mddi_transfer(struct mddi_link *link, struct mddi_message *msg)
{
	unsigned int ticks = mddi_message_limit_ms(link, msg, 0) / MDDI_TICK_MS;
	int ret;

	lockdep_assert_held(&link->lock);

	ret = mddi_host_submit(link, msg);
	if (ret)
		return mddi_host_error(link, ret, "send");

	/* Nothing less makes a stuck host let go of the message. */
	ret = mddi_wait_done(link, &ticks);
	if (ret)
		mddi_power_off(link);

	mddi_take_done(link);
	ret = ret ?: msg->status;

	return ret ? mddi_host_error(link, ret, "send") : 0;
}

static int mddi_wait_oldest(struct mddi_link *link)
{
	struct mddi_slot *slot = mddi_oldest_slot(link);
	unsigned int ticks = mddi_slot_limit_ms(link, slot) / MDDI_TICK_MS;
	unsigned long deadline = jiffies + msecs_to_jiffies(2 * ticks * MDDI_TICK_MS);
	int ret;

	/* A stream that is paced must not wait for a frame. */
	do {
		if (mddi_link_is_periodic(link) && mddi_streams_due(link))
			mddi_start_urgent(link);

		ret = mddi_wait_done(link, &ticks);
		mddi_queue_reap(link);
		if (!ret && time_after(jiffies, deadline) && mddi_oldest_slot(link) == slot)
			ret = -ETIMEDOUT;
	} while (!ret && mddi_oldest_slot(link) == slot);

	return ret;
}

/* Frees all slots. Requests that have none yet go on waiting. */
int mddi_queue_drain(struct mddi_link *link)
{
	unsigned int ticks = MDDI_HOST_SLACK_MS / MDDI_TICK_MS;
	int ret = 0;

	while (!ret && !list_empty(&link->bulk_slots))
		ret = mddi_wait_oldest(link);

	while (!ret && mddi_streams_sending(link)) {
		ret = mddi_wait_done(link, &ticks);
		mddi_queue_reap(link);
	}

	if (!ret && link->urgent_slots) {
		ret = link->host->ops->cancel(link->host);
		mddi_queue_reap(link);
	}

	return ret ? mddi_host_error(link, ret, "send") : 0;
}

/* Sends what is pending, and what its completions add, for a limited time. */
int mddi_queue_flush(struct mddi_link *link)
{
	unsigned long deadline = jiffies + msecs_to_jiffies(MDDI_HOST_SLACK_MS);
	int ret;

	do {
		mddi_queue_start_requests(link, true);
		ret = mddi_queue_drain(link);
	} while (!ret && mddi_queue_peek(link) && !link->recovery.silences &&
		 time_before(jiffies, deadline));

	return ret;
}

/* Whether the link has something to carry, in either direction */
bool mddi_queue_is_busy(struct mddi_link *link)
{
	unsigned int i;

	/* A client whose window was cancelled would wake the link again, for ever. */
	for (i = 0; i < MDDI_MAX_MESSAGES; i++)
		if (link->slots[i].granted)
			return true;

	return !list_empty(&link->bulk_slots) || mddi_window_grant(link) ||
	       mddi_streams_sending(link) || mddi_streams_due(link);
}

/* Runs every MDDI_TICK_MS while the link is active. */
void mddi_queue_tick(struct mddi_link *link)
{
	unsigned int limit_ms;

	if (!link->idle_ticks++)
		return;

	/* On an active link, a client has no way to ask for service. */
	if (list_empty(&link->bulk_slots)) {
		mddi_queue_poll(link);
		return;
	}

	mddi_host_poll(link);
	mddi_queue_reap(link);
	if (!link->idle_ticks)
		return;

	limit_ms = mddi_slot_limit_ms(link, mddi_oldest_slot(link));
	if (link->idle_ticks * MDDI_TICK_MS > limit_ms)
		mddi_link_schedule(link, MDDI_JOB_HOST_FAULT);
}

void mddi_queue_open(struct mddi_link *link)
{
	guard(spinlock_irq)(&link->queue_lock);

	link->accepting = true;
}

/* Fails the requests that have no slot, and all to come. No slot may have a request. */
void mddi_queue_refuse(struct mddi_link *link)
{
	struct mddi_request *req;

	scoped_guard(spinlock_irq, &link->queue_lock)
		link->accepting = false;

	while ((req = mddi_queue_peek(link))) {
		mddi_queue_unlink(link, req);
		req->complete(req, -ENOLINK);
	}
}

/* Fails all requests. The host must be disabled. */
void mddi_queue_close(struct mddi_link *link)
{
	mddi_queue_reap(link);
	mddi_queue_refuse(link);
}
