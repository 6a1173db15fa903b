// SPDX-License-Identifier: GPL-2.0-only
/*
 * The packets of protocol version 1, as far as public drivers confirm them; see
 * Documentation/mddi/version1.rst. Each has a client ID behind its type, which is 0.
 */

#include <linux/errno.h>
#include <linux/stddef.h>
#include <linux/string.h>

#include "packet-version.h"

struct mddi_v1_caps {
	__le16 client_id;
	__le16 version;
	__le16 min_version;
	__le16 rate_mbps;
	u8 types;
	u8 alternate_displays;
	__le16 calibrated_rate_mbps;
	__le16 width;
	__le16 height;
	__le16 window_width;
	__le16 window_height;
	__le32 color_map_size;
	__le16 color_map_bits;
	__le16 rgb_bits;
	u8 grey_bits;
	u8 reserved1;
	__le16 ycrcb_bits;
	__le16 bayer_bits;
	__le16 cursor_planes;
	__le32 features;
	u8 frame_rate;
	u8 min_frame_rate;
	__le16 min_subframe_rate;
	u8 audio_and_input[12];
	__le16 protection;
	__le16 manufacturer;
	__le16 product;
	__le16 reserved2;
	__le32 serial_number;
	u8 week;
	u8 year;
} __packed;

struct mddi_v1_status {
	__le16 client_id;
	__le16 wanted_bytes;
	u8 crc_errors;
	u8 caps_changed;
	__le16 busy;
} __packed;

struct mddi_v1_register {
	__le16 client_id;
	__le16 access;
	__le32 address;
} __packed;

#define MDDI_V1_ACCESS_KIND	GENMASK(15, 14)
#define MDDI_V1_ACCESS_WORDS	GENMASK(13, 0)

#define MDDI_V1_GREY_BITS	GENMASK(3, 0)
#define MDDI_V1_COLOR_BITS	GENMASK(11, 0)

/* What a boot loader sends to a client whose RGB capability makes no sense */
#define MDDI_V1_PROVEN_RGB_BITS	0x565

#define MDDI_V1_ATTR_ALL_BUFFERS	GENMASK(7, 6)

/* The length and the type */
#define MDDI_V1_HEAD_BYTES	4

static void mddi_v1_decode_caps(const struct mddi_packet *pkt, struct mddi_caps *caps)
{
	const struct mddi_v1_caps *wire = (const void *)pkt->fields;

	/* The padding too, so that memcmp() finds changes */
	memset(caps, 0, sizeof(*caps));

	caps->version = le16_to_cpu(wire->version);
	caps->min_version = le16_to_cpu(wire->min_version);
	caps->max_rate_kbps = le16_to_cpu(wire->rate_mbps) * 1000;
	caps->forward_pairs = 1;
	caps->reverse_pairs = 1;
	caps->width = le16_to_cpu(wire->width);
	caps->height = le16_to_cpu(wire->height);
	caps->grey_bits = wire->grey_bits & MDDI_V1_GREY_BITS;
	caps->rgb_bits = le16_to_cpu(wire->rgb_bits) & MDDI_V1_COLOR_BITS;
	if (mddi_depth_is_partial(caps->rgb_bits))
		caps->rgb_bits = MDDI_V1_PROVEN_RGB_BITS;
	caps->ycrcb_bits = le16_to_cpu(wire->ycrcb_bits) & MDDI_V1_COLOR_BITS;
	caps->frame_rate = wire->frame_rate;
	caps->min_subframe_rate = le16_to_cpu(wire->min_subframe_rate);
	caps->manufacturer = le16_to_cpu(wire->manufacturer);
	caps->product = le16_to_cpu(wire->product);

	/* Nothing confirms what the flags mean, but every driver sends packed pixels. */
	caps->features = MDDI_FEATURE_PACKED_VIDEO;
}

static void mddi_v1_decode_status(const struct mddi_packet *pkt, struct mddi_status *status)
{
	const struct mddi_v1_status *wire = (const void *)pkt->fields;

	status->wanted_bytes = le16_to_cpu(wire->wanted_bytes);
	status->crc_errors = wire->crc_errors;
	status->caps_changed = wire->caps_changed;
}

