// SPDX-License-Identifier: GPL-2.0-only
/*
 * The path of a request from a function driver to the host and back.
 *
 * MDDI acknowledges nothing. So each request goes out between a header, which
 * clears the client's error count, and a reverse window, which reads it.
 */

#include <linux/pm_runtime.h>

#include "core.h"

/* A request should leave the link within this time, whatever the rate. */
#define MDDI_REQUEST_MS		100

/* Below this size, smaller requests cost more in polls than they save. */
#define MDDI_MIN_REQUEST_BYTES	256

/* How long a host may be late before it counts as stuck */
#define MDDI_HOST_SLACK_MS	1000

/**
 * mddi_submit() - send a request
 * @mdev: the function that it is for
 * @req: the request; it and its memory are the core's until it completes
 *
 * Wakes the link if it hibernates.
 *
 * Context: any.
 * Return: 0, or -ENOLINK if the link is not up; MDDI_EVENT_READY tells when it is.
 */
int mddi_submit(struct mddi_device *mdev, struct mddi_request *req)
{
	struct mddi_link *link = mdev->link;

	guard(spinlock_irqsave)(&link->queue_lock);

	if (!link->accepting)
		return -ENOLINK;

	list_add_tail(&req->node, &link->pending);
	queue_work(link->wq, &link->work);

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

static void mddi_set_request_limit(struct mddi_link *link, unsigned int bytes)
{
	unsigned int top = mddi_forward_kbps(&link->params) * MDDI_REQUEST_MS / BITS_PER_BYTE;

	WRITE_ONCE(link->request_limit, max(min(bytes, top), MDDI_MIN_REQUEST_BYTES));
}

/*
 * Halving on an error and growing by an eighth otherwise settles where about
 * one request in seven fails.
 */
static void mddi_adapt_request_limit(struct mddi_link *link, unsigned int bytes,
				     unsigned int errors)
{
	unsigned int limit = link->request_limit;

	if (errors)
		limit = min(limit, bytes / (2 * errors));
	else if (bytes >= limit / 2)
		limit += limit / 8;

	mddi_set_request_limit(link, limit);
}

static unsigned int mddi_video_bytes(const struct mddi_video *video)
{
	unsigned int i;
	u64 pixels = 0;

	for (i = 0; i < video->num_rects; i++)
		pixels += (u32)video->rects[i].width * video->rects[i].height;

	return DIV_ROUND_UP_ULL(pixels * mddi_format_bits(video->format), BITS_PER_BYTE);
}

/* The client may have changed since the request was made. */
static bool mddi_video_fits(const struct mddi_video *video, const struct mddi_caps *caps)
{
	static const u16 components[] = { MDDI_FORMAT_RED, MDDI_FORMAT_GREEN, MDDI_FORMAT_BLUE };
	unsigned int i;

	if (!video->num_rects || video->num_rects > MDDI_MAX_RECTS)
		return false;

	if (video->format & MDDI_FORMAT_PACKED && !(caps->features & MDDI_FEATURE_PACKED_VIDEO))
		return false;

	for (i = 0; i < ARRAY_SIZE(components); i++)
		if ((video->format & components[i]) > (caps->rgb_bits & components[i]))
			return false;

	for (i = 0; i < video->num_rects; i++) {
		const struct mddi_rect *rect = &video->rects[i];

		if (!rect->width || rect->x + rect->width > caps->width ||
		    !rect->height || rect->y + rect->height > caps->height)
			return false;
	}

	return true;
}

static struct mddi_slot *mddi_slot(struct mddi_link *link, unsigned int index)
{
	return &link->slots[(link->first_slot + index) % MDDI_MAX_MESSAGES];
}

/* Gives the host a message for @req, or a bare poll for NULL. */
static int mddi_slot_start(struct mddi_link *link, struct mddi_request *req)
{
	struct mddi_slot *slot = mddi_slot(link, link->used_slots);
	int ret;

	if (link->used_slots == MDDI_MAX_MESSAGES)
		return -EBUSY;

	slot->req = req;
	slot->bytes = req ? mddi_video_bytes(&req->video) : 0;
	slot->granted = mddi_window_grant(link);
	mddi_window_prepare(link, &slot->window, 0, slot->granted);
	slot->msg = (struct mddi_message) {
		.media_frame = true,
		.video = req ? &req->video : NULL,
		.max_payload = MDDI_MAX_PACKET_BYTES - link->info.video_overhead,
		.window = &slot->window,
	};

	ret = link->host->ops->submit(link->host, &slot->msg);
	if (ret)
		return ret;

	link->wanted_bytes -= slot->granted;
	if (!link->used_slots++)
		link->idle_ticks = 0;

	return 0;
}

/* Returns the status for the slot's request. */
static int mddi_slot_judge(struct mddi_link *link, const struct mddi_slot *slot)
{
	struct mddi_answer answer;
	unsigned int errors;

	if (slot->msg.status) {
		link->counters[MDDI_COUNT_HOST_ERRORS]++;
		return -EAGAIN;
	}

	mddi_window_parse(link, &slot->window, &answer);
	mddi_window_account(link, slot->granted, &answer);
	if (answer.has_status && answer.status.caps_changed)
		mddi_link_schedule(link, MDDI_JOB_READ_CAPS);

	/* An idle poll alone must not keep the link awake. */
	if (slot->req || answer.has_other)
		pm_runtime_mark_last_busy(&link->dev);

	errors = answer.has_status ? answer.status.crc_errors : 1;
	if (slot->req)
		mddi_adapt_request_limit(link, slot->bytes, errors);

	return errors ? -EAGAIN : 0;
}

static bool mddi_message_is_done(const struct mddi_message *msg)
{
	/* Pairs with mddi_host_message_done(). */
	return smp_load_acquire(&msg->done);
}

/* Completes the requests whose messages the host has finished. */
void mddi_queue_reap(struct mddi_link *link)
{
	lockdep_assert_held(&link->lock);

	while (link->used_slots && mddi_message_is_done(&mddi_slot(link, 0)->msg)) {
		struct mddi_slot *slot = mddi_slot(link, 0);
		int status = -ENOLINK;

		link->first_slot = (link->first_slot + 1) % MDDI_MAX_MESSAGES;
		link->used_slots--;
		link->idle_ticks = 0;

		if (mddi_link_is_up(link)) {
			status = mddi_slot_judge(link, slot);
			mddi_link_report(link, slot, status);
		}

		if (slot->req) {
			link->counters[MDDI_COUNT_REQUESTS]++;
			link->counters[MDDI_COUNT_DAMAGED_REQUESTS] += status == -EAGAIN;
			slot->req->complete(slot->req, status);
		}
	}
}

static struct mddi_request *mddi_queue_peek(struct mddi_link *link)
{
	guard(spinlock_irq)(&link->queue_lock);

	return list_first_entry_or_null(&link->pending, struct mddi_request, node);
}

static void mddi_queue_unlink(struct mddi_link *link, struct mddi_request *req)
{
	guard(spinlock_irq)(&link->queue_lock);

	list_del(&req->node);
}

/* Asks for the client's status, unless a message already does. */
void mddi_queue_poll(struct mddi_link *link)
{
	if (!link->used_slots)
		mddi_slot_start(link, NULL);
}

/* Gives the host as many pending requests as it takes. */
void mddi_queue_feed(struct mddi_link *link)
{
	struct mddi_request *req;
	int ret;

	lockdep_assert_held(&link->lock);

	/* A job comes first, and may want the link quiet. */
	while (!READ_ONCE(link->jobs) && (req = mddi_queue_peek(link))) {
		ret = -EINVAL;
		if (mddi_video_fits(&req->video, &link->caps))
			ret = mddi_slot_start(link, req);

		/* Even a refusal waits its turn. */
		if (ret && link->used_slots)
			return;

		mddi_queue_unlink(link, req);
		if (ret)
			req->complete(req, ret);
	}

	/* A poll that went unanswered may have been meant for a client that waits. */
	if (mddi_window_grant(link) || link->strikes)
		mddi_queue_poll(link);
}

static unsigned int mddi_message_limit_ms(struct mddi_link *link, const struct mddi_message *msg)
{
	u64 bytes = 0;

	if (msg->video)
		bytes += mddi_video_bytes(msg->video) +
			 msg->video->num_rects * link->info.video_overhead;
	if (msg->round_trip)
		bytes += mddi_packet_bytes(link->codec, MDDI_PACKET_ROUND_TRIP);
	if (msg->window)
		bytes += msg->window->forward_bytes;

	return div_u64(mddi_link_time_us(&link->params, 2 * bytes), USEC_PER_MSEC) +
	       MDDI_HOST_SLACK_MS;
}

static int mddi_message_wait(struct mddi_link *link, struct mddi_message *msg)
{
	unsigned int ticks = mddi_message_limit_ms(link, msg) / MDDI_TICK_MS;

	while (!wait_event_timeout(link->done_wait, mddi_message_is_done(msg),
				   msecs_to_jiffies(MDDI_TICK_MS))) {
		if (!ticks--)
			return -ETIMEDOUT;
		link->host->ops->poll(link->host);
	}

	return 0;
}

/* Sends a message of the core's own and waits for it. No slot may be in use. */
int mddi_transfer(struct mddi_link *link, struct mddi_message *msg)
{
	int ret;

	lockdep_assert_held(&link->lock);

	if (!link->powered)
		return -ESHUTDOWN;

	ret = link->host->ops->submit(link->host, msg);
	if (ret)
		return ret;

	ret = mddi_message_wait(link, msg);
	if (ret) {
		/* Nothing less makes the host let go of the message. */
		mddi_power_off(link);
		return ret;
	}

	return msg->status;
}

/* Waits until no slot is in use. */
int mddi_queue_drain(struct mddi_link *link)
{
	int ret;

	while (link->used_slots) {
		ret = mddi_message_wait(link, &mddi_slot(link, 0)->msg);
		if (ret)
			return ret;

		mddi_queue_reap(link);
	}

	return 0;
}

/* Runs every MDDI_TICK_MS while the link is active. */
void mddi_queue_tick(struct mddi_link *link)
{
	struct mddi_message *oldest = &mddi_slot(link, 0)->msg;

	if (!link->idle_ticks++)
		return;

	/* On an active link, a client has no way to ask for service. */
	if (!link->used_slots) {
		mddi_queue_poll(link);
		return;
	}

	link->host->ops->poll(link->host);
	if (link->idle_ticks * MDDI_TICK_MS > mddi_message_limit_ms(link, oldest) &&
	    !mddi_message_is_done(oldest)) {
		link->counters[MDDI_COUNT_HOST_ERRORS]++;
		mddi_link_schedule(link, MDDI_JOB_RESTART);
	}
}

void mddi_queue_open(struct mddi_link *link)
{
	link->unused_windows = 0;
	mddi_set_request_limit(link, UINT_MAX);

	guard(spinlock_irq)(&link->queue_lock);
	link->accepting = true;
}

/* Fails all requests. The host must be disabled. */
void mddi_queue_close(struct mddi_link *link)
{
	struct mddi_request *req;

	scoped_guard(spinlock_irq, &link->queue_lock)
		link->accepting = false;

	mddi_queue_reap(link);
	while ((req = mddi_queue_peek(link))) {
		mddi_queue_unlink(link, req);
		req->complete(req, -ENOLINK);
	}
}
