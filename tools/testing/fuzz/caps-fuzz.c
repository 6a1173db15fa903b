// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading a client's capabilities. What the core accepts must be what the client sent, and must
 * give a framing and pixel formats that can be sent. A refusal has a reason and changes nothing.
 */

#include <linux/log2.h>

#include "mddi_format.h"
#include "rig.h"

enum field {
	VERSION, MIN_VERSION, RATE, WIDTH, HEIGHT, GREY, RGB, YCRCB, FRAME_RATE, SUBFRAME_RATE,
	NUM_FIELDS
};

static const struct {
	u8 offsets[2];
	u8 bytes;
	u16 usual;
} fields[NUM_FIELDS] = {
	[VERSION] = { { 0, 2 }, 2, 1 },
	[MIN_VERSION] = { { 2, 4 }, 2, 0 },
	[RATE] = { { 4, 6 }, 2, 400 },
	[WIDTH] = { { 7, 12 }, 2, MDDI_MAX_CLIENT_SIZE },
	[HEIGHT] = { { 9, 14 }, 2, MDDI_MAX_CLIENT_SIZE },
	[GREY] = { { 11, 28 }, 1, 0 },
	[RGB] = { { 15, 26 }, 2, 0 },
	[YCRCB] = { { 17, 30 }, 2, 0 },
	[FRAME_RATE] = { { 23, 40 }, 1, 60 },
	[SUBFRAME_RATE] = { { 30, 42 }, 2, 0 },
};

static u16 sent[NUM_FIELDS];
static unsigned int windows;

/* Whether the last window could have held no other capabilities than those in @sent */
static bool alone;

static void answer(const struct mddi_window *window)
{
	unsigned int i, version = rig.host.version;
	unsigned int len = take_usually(wire_layout(version, WIRE_CAPS)->fields, 1);
	u8 body[WIRE_MAX_BODY] = {};

	assert(++windows <= MDDI_EXCHANGE_TRIES && window->size <= MDDI_WINDOW_BYTES);

	alone = !take_rarely();
	if (alone)
		wire_add_status(&rig.wire);
	else
		wire_add_anything(&rig.wire);

	take_bytes(body, len);
	for (i = 0; i < NUM_FIELDS; i++) {
		u8 *field = body + fields[i].offsets[version];

		sent[i] = take_usually(fields[i].usual, fields[i].bytes);
		field[0] = sent[i];
		if (fields[i].bytes == 2)
			field[1] = sent[i] >> 8;
	}
	wire_add(&rig.wire, WIRE_CAPS, body, len, take_damage());
}

static void check_depth(u16 format, u16 client_depth)
{
	unsigned int shift;

	for (shift = 0; shift < 12; shift += 4)
		assert(in_range(format >> shift & 15, 1, min(client_depth >> shift & 15, 8)));
}

static void check_format(const struct mddi_caps *caps, struct mddi_look look)
{
	struct mddi_wire wire = mddi_wire_choose(caps, look);
	unsigned int size = FIELD_GET(MDDI_FORMAT_SIZE, wire.format);

	switch (mddi_wire_kind(wire)) {
	case MDDI_FORMAT_KIND_RGB:
		check_depth(wire.format, caps->rgb_bits);
		break;
	case MDDI_FORMAT_KIND_YCRCB:
		check_depth(wire.format, caps->ycrcb_bits);
		break;
	case MDDI_FORMAT_KIND_GREY:
		assert(in_range(size, 1, min(caps->grey_bits, 8)));
		break;
	default:
		assert(in_range(size, 1, 8) && BIT(size) <= caps->color_map_size);
		break;
	}
	assert(!(wire.format & MDDI_FORMAT_PACKED) || caps->features & MDDI_FEATURE_PACKED_VIDEO);
}

static void check_accepted(const struct mddi_caps *caps)
{
	unsigned int version = rig.host.version;

	assert(caps->min_version <= version && version <= caps->version);
	assert(in_range(caps->width, 1, MDDI_MAX_CLIENT_SIZE));
	assert(in_range(caps->height, 1, MDDI_MAX_CLIENT_SIZE));
	assert(caps->forward_pairs & caps->reverse_pairs & 1);
	assert(caps->max_rate_kbps && caps->max_rate_kbps >= rig.host.caps.min_rate_kbps);
	assert(!alone ||
	       (caps->width == sent[WIDTH] && caps->height == sent[HEIGHT] &&
		caps->max_rate_kbps == sent[RATE] * 1000 && caps->frame_rate == sent[FRAME_RATE] &&
		caps->grey_bits == sent[GREY] % 16 && caps->ycrcb_bits == sent[YCRCB] % 4096 &&
		caps->min_subframe_rate == sent[SUBFRAME_RATE]));

	check_format(caps, (struct mddi_look) {
		take(1) % (MDDI_SOURCE_INPUT + 1), take(1) % 2, 1 + take(1) % MDDI_MAX_BPC,
	});

	rig.link.params.rate_kbps = min(caps->max_rate_kbps, 450000);
	assert(!mddi_framing_start(&rig.link));
	assert(rig.link.share.subframe_rate <= MDDI_MAX_SUBFRAME_RATE);
	assert(in_range(mddi_framing_max_packet(&rig.link), 64, MDDI_MAX_PACKET_BYTES));
	mddi_framing_ends_media_frame(&rig.link);
	assert(rig.link.subframes_left < MDDI_MAX_SUBFRAME_RATE);
}

void fuzz(void)
{
	struct mddi_link *link = &rig.link;
	int ret;

	rig_start(take(1) % 2, MDDI_FUNCTION_DISPLAY);
	rig.answer = answer;
	rig.host.caps.min_rate_kbps = take_usually(0, 3);
	if (take_rarely())
		rig.host.caps.features = MDDI_PHY_REVERSE;
	windows = 0;

	ret = mddi_read_caps(link);
	if (ret)
		assert(link->error == ret && link->error_text[0] &&
		       !memchr_inv(&link->caps, 0, sizeof(link->caps)));
	else
		check_accepted(&link->caps);
}
