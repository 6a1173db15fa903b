// SPDX-License-Identifier: GPL-2.0-only
/*
 * The packets of protocol version 0. Section numbers are those of EP 1 629 654.
 */

#include <linux/errno.h>
#include <linux/log2.h>
#include <linux/stddef.h>
#include <linux/string.h>

#include "packet-version.h"

/* XVI.F */
struct mddi_v0_caps {
	__le16 version;
	__le16 min_version;
	__le16 rate_mbps;
	u8 types;
	__le16 width;
	__le16 height;
	u8 grey_bits;
	u8 color_map_size[3];
	__le16 rgb_bits;
	__le16 ycrcb_bits;
	__le32 features;
	u8 frame_rate;
	__le16 audio_buffer;
	__le16 audio_channels;
	__le16 audio_rates;
	__le16 min_subframe_rate;
	__le16 microphone_rates;
	__le16 protection;
} __packed;

#define MDDI_V0_TYPES_FORWARD	GENMASK(2, 0)
#define MDDI_V0_TYPES_REVERSE	GENMASK(5, 3)
#define MDDI_V0_GREY_BITS	GENMASK(3, 0)
#define MDDI_V0_COLOR_BITS	GENMASK(11, 0)

/* XVI.G. The patent's own examples end before the last field. */
struct mddi_v0_status {
	u8 wanted_bytes[3];
	u8 crc_errors;
	u8 caps_changed;
} __packed;

/* XVI.L to XVI.N */
#define MDDI_V0_HANDOFF_REVERSE	BIT(7)
#define MDDI_V0_HANDOFF_TYPE	GENMASK(2, 0)

/* XVI.B */
#define MDDI_V0_AUDIO_BITS	GENMASK(4, 0)
#define MDDI_V0_AUDIO_PACKED	BIT(5)

/* The three bytes behind a header's type */
#define MDDI_V0_UNIQUE_WORD	0x005a3b

/* The length and the type */
#define MDDI_V0_HEAD_BYTES	3

static void mddi_v0_decode_caps(const struct mddi_packet *pkt, struct mddi_caps *caps)
{
	const struct mddi_v0_caps *wire = (const void *)pkt->fields;

	/* The padding too, so that memcmp() finds changes */
	memset(caps, 0, sizeof(*caps));

	caps->version = le16_to_cpu(wire->version);
	caps->min_version = le16_to_cpu(wire->min_version);
	caps->max_rate_kbps = le16_to_cpu(wire->rate_mbps) * 1000;
	/* Every client has Type I. */
	caps->forward_pairs = FIELD_GET(MDDI_V0_TYPES_FORWARD, wire->types) << 1 | 1;
	caps->reverse_pairs = FIELD_GET(MDDI_V0_TYPES_REVERSE, wire->types) << 1 | 1;
	caps->width = le16_to_cpu(wire->width);
	caps->height = le16_to_cpu(wire->height);
	caps->grey_bits = wire->grey_bits & MDDI_V0_GREY_BITS;
	caps->color_map_size = get_unaligned_le24(wire->color_map_size);
	caps->rgb_bits = le16_to_cpu(wire->rgb_bits) & MDDI_V0_COLOR_BITS;
	caps->ycrcb_bits = le16_to_cpu(wire->ycrcb_bits) & MDDI_V0_COLOR_BITS;
	caps->features = le32_to_cpu(wire->features);
	caps->frame_rate = wire->frame_rate;
	caps->audio_buffer = le16_to_cpu(wire->audio_buffer);
	caps->audio_channels = le16_to_cpu(wire->audio_channels);
	caps->audio_rates = le16_to_cpu(wire->audio_rates);
	caps->min_subframe_rate = le16_to_cpu(wire->min_subframe_rate);
	caps->microphone_rates = le16_to_cpu(wire->microphone_rates);
	caps->protection = le16_to_cpu(wire->protection);
}

static void mddi_v0_decode_status(const struct mddi_packet *pkt, struct mddi_status *status)
{
	const struct mddi_v0_status *wire = (const void *)pkt->fields;

	status->wanted_bytes = get_unaligned_le24(wire->wanted_bytes);
	status->crc_errors = wire->crc_errors;
	status->caps_changed = pkt->len >= sizeof(*wire) && wire->caps_changed;
}

