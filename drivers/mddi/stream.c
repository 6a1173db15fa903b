// SPDX-License-Identifier: GPL-2.0-only
/*
 * Streams: opening and closing them, collecting their packets for a message, and handing
 * them what a reverse window brings. Their list is guarded like the queue.
 */

#include <linux/dma-mapping.h>
#include <linux/pm_runtime.h>

#include "core.h"

#define MDDI_FLUSH_MS	1000

#define mddi_for_each_stream(stream, link)	list_for_each_entry(stream, &(link)->streams, node)

static size_t mddi_stream_buf_bytes(const struct mddi_stream *stream)
{
	return MDDI_STREAM_BATCHES * stream->batch_bytes;
}

static void mddi_stream_free_buf(struct mddi_stream *stream, struct mddi_device *mdev)
{
	if (stream->buf)
		dma_free_coherent(mdev->dma_dev, mddi_stream_buf_bytes(stream), stream->buf,
				  stream->dma);
	stream->buf = NULL;
}

static struct mddi_stream *mddi_stream_for(struct mddi_link *link, enum mddi_parcel_kind kind,
					   unsigned int user_index)
{
	struct mddi_stream *stream;

	mddi_for_each_stream(stream, link)
		if (stream->receives & BIT(kind) &&
		    (kind != MDDI_PARCEL_USER || stream->mdev->user_index == user_index))
			return stream;

	return NULL;
}

static int mddi_stream_check(struct mddi_device *mdev, const struct mddi_stream *stream)
{
	unsigned int kind;

	if (!mdev->bound)
		return -ENODEV;

	if (stream->open || stream->batch_bytes > MDDI_MAX_BATCH_BYTES ||
	    stream->user_params > MDDI_MAX_USER_PARAMS ||
	    stream->subframe_rate > MDDI_MAX_SUBFRAME_RATE ||
	    (stream->receives & BIT(MDDI_PARCEL_USER) && !mddi_is_user_stream(mdev)))
		return -EINVAL;

	for (kind = 0; kind < MDDI_NUM_PARCEL_KINDS; kind++)
		if (stream->receives & BIT(kind) &&
		    mddi_stream_for(mdev->link, kind, mdev->user_index))
			return -EBUSY;

	return 0;
}

/**
 * mddi_stream_open() - give a stream its share of the link
 * @mdev: the function that it belongs to. A stream whose memory outlives the driver's
 *	binding needs a reference to this device for as long as it is used.
 * @stream: the stream
 *
 * The stream stays open while the link restarts or the system sleeps. Unbinding closes it.
 *
 * Context: may sleep, and must not be a notifier or a stream's callback.
 * Return: 0; -ENOSPC, with the numbers in the log, if the link has no room for its rates;
 * -ENOLINK if it has rates and the link is not up; -EBUSY if another stream takes the same
 * packets; -ENODEV after unbinding; or another error code.
 */
int mddi_stream_open(struct mddi_device *mdev, struct mddi_stream *stream)
{
	struct mddi_link *link = mdev->link;
	int ret;

	guard(mddi_link)(link);

	ret = mddi_stream_check(mdev, stream);
	if (ret)
		return ret;

	if (stream->batch_bytes) {
		stream->buf = dma_alloc_coherent(mdev->dma_dev, mddi_stream_buf_bytes(stream),
						 &stream->dma, GFP_KERNEL);
		if (!stream->buf)
			return -ENOMEM;
	}

	/* Those that were promised a rate fill their batches first. */
	WRITE_ONCE(stream->mdev, mdev);
	list_add(&stream->node, stream->forward_rate ? &link->streams : link->streams.prev);
	ret = mddi_share_admit(link, stream);
	if (ret) {
		list_del(&stream->node);
		mddi_stream_free_buf(stream, mdev);
		return ret;
	}

	WRITE_ONCE(stream->due, false);
	stream->closing = false;
	WRITE_ONCE(stream->open, true);
	mddi_share_update(link);

	return 0;
}
EXPORT_SYMBOL_GPL(mddi_stream_open);

