// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reverse windows with anything in them, in both protocol versions. The core must find the same
 * packets as a plain reading of the manual, and must tell the streams of everything else.
 */

#include <linux/mddi/soft.h>

#include "rig.h"

#define MAX_PACKETS	7

/* What a window held. The sum covers the parcels and their order. */
struct reading {
	u32 parcel_sum;
	const u8 *status;
	const u8 *caps;
	const u8 *ack;
	bool lost;
};

static struct reading expected, actual;
static struct mddi_stream stream;

static void note(struct reading *reading, int kind, const u8 *data, unsigned int len, bool damaged)
{
	const u32 parcel[] = { 1 + kind, len, damaged, wire_crc(data, len) };

	reading->parcel_sum = crc32_le(reading->parcel_sum, (const u8 *)parcel, sizeof(parcel));
}

static bool crc_follows(const u8 *bytes, unsigned int len)
{
	return wire_crc(bytes, len) == get_unaligned_le16(bytes + len);
}

/* Returns whether the packet is of use. */
static bool read_packet(const u8 *packet, unsigned int size, unsigned int version)
{
	const struct wire_layout *layout;
	unsigned int head = 3 + version, data;

	layout = wire_layout(version, wire_bits(packet + 2, 0, 8 * (1 + version)));
	if (!layout)
		return false;

	data = head + layout->fields + (layout->split ? 2 : 0);
	if (size < data + 2 || !crc_follows(packet, layout->split ? data - 2 : size - 2))
		return false;

	if (layout->parcel >= 0)
		note(&expected, layout->parcel, packet + data, size - data - 2,
		     layout->split && !crc_follows(packet + data, size - data - 2));
	else if (layout->type == WIRE_STATUS)
		expected.status = packet + head;
	else if (layout->type == WIRE_CAPS)
		expected.caps = packet + head;
	else if (layout->type == WIRE_HANDOFF_ACK)
		expected.ack = packet + head;

	return true;
}

static void read_window(const struct wire *wire)
{
	unsigned int at = 0;

	while (wire->len - at >= 2) {
		unsigned int size = 2 + get_unaligned_le16(wire->bytes + at);

		if (size < 5 + wire->version || size > wire->len - at)
			break;

		expected.lost |= !read_packet(wire->bytes + at, size, wire->version);
		at += size;
	}

	expected.lost |= !expected.status || memchr_inv(wire->bytes + at, 0, wire->len - at);
}

/* The fields of a parcel that the host can also send must give the same bytes again. */
static void check_fields(const struct mddi_parcel *parcel)
{
	const struct mddi_user_layout user = { 0, WIRE_USER_PARAMS };
	struct mddi_built_packet packet;
	unsigned int size;
	u8 *again;

	if (parcel->damaged || !rig.link.codec->encode_parcel(parcel, &user, &packet))
		return;

	packet.data_vaddr = parcel->data;
	size = mddi_packet_size(packet.bytes);
	again = malloc(size);
	mddi_packet_seal(again, &packet);

	/* Audio has reserved bits, and version 1 a client's ID. */
	if (parcel->kind == MDDI_PARCEL_AUDIO || parcel->kind == MDDI_PARCEL_REGISTER) {
		const u8 *sent = parcel->data + parcel->data_bytes + 2 - size;

		if (rig.host.version)
			assert(!memcmp(again + 6, sent + 6, 6));
		else
			assert(!memcmp(again, sent, 6) && again[6] == (sent[6] & 0x3f) &&
			       again[7] == sent[7]);
	} else {
		assert(!memcmp(again, parcel->data + parcel->data_bytes + 2 - size, size));
	}
	free(again);
}

static const char *receive(struct mddi_stream *stream, const struct mddi_parcel *parcel)
{
	note(&actual, parcel->kind, parcel->data, parcel->data_bytes, parcel->damaged);
	check_fields(parcel);

	return NULL;
}

static void lost(struct mddi_stream *stream)
{
	actual.lost = true;
}

static const struct mddi_stream_ops ops = { .receive = receive, .lost = lost };

static void check_status(int verdict, unsigned int errors_before)
{
	const u8 *status = expected.status;
	struct mddi_window next;

	/* A request is confirmed by no new errors. Version 1's count runs on between them. */
	assert(!verdict == (status && status[3 + rig.host.version] == errors_before &&
			    errors_before < U8_MAX));
	if (status)
		assert(rig.link.wanted_bytes == (rig.host.version ? wire_bits(status, 16, 16) :
								    wire_bits(status, 0, 24)));

	/* Whatever the client asks for, the host's buffer and the length field hold it. */
	mddi_window_prepare(&rig.link, &next, 0, mddi_window_grant(&rig.link));
	assert(next.size <= MDDI_WINDOW_BYTES);
	assert(mddi_window_capacity(&rig.link.params, next.forward_bytes) >= next.size);
	assert(rig.link.request_limit);
}

/* What negotiation and a host without a timing learn of the same bytes */
static void check_answer(const struct wire *wire)
{
	u8 *copy = rig_copy(wire->bytes, wire->len);
	const struct mddi_window window = { .buf = copy, .len = wire->len };
	enum mddi_reverse_kind first = mddi_classify(&rig.host, copy, wire->len);
	const u8 *first_fields = wire->bytes + 3 + wire->version;
	struct mddi_answer answer;

	assert(first == MDDI_REVERSE_STATUS ? !!expected.status : expected.status != first_fields);
	assert(first == MDDI_REVERSE_CAPS ? !!expected.caps : expected.caps != first_fields);

	mddi_window_parse(&rig.link, &window, &answer);
	assert(answer.has_caps == !!expected.caps && answer.has_ack == !!expected.ack);
	if (expected.status)
		assert(answer.status.crc_errors == expected.status[3 + wire->version]);
	if (expected.ack)
		assert(answer.ack.pairs == (1 << (*expected.ack & 7) >> 1 & 15));
	free(copy);
}

static void try_window(struct wire *wire)
{
	unsigned int packets = take(1) % (MAX_PACKETS + 1);
	unsigned int errors = wire->version ? rig.link.known_errors : 0;
	bool host_lost = take_rarely();

	wire_start(wire, rig.host.version);
	while (packets--)
		wire_add_anything(wire);
	wire->len = min(wire->len, take_usually(wire->len, 2));
	shim_flooded = take_rarely();

	actual = (struct reading) {};
	expected = (struct reading) { .lost = host_lost };
	read_window(wire);
	check_status(rig_receive(wire->bytes, wire->len, host_lost), errors);
	assert(actual.parcel_sum == expected.parcel_sum);
	assert(actual.lost == expected.lost);
	check_answer(wire);
}

void fuzz(void)
{
	rig_start(take(1) % 2, MDDI_FUNCTION_USER);
	rig.link.params.reverse.divisor = take(1);
	stream = (struct mddi_stream) {
		.ops = &ops,
		.name = "stream",
		.receives = GENMASK(MDDI_NUM_PARCEL_KINDS - 1, 0),
		.user_params = WIRE_USER_PARAMS,
	};
	assert(!mddi_stream_open(&rig.mdev, &stream));

	while (take_more())
		try_window(&rig.wire);
}