static void mddi_v0_decode_handoff(const struct mddi_packet *pkt, struct mddi_handoff *handoff)
{
	unsigned int type = FIELD_GET(MDDI_V0_HANDOFF_TYPE, pkt->fields[0]);

	handoff->reverse = pkt->fields[0] & MDDI_V0_HANDOFF_REVERSE;
	handoff->pairs = type >= 1 && type <= 4 ? BIT(type - 1) : 0;
}

static void mddi_v0_encode_handoff(enum mddi_packet_kind kind, const struct mddi_handoff *handoff,
				   struct mddi_built_packet *out)
{
	mddi_begin(&mddi_codec_v0, out, &mddi_codec_v0.layouts[kind], 0);
	mddi_put(out, 1, FIELD_PREP(MDDI_V0_HANDOFF_REVERSE, handoff->reverse) |
			 FIELD_PREP(MDDI_V0_HANDOFF_TYPE, ilog2(handoff->pairs) + 1));
}

static void mddi_v0_encode_filler(struct mddi_built_packet *out)
{
	*out = (struct mddi_built_packet) { .len = MDDI_MAX_SHORT_BYTES };
	put_unaligned_le16(out->len + MDDI_CRC_BYTES - MDDI_LENGTH_BYTES, out->bytes);
}

static void mddi_put_area(struct mddi_built_packet *out, const struct mddi_rect *rect)
{
	mddi_put_pair(out, rect->x, rect->y);
	mddi_put_pair(out, rect->width, rect->height);
}

static void mddi_v0_put_video(struct mddi_built_packet *out, const struct mddi_video_head *head)
{
	mddi_put(out, 2, head->format);
	mddi_put(out, 1, head->attributes);
	mddi_put_window(out, head);
}

static void mddi_v0_encode_video(const struct mddi_video_head *head, u16 data_bytes,
				 struct mddi_built_packet *out)
{
	mddi_begin(&mddi_codec_v0, out, &mddi_codec_v0.layouts[MDDI_PACKET_VIDEO], data_bytes);
	mddi_v0_put_video(out, head);
}

/* IV.A: an asynchronous one, which starts a media frame */
static void mddi_v0_encode_header(u32 media_frame, struct mddi_built_packet *out)
{
	mddi_begin(&mddi_codec_v0, out, &mddi_codec_v0.layouts[MDDI_PACKET_HEADER], 0);
	mddi_put(out, 3, MDDI_V0_UNIQUE_WORD);
	mddi_put(out, 4, 0);
	mddi_put_pair(out, mddi_codec_v0.version, 0);
	mddi_put(out, 3, media_frame);
}

/* IV.C */
static void mddi_v0_encode_draw(const struct mddi_draw *draw, struct mddi_built_packet *out)
{
	const struct mddi_rect *rect = &draw->rect;

	mddi_begin(&mddi_codec_v0, out, &mddi_codec_v0.draw_layouts[draw->kind], draw->data_bytes);
	out->data = draw->data;
	out->data_vaddr = draw->data_vaddr;

	switch (draw->kind) {
	case MDDI_DRAW_MOVE:
		mddi_put_area(out, rect);
		mddi_put_pair(out, draw->move_x, draw->move_y);
		break;
	case MDDI_DRAW_FILL:
		mddi_put_area(out, rect);
		mddi_put(out, 2, draw->format);
		mddi_put(out, 4, draw->pixel);
		break;
	case MDDI_DRAW_PATTERN:
		mddi_put_area(out, rect);
		mddi_put_pair(out, draw->pattern_width, draw->pattern_height);
		mddi_put(out, 2, draw->format);
		break;
	case MDDI_DRAW_BITMAP:
		mddi_v0_put_video(out, &(struct mddi_video_head) {
			draw->format, MDDI_ATTR_BOTH_EYES, *rect, rect->x, rect->y,
			rect->width * rect->height,
		});
		break;
	case MDDI_DRAW_COLOR_MAP:
		mddi_put_pair(out, draw->data_bytes / MDDI_MAP_ENTRY_BYTES, 0);
		break;
	default:
		mddi_put(out, 1, draw->kind == MDDI_DRAW_TRANSPARENT);
		mddi_put(out, 2, draw->format);
		mddi_put(out, 4, draw->pixel);
		break;
	}
}

static bool mddi_v0_data_has_crc(enum mddi_parcel_kind kind)
{
	return kind == MDDI_PARCEL_AUDIO || kind == MDDI_PARCEL_CAMERA ||
	       kind == MDDI_PARCEL_DATA || kind == MDDI_PARCEL_USER;
}