static bool mddi_stream_is_idle(const struct mddi_stream *stream)
{
	return READ_ONCE(stream->filled) == READ_ONCE(stream->finished);
}

/**
 * mddi_stream_flush() - give a stream that was woken a moment to send its last batch
 * @stream: the stream, which need not be open
 *
 * Context: as for mddi_stream_open().
 */
void mddi_stream_flush(struct mddi_stream *stream)
{
	struct mddi_link *link;

	if (!READ_ONCE(stream->open))
		return;

	link = stream->mdev->link;
	wait_event_timeout(link->batch_wait, !mddi_link_serves_functions(link) ||
			   (!READ_ONCE(stream->due) && mddi_stream_is_idle(stream)),
			   msecs_to_jiffies(MDDI_FLUSH_MS));
}
EXPORT_SYMBOL_GPL(mddi_stream_flush);

static void mddi_stream_remove(struct mddi_link *link, struct mddi_stream *stream)
{
	list_del(&stream->node);
	mddi_stream_free_buf(stream, stream->mdev);
	WRITE_ONCE(stream->open, false);
	mddi_share_update(link);
	pm_request_idle(&link->dev);
}

/**
 * mddi_stream_close() - wait for a stream's batches, and give its share back
 * @stream: the stream, which need not be open
 *
 * None of its callbacks runs after this.
 *
 * Context: as for mddi_stream_open().
 */
void mddi_stream_close(struct mddi_stream *stream)
{
	struct mddi_link *link;

	if (!stream->mdev)
		return;

	link = stream->mdev->link;
	scoped_guard(mddi_link, link)
		stream->closing = true;

	/* Without the lock the others go on. The core finishes every message in bounded time. */
	wait_event(link->batch_wait, mddi_stream_is_idle(stream));

	guard(mddi_link)(link);

	if (stream->open)
		mddi_stream_remove(link, stream);
}
EXPORT_SYMBOL_GPL(mddi_stream_close);

/* Returns whether a stream of @mdev has a batch on its way. No more will follow. */
static bool mddi_streams_retire(struct mddi_device *mdev)
{
	struct mddi_stream *stream;
	bool sending = false;

	guard(mddi_link)(mdev->link);

	mdev->bound = false;
	mddi_for_each_stream(stream, mdev->link) {
		if (stream->mdev == mdev) {
			stream->closing = true;
			sending |= !mddi_stream_is_idle(stream);
		}
	}

	return sending;
}

/* Closes what the driver of @mdev has left open. Their owners may free them at any time. */
void mddi_streams_unbind(struct mddi_device *mdev)
{
	bool sending = mddi_streams_retire(mdev);
	struct mddi_link *link = mdev->link;
	struct mddi_stream *stream, *next;

	/* A batch is queued before the link is woken for it. */
	if (sending)
		pm_runtime_get_sync(&link->dev);

	scoped_guard(mddi_link, link) {
		if (sending && mddi_queue_drain(link))
			mddi_link_reset_host(link);

		list_for_each_entry_safe(stream, next, &link->streams, node)
			if (stream->mdev == mdev)
				mddi_stream_remove(link, stream);
	}

	/* The drain has left a periodic link without windows. */
	if (sending) {
		mddi_direct_wake(link);
		pm_runtime_put_autosuspend(&link->dev);
	}
}

/**
 * mddi_stream_wake() - have a stream's fill callback called
 * @stream: the stream; it need not be open
 *
 * Wakes the link if it hibernates, and waits for it if it is down. No callback runs
 * within the call.
 *
 * Context: any.
 */
void mddi_stream_wake(struct mddi_stream *stream)
{
	struct mddi_device *mdev = READ_ONCE(stream->mdev);

	if (mdev && !xchg(&stream->due, true))
		mddi_direct_wake(mdev->link);
}
EXPORT_SYMBOL_GPL(mddi_stream_wake);

/**
 * mddi_parcel_overhead() - what a packet needs on the wire beside its data
 * @mdev: a function on the link
 * @kind: the kind of packet
 *
 * Return: the bytes, without a user stream's parameters.
 */