static void mddi_v1_begin(struct mddi_built_packet *out, const struct mddi_layout *layout,
			  u16 data_len)
{
	mddi_begin(&mddi_codec_v1, out, layout, data_len);
	mddi_put(out, 2, 0);
}

static void mddi_v1_encode_video(const struct mddi_video_head *head, u16 data_bytes,
				 struct mddi_built_packet *out)
{
	mddi_v1_begin(out, &mddi_codec_v1.layouts[MDDI_PACKET_VIDEO], data_bytes);
	mddi_put_pair(out, head->format, head->attributes | MDDI_V1_ATTR_ALL_BUFFERS);
	mddi_put_window(out, head);
}

static bool mddi_v1_encode_parcel(const struct mddi_parcel *parcel,
				  const struct mddi_user_layout *user,
				  struct mddi_built_packet *out)
{
	if (parcel->kind != MDDI_PARCEL_REGISTER)
		return false;

	mddi_v1_begin(out, &mddi_codec_v1.parcel_layouts[parcel->kind], parcel->data_bytes);
	mddi_put(out, 2, FIELD_PREP(MDDI_V1_ACCESS_KIND, parcel->reg.access) |
			 FIELD_PREP(MDDI_V1_ACCESS_WORDS, parcel->reg.words));
	mddi_put(out, 4, parcel->reg.address);
	out->reads = parcel->reg.access == MDDI_REGISTER_READ;

	return true;
}

static int mddi_v1_decode_parcel(const struct mddi_packet *pkt, const struct mddi_user_layout *user,
				 struct mddi_parcel *parcel)
{
	const struct mddi_v1_register *wire = (const void *)pkt->fields;

	if (pkt->len < sizeof(*wire) + MDDI_CRC_BYTES)
		return -EPROTO;
	if (!mddi_crc_follows(pkt->fields - MDDI_V1_HEAD_BYTES, MDDI_V1_HEAD_BYTES + sizeof(*wire)))
		return -EBADMSG;

	parcel->kind = pkt->parcel_kind;
	parcel->reg.access = le16_get_bits(wire->access, MDDI_V1_ACCESS_KIND);
	parcel->reg.words = le16_get_bits(wire->access, MDDI_V1_ACCESS_WORDS);
	parcel->reg.address = le32_to_cpu(wire->address);
	parcel->data = pkt->fields + sizeof(*wire) + MDDI_CRC_BYTES;
	parcel->data_bytes = pkt->len - sizeof(*wire) - MDDI_CRC_BYTES;
	parcel->damaged = !mddi_crc_follows(parcel->data, parcel->data_bytes);

	return 0;
}

const struct mddi_codec mddi_codec_v1 = {
	.version = 1,
	.type_bytes = 2,
	.layouts = {
		[MDDI_PACKET_FILLER] = { .type = 0, .bytes = 6, .reverse = true },
		[MDDI_PACKET_VIDEO] = { .type = 16, .bytes = 28 },
		[MDDI_PACKET_ENCAPSULATION] = { .type = 65, .bytes = 28 },
		[MDDI_PACKET_CAPS] = {
			.type = 66, .bytes = 76, .reverse = true,
			.min_fields = sizeof(struct mddi_v1_caps),
		},
		[MDDI_PACKET_STATUS] = {
			.type = 70, .bytes = 14, .reverse = true,
			.min_fields = sizeof(struct mddi_v1_status),
		},
	},
	.decode_caps = mddi_v1_decode_caps,
	.decode_status = mddi_v1_decode_status,
	.encode_video = mddi_v1_encode_video,
	.parcel_layouts = {
		[MDDI_PARCEL_REGISTER] = { .type = 146, .bytes = 16, .reverse = true },
	},
	.encode_parcel = mddi_v1_encode_parcel,
	.decode_parcel = mddi_v1_decode_parcel,
};

static_assert(MDDI_V1_HEAD_BYTES + sizeof(struct mddi_v1_caps) + MDDI_CRC_BYTES == 76);