static bool mddi_v0_encode_parcel(const struct mddi_parcel *parcel,
				  const struct mddi_user_layout *user,
				  struct mddi_built_packet *out)
{
	struct mddi_layout layout = mddi_codec_v0.parcel_layouts[parcel->kind];
	bool joined = !mddi_v0_data_has_crc(parcel->kind);

	if (!layout.bytes || parcel->kind == MDDI_PARCEL_CAMERA ||
	    (!joined && !parcel->data_bytes))
		return false;

	if (parcel->kind == MDDI_PARCEL_USER) {
		layout.type += user->index;
		layout.bytes += user->params_bytes;
	}
	if (parcel->kind == MDDI_PARCEL_AUDIO_RATE && !parcel->microphone.coding)
		layout.bytes--;

	mddi_begin(&mddi_codec_v0, out, &layout, parcel->data_bytes);
	out->joined = joined;

	switch (parcel->kind) {
	case MDDI_PARCEL_AUDIO:
		mddi_put(out, 1, parcel->audio.channel);
		mddi_put(out, 2, parcel->audio.samples);
		mddi_put(out, 1, FIELD_PREP(MDDI_V0_AUDIO_BITS, parcel->audio.bits) |
				 FIELD_PREP(MDDI_V0_AUDIO_PACKED, parcel->audio.packed));
		mddi_put(out, 1, parcel->audio.rate);
		break;
	case MDDI_PARCEL_AUDIO_ENABLE:
		mddi_put(out, 1, parcel->channels);
		break;
	case MDDI_PARCEL_AUDIO_RATE:
		mddi_put(out, 1, parcel->microphone.rate);
		mddi_put(out, !!parcel->microphone.coding, parcel->microphone.coding);
		break;
	case MDDI_PARCEL_PROTECTION:
		mddi_put(out, 1, parcel->scheme);
		break;
	case MDDI_PARCEL_USER:
		mddi_put(out, 2, parcel->user.id);
		if (user->params_bytes)
			memcpy(out->bytes + out->len, parcel->user.params, user->params_bytes);
		out->len += user->params_bytes;
		break;
	default:
		break;
	}

	return true;
}

static void mddi_v0_decode_fields(const u8 *fields, struct mddi_parcel *parcel)
{
	switch (parcel->kind) {
	case MDDI_PARCEL_AUDIO:
		parcel->audio.channel = fields[0];
		parcel->audio.samples = get_unaligned_le16(fields + 1);
		parcel->audio.bits = FIELD_GET(MDDI_V0_AUDIO_BITS, fields[3]);
		parcel->audio.packed = fields[3] & MDDI_V0_AUDIO_PACKED;
		parcel->audio.rate = fields[4];
		break;
	case MDDI_PARCEL_CAMERA:
		parcel->camera.format = get_unaligned_le16(fields);
		parcel->camera.attributes = fields[2];
		parcel->camera.left = get_unaligned_le16(fields + 3);
		parcel->camera.top = get_unaligned_le16(fields + 5);
		parcel->camera.right = get_unaligned_le16(fields + 7);
		parcel->camera.bottom = get_unaligned_le16(fields + 9);
		parcel->camera.x = get_unaligned_le16(fields + 11);
		parcel->camera.y = get_unaligned_le16(fields + 13);
		parcel->camera.pixels = get_unaligned_le16(fields + 15);
		break;
	case MDDI_PARCEL_PROTECTION:
		parcel->scheme = fields[0];
		break;
	case MDDI_PARCEL_USER:
		parcel->user.id = get_unaligned_le16(fields);
		parcel->user.params = fields + 2;
		break;
	default:
		break;
	}
}

static int mddi_v0_decode_parcel(const struct mddi_packet *pkt, const struct mddi_user_layout *user,
				 struct mddi_parcel *parcel)
{
	unsigned int fields = mddi_codec_v0.parcel_layouts[pkt->parcel_kind].min_fields;
	unsigned int crc = mddi_v0_data_has_crc(pkt->parcel_kind) ? MDDI_CRC_BYTES : 0;
	const u8 *start = pkt->fields - MDDI_V0_HEAD_BYTES;

	if (pkt->parcel_kind == MDDI_PARCEL_USER)
		fields += user->params_bytes;