unsigned int mddi_parcel_overhead(struct mddi_device *mdev, enum mddi_parcel_kind kind)
{
	return mdev->link->codec->parcel_layouts[kind].bytes;
}
EXPORT_SYMBOL_GPL(mddi_parcel_overhead);

static unsigned int mddi_stream_overhead(const struct mddi_stream *stream,
					 enum mddi_parcel_kind kind)
{
	return mddi_parcel_overhead(stream->mdev, kind) +
	       (kind == MDDI_PARCEL_USER ? stream->user_params : 0);
}

/**
 * mddi_batch_room() - how much data one more packet can have
 * @batch: the batch that is being filled
 * @kind: the kind of packet
 *
 * Return: the bytes, or 0.
 */
unsigned int mddi_batch_room(const struct mddi_batch *batch, enum mddi_parcel_kind kind)
{
	unsigned int taken = batch->used + mddi_stream_overhead(batch->stream, kind);

	return batch->num_packets < MDDI_MAX_PARCELS && taken < batch->room ?
	       batch->room - taken : 0;
}
EXPORT_SYMBOL_GPL(mddi_batch_room);

/**
 * mddi_batch_add() - add a packet to a batch
 * @batch: the batch that is being filled
 * @parcel: the packet. Its data is not read.
 *
 * Return: where to write the packet's data, or NULL if it does not fit.
 */
u8 *mddi_batch_add(struct mddi_batch *batch, const struct mddi_parcel *parcel)
{
	struct mddi_stream *stream = batch->stream;
	unsigned int offset = batch->index * stream->batch_bytes + batch->used;
	unsigned int bytes = mddi_stream_overhead(stream, parcel->kind) + parcel->data_bytes;
	const struct mddi_user_layout user = { stream->mdev->user_index, stream->user_params };
	struct mddi_built_packet *packet = &batch->packets[batch->num_packets];

	if (batch->num_packets == MDDI_MAX_PARCELS || batch->used + bytes > batch->room ||
	    !stream->mdev->link->codec->encode_parcel(parcel, &user, packet))
		return NULL;

	packet->data = stream->dma + offset;
	packet->data_vaddr = stream->buf + offset;
	batch->num_packets++;
	batch->used += bytes;

	return stream->buf + offset;
}
EXPORT_SYMBOL_GPL(mddi_batch_add);

static bool mddi_stream_is_due(const struct mddi_stream *stream)
{
	return READ_ONCE(stream->due) && !stream->closing && stream->ops->fill &&
	       !mddi_functions_are_stale(stream->mdev->link);
}

static bool mddi_stream_can_fill(const struct mddi_stream *stream)
{
	return mddi_stream_is_due(stream) &&
	       stream->filled - stream->finished < MDDI_STREAM_BATCHES;
}

/* Whether a stream has a batch to fill now */
bool mddi_streams_due(struct mddi_link *link)
{
	struct mddi_stream *stream;

	mddi_for_each_stream(stream, link)
		if (mddi_stream_can_fill(stream))
			return true;

	return false;
}

/* Whether a batch is on its way */
bool mddi_streams_sending(struct mddi_link *link)
{
	struct mddi_stream *stream;

	mddi_for_each_stream(stream, link)
		if (!mddi_stream_is_idle(stream))
			return true;

	return false;
}

/* Whether the camera should fill what the other streams leave of a window */
bool mddi_streams_want_camera(struct mddi_link *link)
{
	struct mddi_stream *stream = mddi_stream_for(link, MDDI_PARCEL_CAMERA, 0);

	return stream && mddi_stream_is_due(stream);
}

