// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reliable byte stream in the packets of the data channel, which have neither an
 * acknowledgment nor flow control of their own. Documentation/mddi/streams.rst defines it.
 */

#include <linux/random.h>
#include <linux/tty.h>
#include <linux/tty_flip.h>

#include "data.h"

#define MDDI_DATA_RETRY_MS	100

/* Each sub-frame may carry this much, and the client may send this far ahead. */
#define MDDI_DATA_BATCH_BYTES	2048
#define MDDI_DATA_MAX_ROOM	8192

struct mddi_data_header {
	u8 session;
	u8 poll;
	__le16 offset;
	__le16 ack;
	__le16 room;
} __packed;

static struct mddi_data *to_mddi_data(struct mddi_stream *stream)
{
	return container_of(stream, struct mddi_data, stream);
}

static u8 *mddi_data_at(struct mddi_data *data, u16 offset)
{
	return &data->ring[(data->origin + offset) % MDDI_DATA_RING_BYTES];
}

static u8 mddi_data_next_number(u8 number)
{
	return number % U8_MAX + 1;
}

static void mddi_data_wait_again(struct mddi_data *data)
{
	mod_timer(&data->timer, jiffies + msecs_to_jiffies(MDDI_DATA_RETRY_MS));
}

static void mddi_data_tell(struct mddi_data *data)
{
	data->owed = true;
	mddi_stream_wake(&data->stream);
}

/* Both ends go back to what the other has acknowledged, and the client answers. */
static void mddi_data_poll(struct mddi_data *data)
{
	if (data->poll)
		data->poll = mddi_data_next_number(data->poll);
	data->answered = false;
	data->unsure = false;
	data->sent = data->acked;
	mddi_data_tell(data);
}

/* What was written and not acknowledged goes first in the new session. */
static void mddi_data_begin_session(struct mddi_data *data)
{
	data->session = mddi_data_next_number(data->session);
	data->origin += data->acked;
	data->written -= data->acked;
	data->acked = 0;
	data->furthest = 0;
	data->received = 0;
	data->client_room = 0;
	data->poll = 0;
	mddi_data_poll(data);
}

static unsigned int mddi_data_sendable(const struct mddi_data *data)
{
	u16 limit = min_t(u16, data->written - data->acked, data->client_room);

	return limit - min_t(u16, data->sent - data->acked, limit);
}

static bool mddi_data_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	unsigned int i, count, room = mddi_batch_room(batch, MDDI_PARCEL_DATA);
	struct mddi_parcel parcel = { .kind = MDDI_PARCEL_DATA };
	struct mddi_data *data = to_mddi_data(stream);
	struct mddi_data_header *header;

	guard(spinlock_irqsave)(&data->lock);

	count = mddi_data_sendable(data);
	if (!count && !data->owed)
		return false;
	if (room < sizeof(*header))
		return true;

	count = min_t(unsigned int, count, room - sizeof(*header));
	parcel.data_bytes = sizeof(*header) + count;
	header = (void *)mddi_batch_add(batch, &parcel);
	room = data->throttled ? 0 : min(tty_buffer_space_avail(&data->port), MDDI_DATA_MAX_ROOM);
	*header = (struct mddi_data_header) {
		.session = data->session,
		.poll = data->poll,
		.offset = cpu_to_le16(data->sent),
		.ack = cpu_to_le16(data->received),
		.room = cpu_to_le16(room),
	};
	for (i = 0; i < count; i++)
		((u8 *)(header + 1))[i] = *mddi_data_at(data, data->sent++);

	if ((u16)(data->sent - data->acked) > (u16)(data->furthest - data->acked))
		data->furthest = data->sent;

	/* Nothing else would say that the flip buffer has drained. */
	data->unsure |= !room && !data->throttled;
	data->owed = false;
	if (data->active && !timer_pending(&data->timer))
		mddi_data_wait_again(data);

	return mddi_data_sendable(data);
}

/* Returns whether the writer has more room now. */
static bool mddi_data_take_ack(struct mddi_data *data, const struct mddi_data_header *header)
{
	u16 gain = le16_to_cpu(header->ack) - data->acked;

	if (gain > (u16)(data->sent - data->acked))
		data->sent = data->acked + gain;
	data->acked += gain;
	data->icount.tx += gain;
	data->client_room = le16_to_cpu(header->room);

	if (gain && data->active)
		mddi_data_wait_again(data);
	if (mddi_data_sendable(data))
		mddi_stream_wake(&data->stream);

	return gain;
}

/* Bytes that find no room are not acknowledged, and so come again. */
static void mddi_data_take_bytes(struct mddi_data *data, u16 offset, const u8 *bytes,
				 unsigned int count)
{
	u16 known = data->received - offset;

	if (!count || !data->active)
		return;

	if (known < count) {
		count = tty_insert_flip_string(&data->port, bytes + known, count - known);
		tty_flip_buffer_push(&data->port);
		data->received += count;
		data->icount.rx += count;

		/* A poll would send the client back, and nothing else needs one yet. */
		if (count && data->answered && data->sent == data->acked)
			mddi_data_wait_again(data);
	}

	data->unsure = true;
	mddi_data_tell(data);
}

/* Bytes that the client had and had not yet passed on are gone, and a break says so. */
static void mddi_data_restart(struct mddi_data *data)
{
	tty_insert_flip_char(&data->port, 0, TTY_BREAK);
	tty_flip_buffer_push(&data->port);
	data->icount.brk++;
	dev_info_ratelimited(&data->mdev->dev,
			     "the client has restarted, and may have lost data\n");
	mddi_data_begin_session(data);
}