	if (crc && pkt->len < fields + crc)
		return -EPROTO;
	if (!mddi_crc_follows(start, MDDI_V0_HEAD_BYTES + (crc ? fields : pkt->len)))
		return -EBADMSG;
	if (pkt->len < fields)
		return -EPROTO;

	parcel->kind = pkt->parcel_kind;
	parcel->data = pkt->fields + fields + crc;
	parcel->data_bytes = pkt->len - fields - crc;
	parcel->damaged = crc && !mddi_crc_follows(parcel->data, parcel->data_bytes);
	mddi_v0_decode_fields(pkt->fields, parcel);

	return 0;
}

const struct mddi_codec mddi_codec_v0 = {
	.version = 0,
	.type_bytes = 1,
	.layouts = {
		[MDDI_PACKET_HEADER] = { .type = 255, .bytes = 19 },
		[MDDI_PACKET_FILLER] = { .type = 0, .bytes = 5, .reverse = true },
		[MDDI_PACKET_VIDEO] = { .type = 1, .bytes = 24 },
		[MDDI_PACKET_ENCAPSULATION] = { .type = 65, .bytes = 11 },
		[MDDI_PACKET_CAPS] = {
			.type = 66, .bytes = 41, .reverse = true,
			.min_fields = sizeof(struct mddi_v0_caps),
		},
		[MDDI_PACKET_STATUS] = {
			.type = 70, .bytes = 10, .reverse = true,
			.min_fields = offsetof(struct mddi_v0_status, caps_changed),
		},
		[MDDI_PACKET_HANDOFF_REQUEST] = { .type = 75, .bytes = 6 },
		[MDDI_PACKET_HANDOFF_ACK] = {
			.type = 76, .bytes = 6, .reverse = true, .min_fields = 1,
		},
		[MDDI_PACKET_HANDOFF_PERFORM] = { .type = 77, .bytes = 6 },
		[MDDI_PACKET_ROUND_TRIP] = { .type = 82, .bytes = 535 },
		[MDDI_PACKET_CALIBRATION] = { .type = 83, .bytes = 517 },
	},
	.decode_caps = mddi_v0_decode_caps,
	.decode_status = mddi_v0_decode_status,
	.decode_handoff = mddi_v0_decode_handoff,
	.encode_handoff = mddi_v0_encode_handoff,
	.encode_filler = mddi_v0_encode_filler,
	.encode_header = mddi_v0_encode_header,
	.encode_video = mddi_v0_encode_video,
	.draw_layouts = {
		[MDDI_DRAW_MOVE] = { .type = 71, .bytes = 17 },
		[MDDI_DRAW_FILL] = { .type = 72, .bytes = 19 },
		[MDDI_DRAW_PATTERN] = { .type = 73, .bytes = 21 },
		[MDDI_DRAW_BITMAP] = { .type = 1, .bytes = 24 },
		[MDDI_DRAW_COLOR_MAP] = { .type = 64, .bytes = 11 },
		[MDDI_DRAW_TRANSPARENT] = { .type = 81, .bytes = 12 },
		[MDDI_DRAW_OPAQUE] = { .type = 81, .bytes = 12 },
	},
	.encode_draw = mddi_v0_encode_draw,
	.parcel_layouts = {
		[MDDI_PARCEL_AUDIO] = { .type = 2, .bytes = 12, .min_fields = 5, .reverse = true },
		[MDDI_PARCEL_AUDIO_ENABLE] = { .type = 78, .bytes = 6 },
		[MDDI_PARCEL_AUDIO_RATE] = { .type = 79, .bytes = 7 },
		[MDDI_PARCEL_KEYBOARD] = { .type = 67, .bytes = 5, .reverse = true },
		[MDDI_PARCEL_POINTER] = { .type = 68, .bytes = 5, .reverse = true },
		[MDDI_PARCEL_CAMERA] = {
			.type = 1, .bytes = 24, .min_fields = 17, .reverse = true,
		},
		[MDDI_PARCEL_DATA] = { .type = 74, .bytes = 7, .reverse = true },
		[MDDI_PARCEL_PROTECTION] = {
			.type = 80, .bytes = 6, .min_fields = 1, .reverse = true,
		},
		[MDDI_PARCEL_USER] = { .type = 56, .bytes = 9, .min_fields = 2, .reverse = true },
	},
	.encode_parcel = mddi_v0_encode_parcel,
	.decode_parcel = mddi_v0_decode_parcel,
};