/* Gives @slot the packets of the streams that are due. */
void mddi_streams_fill(struct mddi_link *link, struct mddi_slot *slot)
{
	struct mddi_batch batch = { .packets = link->packets, .serial = link->next_serial };
	unsigned int room = mddi_share_forward_room(link);
	struct mddi_stream *stream;

	if (!mddi_streams_due(link))
		return;

	if (mddi_link_is_periodic(link))
		batch.period_ns = div_u64((u64)link->framing.subframe_bytes * BITS_PER_BYTE *
					  NSEC_PER_MSEC, mddi_forward_kbps(&link->params));
	batch.time = ktime_add_ns(ktime_get_raw(), (u64)link->urgent_slots * batch.period_ns);

	mddi_for_each_stream(stream, link) {
		if (!mddi_stream_can_fill(stream))
			continue;

		batch.stream = stream;
		batch.index = stream->filled % MDDI_STREAM_BATCHES;
		batch.room = min(room, stream->batch_bytes);
		batch.used = 0;
		stream->serials[batch.index] = batch.serial;
		WRITE_ONCE(stream->filled, stream->filled + 1);

		/* Cleared first, so that a wake-up during the call is not lost */
		xchg(&stream->due, false);
		if (stream->ops->fill(stream, &batch))
			WRITE_ONCE(stream->due, true);
		room -= batch.used;
		slot->bytes += batch.used;
	}

	slot->has_batches = true;
	slot->serial = link->next_serial++;
	slot->msg.packets = link->packets;
	slot->msg.num_packets = batch.num_packets;
}

/* Tells the streams that have a batch in @slot what became of it. */
void mddi_streams_sent(struct mddi_link *link, const struct mddi_slot *slot, int status)
{
	struct mddi_stream *stream;

	mddi_for_each_stream(stream, link) {
		unsigned int index = stream->finished % MDDI_STREAM_BATCHES;

		if (mddi_stream_is_idle(stream) || stream->serials[index] != slot->serial)
			continue;

		if (stream->ops->sent)
			stream->ops->sent(stream, index, status);
		WRITE_ONCE(stream->finished, stream->finished + 1);
	}

	if (wq_has_sleeper(&link->batch_wait))
		wake_up(&link->batch_wait);
	pm_runtime_mark_last_busy(&link->dev);
}

/* The same for batches that the host has just refused, and which are thus the newest. */
void mddi_streams_unsent(struct mddi_link *link, const struct mddi_slot *slot)
{
	struct mddi_stream *stream;

	mddi_for_each_stream(stream, link) {
		unsigned int index = (stream->filled - 1) % MDDI_STREAM_BATCHES;

		if (mddi_stream_is_idle(stream) || stream->serials[index] != slot->serial)
			continue;

		if (stream->ops->sent)
			stream->ops->sent(stream, index, -EAGAIN);
		WRITE_ONCE(stream->filled, stream->filled - 1);
	}
}

/*
 * Returns 0 if a stream has taken @pkt, -ENOENT if none is open for it, -EINVAL if its
 * stream has refused it, or an error as from mddi_packet_next().
 */
int mddi_streams_receive(struct mddi_link *link, const struct mddi_packet *pkt)
{
	struct mddi_user_layout user = { .index = pkt->user_index };
	struct mddi_parcel parcel = { .serial = link->client_serial };
	struct mddi_stream *stream;
	const char *flaw;
	int ret;

	stream = mddi_stream_for(link, pkt->parcel_kind, pkt->user_index);
	if (!stream || !stream->ops->receive || mddi_functions_are_stale(link))
		return -ENOENT;

	user.params_bytes = stream->user_params;
	ret = link->codec->decode_parcel(pkt, &user, &parcel);
	if (ret == -EBADMSG)
		return ret;

	flaw = ret ? "it is too short" : stream->ops->receive(stream, &parcel);
	if (flaw) {
		dev_warn_ratelimited(&link->dev, "dropped a packet of the %s: %s\n", stream->name,
				     flaw);
		return -EINVAL;
	}

	link->counters[MDDI_COUNT_REVERSE_CRC_ERRORS] += parcel.damaged;

	return 0;
}

void mddi_streams_lost(struct mddi_link *link)
{
	struct mddi_stream *stream;

	mddi_for_each_stream(stream, link)
		if (stream->ops->lost)
			stream->ops->lost(stream);
}
