// SPDX-License-Identifier: GPL-2.0-only
/*
 * The packet codec, as far as it is the same in every protocol version. It and its tables
 * alone know type numbers and byte layouts. Section numbers are those of EP 1 629 654.
 */

#include <kunit/visibility.h>
#include <linux/crc16.h>
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/minmax.h>
#include <linux/stringify.h>

#include "packet-version.h"

/* IV.D presets the register to 1; crc16() holds it mirrored. */
#define MDDI_CRC_PRESET		0x8000

const struct mddi_codec *mddi_codec_find(u16 version)
{
	return version == mddi_codec_v0.version ? &mddi_codec_v0 :
	       version == mddi_codec_v1.version ? &mddi_codec_v1 : NULL;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_codec_find);

u16 mddi_crc(const u8 *data, size_t len)
{
	return crc16(MDDI_CRC_PRESET, data, len);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_crc);

static bool mddi_is_client_code(u16 code)
{
	return code == MDDI_CODE_CLIENT_FAULT || code == MDDI_CODE_CLIENT_OVERLOAD;
}

/* The client's error code in a CRC @field that should have held @crc, or 0 (IV.E) */
u16 mddi_error_code(u16 field, u16 crc)
{
	u16 code = field;

	if (field == crc)
		return 0;

	/* A code that equals the true CRC is sent as its complement. */
	if ((field ^ crc) == U16_MAX && mddi_is_client_code(crc))
		code = crc;

	return mddi_is_client_code(code) ? code : 0;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_error_code);

/* Sets what a packet from a client is, by its type. */
static void mddi_packet_classify(const struct mddi_codec *codec, struct mddi_packet *pkt)
{
	unsigned int i;

	for (i = 0; i < MDDI_PACKET_PARCEL; i++) {
		if (codec->layouts[i].reverse && codec->layouts[i].type == pkt->type) {
			pkt->kind = i;
			return;
		}
	}

	for (i = 0; i < MDDI_NUM_PARCEL_KINDS; i++) {
		const struct mddi_layout *layout = &codec->parcel_layouts[i];
		unsigned int types = i == MDDI_PARCEL_USER ? MDDI_USER_STREAMS : 1;

		if (layout->reverse && in_range(pkt->type, layout->type, types)) {
			pkt->kind = MDDI_PACKET_PARCEL;
			pkt->parcel_kind = i;
			pkt->user_index = pkt->type - layout->type;
			return;
		}
	}
}

/**
 * mddi_packet_next() - take the next packet from a reverse window
 * @codec: the protocol version
 * @cur: the rest of the window, which may hold anything
 * @pkt: the result
 *
 * A packet of kind MDDI_PACKET_UNKNOWN is not checked, since there is no telling
 * where its CRCs are, and one of a stream is left to &mddi_codec.decode_parcel.
 * Each call that does not return -ENODATA advances @cur.
 *
 * Return: 0, -ENODATA at the end of the window, -EPROTO for a packet of an
 * impossible length, or -EBADMSG for a bad CRC or an error code.
 */
int mddi_packet_next(const struct mddi_codec *codec, struct mddi_cursor *cur,
		     struct mddi_packet *pkt)
{
	unsigned int head = MDDI_LENGTH_BYTES + codec->type_bytes;
	const u8 *start = cur->pos;
	unsigned int size;
	u16 field, crc;

	*pkt = (struct mddi_packet) { .kind = MDDI_PACKET_UNKNOWN };

	if (cur->left < MDDI_LENGTH_BYTES || !get_unaligned_le16(start))
		return -ENODATA;

	size = MDDI_LENGTH_BYTES + get_unaligned_le16(start);
	if (size < head + MDDI_CRC_BYTES || size > cur->left) {
		cur->left = 0;
		return -EPROTO;
	}
	cur->pos += size;
	cur->left -= size;

	pkt->type = codec->type_bytes == 1 ? start[MDDI_LENGTH_BYTES] :
					     get_unaligned_le16(start + MDDI_LENGTH_BYTES);
	mddi_packet_classify(codec, pkt);
	pkt->fields = start + head;
	pkt->len = size - head - MDDI_CRC_BYTES;
	if (pkt->kind >= MDDI_PACKET_PARCEL)
		return 0;

	crc = mddi_crc(start, head + pkt->len);
	field = get_unaligned_le16(pkt->fields + pkt->len);
	if (field != crc) {
		pkt->code = mddi_error_code(field, crc);
		return -EBADMSG;
	}

	return pkt->len < codec->layouts[pkt->kind].min_fields ? -EPROTO : 0;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_packet_next);

bool mddi_depth_is_partial(u16 bits)
{
	return bits && !(bits & MDDI_FORMAT_RED && bits & MDDI_FORMAT_GREEN &&
			 bits & MDDI_FORMAT_BLUE);
}

/* Returns what makes the capabilities impossible, or NULL. */
const char *mddi_caps_flaw(const struct mddi_caps *caps)
{
	if (caps->min_version > caps->version)
		return "its oldest protocol version is above its newest";
	if (!caps->max_rate_kbps)
		return "its top rate is 0";
	if (!caps->width || caps->width > MDDI_MAX_CLIENT_SIZE)
		return "its width is not 1 to " __stringify(MDDI_MAX_CLIENT_SIZE);
	if (!caps->height || caps->height > MDDI_MAX_CLIENT_SIZE)
		return "its height is not 1 to " __stringify(MDDI_MAX_CLIENT_SIZE);
	if (!caps->frame_rate)
		return "its frame rate is 0";
	if (caps->min_subframe_rate > MDDI_MAX_SUBFRAME_RATE)
		return "its lowest sub-frame rate is above " __stringify(MDDI_MAX_SUBFRAME_RATE);
	if (!caps->grey_bits && caps->color_map_size < 2 && !caps->rgb_bits && !caps->ycrcb_bits)
		return "it has no pixel format";
	if (mddi_depth_is_partial(caps->rgb_bits) || mddi_depth_is_partial(caps->ycrcb_bits))
		return "a colour component has no bits";

	return NULL;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_caps_flaw);
