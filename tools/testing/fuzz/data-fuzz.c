// SPDX-License-Identifier: GPL-2.0-only
/*
 * The data channel, against a client whose headers may say anything. Each byte's value follows
 * from its offset, so one that is doubled, left out or misplaced shows, in either direction.
 */

#include "data.h"
#include "rig.h"

#define HEADER_BYTES	8

static struct mddi_data data;
static u8 ring[MDDI_DATA_RING_BYTES];
static unsigned int tty_room;

/* Bytes that the tty has written in all, and has been given in this session */
static u32 written;
static u16 given;
static u8 session;

static u8 byte_at(u16 offset)
{
	return offset * 7 + offset / 256;
}

static void follow_session(void)
{
	if (session != data.session)
		given = 0;
	session = data.session;
}

u8 get_random_u8(void)
{
	return take(1);
}

unsigned int tty_buffer_space_avail(struct tty_port *port)
{
	return tty_room;
}

size_t tty_insert_flip_string(struct tty_port *port, const u8 *bytes, size_t count)
{
	size_t i;

	count = min(count, tty_room);
	for (i = 0; i < count; i++)
		assert(bytes[i] == byte_at(given++));

	return count;
}

static void client_sends(void)
{
	u8 body[HEADER_BYTES + WIRE_MAX_BODY];
	u16 offset = take_usually(given, 2);
	unsigned int i, len;

	body[0] = take_usually(data.session, 1);
	body[1] = take_usually(data.poll, 1);
	put_unaligned_le16(offset, body + 2);
	put_unaligned_le16(take_usually(data.sent, 2), body + 4);
	put_unaligned_le16(take_usually(MDDI_DATA_RING_BYTES, 2), body + 6);
	len = take_usually(HEADER_BYTES + take(1) % 32, 1);
	for (i = HEADER_BYTES; i < len; i++)
		body[i] = byte_at(offset++);

	rig_deliver(WIRE_DATA, body, len, take_damage());
}

static void host_sends(void)
{
	const struct mddi_built_packet *packet = &rig.link.packets[0];
	unsigned int i, count;
	const u8 *body;
	u16 offset;

	if (!rig_send(take_rarely() ? -EAGAIN : 0))
		return;

	body = packet->data_vaddr;
	count = packet->data_len - HEADER_BYTES;
	offset = get_unaligned_le16(body + 2);
	assert(body[0] && get_unaligned_le16(body + 4) == given);
	assert(get_unaligned_le16(body + 6) <= tty_room);
	assert(!count || (u16)(offset + count - data.acked) <= data.client_room);
	for (i = 0; i < count; i++)
		assert(body[HEADER_BYTES + i] == byte_at(written - data.written + offset + i));
}

static void tty_writes(void)
{
	/* Long writes are slow to check, but the ring must fill and wrap. */
	unsigned int i, count = take_rarely() ? take(2) % 4096 : take(1) % 32;
	u8 bytes[4096];

	for (i = 0; i < count; i++)
		bytes[i] = byte_at(written + i);
	written += mddi_data_write(&data, bytes, count);
}

static void disturb(void)
{
	u16 before = data.written;

	switch (take(1) % 6) {
	case 0:
		tty_room = take(2);
		break;
	case 1:
		mddi_data_throttle(&data, !data.throttled);
		break;
	case 2:
		mddi_data_discard(&data);
		written -= (u16)(before - data.written);
		break;
	case 3:
		mddi_data_check(&data);
		break;
	case 4:
		mddi_data_stop(&data);
		assert(!mddi_data_start(&data));
		break;
	default:
		if (xchg(&data.timer.pending, false))
			data.timer.function(&data.timer);
		break;
	}
}

void fuzz(void)
{
	static void (*const steps[])(void) = { client_sends, host_sends, tty_writes, disturb };

	rig_start(0, MDDI_FUNCTION_DATA);
	data = (struct mddi_data) { .mdev = &rig.mdev, .ring = ring };
	tty_room = U16_MAX;
	written = 0;
	session = 0;
	shim_meanwhile = host_sends;
	mddi_data_init(&data);
	assert(!mddi_data_start(&data));

	while (take_more()) {
		u16 sent, furthest;

		follow_session();
		steps[take(1) % ARRAY_SIZE(steps)]();

		sent = data.sent - data.acked;
		furthest = data.furthest - data.acked;
		assert(sent <= furthest && furthest <= mddi_data_pending(&data));
		assert(mddi_data_pending(&data) <= MDDI_DATA_RING_BYTES);
	}
}