static void mddi_data_lost(struct mddi_stream *stream)
{
	struct mddi_data *data = to_mddi_data(stream);

	guard(spinlock_irqsave)(&data->lock);

	/* One poll at a time, or a noisy link would only ever go back. */
	if (data->answered)
		mddi_data_poll(data);
	else
		data->unsure = true;
}

static const char *mddi_data_receive(struct mddi_stream *stream, const struct mddi_parcel *parcel)
{
	const struct mddi_data_header *header = (const void *)parcel->data;
	struct mddi_data *data = to_mddi_data(stream);
	bool writable;

	if (parcel->damaged) {
		mddi_data_lost(stream);
		return NULL;
	}
	if (parcel->data_bytes < sizeof(*header))
		return "it is shorter than its header";

	scoped_guard(spinlock_irqsave, &data->lock) {
		/* Until the client has joined, packets of the last session may still come. */
		if (header->session != data->session) {
			if (data->poll && header->session)
				return "it is of another session";

			/* The bytes of a port that is ending are not for the next one's session. */
			if (data->poll && data->active && !data->gone)
				mddi_data_restart(data);
			return NULL;
		}

		if ((u16)(le16_to_cpu(header->ack) - data->acked) >
		    (u16)(data->furthest - data->acked)) {
			if (data->poll)
				return "it acknowledges bytes that were never sent";

			/* An earlier binding had the same number. */
			mddi_data_begin_session(data);
			return NULL;
		}

		data->answered |= header->poll == data->poll;
		if (!data->poll) {
			data->poll = 1;
			mddi_data_poll(data);
		}

		writable = mddi_data_take_ack(data, header);
		mddi_data_take_bytes(data, le16_to_cpu(header->offset), (const u8 *)(header + 1),
				     parcel->data_bytes - sizeof(*header));
	}

	if (writable)
		tty_port_tty_wakeup(&data->port);

	return NULL;
}

/* A port that is closing has no timer to repeat its last acknowledgment. */
static void mddi_data_sent(struct mddi_stream *stream, unsigned int index, int status)
{
	struct mddi_data *data = to_mddi_data(stream);

	guard(spinlock_irqsave)(&data->lock);

	if (status && !data->active)
		mddi_data_tell(data);
}

static const struct mddi_stream_ops mddi_data_stream_ops = {
	.fill = mddi_data_fill,
	.sent = mddi_data_sent,
	.receive = mddi_data_receive,
	.lost = mddi_data_lost,
};

static void mddi_data_timeout(struct timer_list *timer)
{
	struct mddi_data *data = timer_container_of(data, timer, timer);

	guard(spinlock_irqsave)(&data->lock);

	if (!data->answered || data->unsure || data->sent != data->acked)
		mddi_data_poll(data);
}

/* Finds out whether the client still has its session. */
void mddi_data_check(struct mddi_data *data)
{
	guard(spinlock_irq)(&data->lock);

	if (data->active)
		mddi_data_poll(data);
}

void mddi_data_throttle(struct mddi_data *data, bool throttled)
{
	guard(spinlock_irqsave)(&data->lock);

	data->throttled = throttled;
	data->unsure = true;
	mddi_data_tell(data);
}

size_t mddi_data_write(struct mddi_data *data, const u8 *buf, size_t count)
{
	size_t i;

	guard(spinlock_irqsave)(&data->lock);

	count = min_t(size_t, count, MDDI_DATA_RING_BYTES - (u16)(data->written - data->acked));
	for (i = 0; i < count; i++)
		*mddi_data_at(data, data->written++) = buf[i];
	if (mddi_data_sendable(data))
		mddi_stream_wake(&data->stream);

	return count;
}

/* The bytes that were written and that the client has not acknowledged */
unsigned int mddi_data_pending(struct mddi_data *data)
{
	guard(spinlock_irqsave)(&data->lock);

	return data->gone ? 0 : (u16)(data->written - data->acked);
}

/* Forgets the bytes that have never been sent. */
void mddi_data_discard(struct mddi_data *data)
{
	guard(spinlock_irqsave)(&data->lock);

	data->written = data->furthest;
}

int mddi_data_start(struct mddi_data *data)
{
	int ret;

	ret = mddi_stream_open(data->mdev, &data->stream);
	if (ret)
		return ret;

	guard(spinlock_irq)(&data->lock);

	data->active = true;
	data->throttled = false;
	data->written = data->acked;
	mddi_data_begin_session(data);

	return 0;
}

void mddi_data_stop(struct mddi_data *data)
{
	/* The client keeps what is not acknowledged, so it must hear of all that was read. */
	scoped_guard(spinlock_irq, &data->lock) {
		data->active = false;
		data->throttled = true;
		mddi_data_tell(data);
	}

	mddi_stream_flush(&data->stream);
	mddi_stream_close(&data->stream);
	timer_delete_sync(&data->timer);
}

void mddi_data_init(struct mddi_data *data)
{
	unsigned int overhead = mddi_parcel_overhead(data->mdev, MDDI_PARCEL_DATA) +
				sizeof(struct mddi_data_header);

	spin_lock_init(&data->lock);
	timer_setup(&data->timer, mddi_data_timeout, 0);
	data->session = get_random_u8();
	data->stream = (struct mddi_stream) {
		.ops = &mddi_data_stream_ops,
		.name = "data channel",
		.receives = BIT(MDDI_PARCEL_DATA),
		.subframe_rate = 300,
		.batch_bytes = overhead + MDDI_DATA_BATCH_BYTES,
		.reverse_bytes = overhead,
	};
}
