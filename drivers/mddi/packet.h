/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_PACKET_H
#define _MDDI_PACKET_H

#include <linux/mddi/host.h>
#include <linux/mddi/stream.h>

/* The length field has 16 bits and does not count itself. */
#define MDDI_MAX_PACKET_BYTES	(2 + 0xffff)

#define MDDI_LENGTH_BYTES	2
#define MDDI_CRC_BYTES		2

/* Error codes in place of a CRC. The patent assigns none, so these are ours. */
#define MDDI_CODE_HOST_BAD_DATA		0xe1d1
#define MDDI_CODE_CLIENT_FAULT		0xe2c4
#define MDDI_CODE_CLIENT_OVERLOAD	0xe7b2

/* No client knows this one, so to them every CRC is bad. */
#define MDDI_CODE_SPOIL			0xffff

/* What a packet is, whatever number a protocol version gives it */
enum mddi_packet_kind {
	MDDI_PACKET_HEADER,
	MDDI_PACKET_FILLER,
	MDDI_PACKET_VIDEO,
	MDDI_PACKET_ENCAPSULATION,
	MDDI_PACKET_CAPS,
	MDDI_PACKET_STATUS,
	MDDI_PACKET_HANDOFF_REQUEST,
	MDDI_PACKET_HANDOFF_ACK,
	MDDI_PACKET_HANDOFF_PERFORM,
	MDDI_PACKET_ROUND_TRIP,
	MDDI_PACKET_CALIBRATION,
	MDDI_PACKET_PARCEL,
	MDDI_PACKET_UNKNOWN,
};

/**
 * struct mddi_packet - a received packet
 * @kind: what it is
 * @type: its type number
 * @parcel_kind: what a packet of kind MDDI_PACKET_PARCEL is
 * @user_index: which user stream it belongs to, if any
 * @fields: the bytes between the type and the last CRC
 * @len: how many there are
 * @code: the client's error code that stands in place of the CRC, or 0
 */
struct mddi_packet {
	enum mddi_packet_kind kind;
	u16 type;
	enum mddi_parcel_kind parcel_kind;
	unsigned int user_index;
	const u8 *fields;
	unsigned int len;
	u16 code;
};

/**
 * struct mddi_status - a client's request and status packet
 * @wanted_bytes: reverse bytes that it asks for
 * @crc_errors: bad CRCs since the media frame began, at most 255
 * @caps_changed: its capabilities are not the ones it last sent
 */
struct mddi_status {
	u32 wanted_bytes;
	u8 crc_errors;
	bool caps_changed;
};

/**
 * struct mddi_handoff - the field of the three handoff packets
 * @reverse: it concerns the reverse link
 * @pairs: the new type's pairs; 0 in a refusal
 */
struct mddi_handoff {
	bool reverse;
	unsigned int pairs;
};

/**
 * struct mddi_layout - one kind of packet in one protocol version
 * @type: its type number
 * @bytes: its size on the wire, without any part of variable length; 0 if there is none
 * @min_fields: fewest bytes of fields that a received one may have
 * @reverse: the core takes it from a client
 */
struct mddi_layout {
	u16 type;
	u16 bytes;
	u8 min_fields;
	bool reverse;
};

/**
 * struct mddi_video_head - the parameters of a video packet
 * @format: pixel format descriptor
 * @attributes: MDDI_ATTR_*
 * @rect: its window
 * @x: where its first pixel belongs
 * @y: see @x
 * @pixels: how many it has
 */
struct mddi_video_head {
	u16 format;
	u8 attributes;
	struct mddi_rect rect;
	u16 x;
	u16 y;
	u16 pixels;
};

/**
 * struct mddi_user_layout - what the packets of one user stream look like
 * @index: which stream it is
 * @params_bytes: size of its parameters
 */
struct mddi_user_layout {
	unsigned int index;
	unsigned int params_bytes;
};

/**
 * struct mddi_codec - one version of the protocol
 * @version: its number
 * @type_bytes: size of the type field
 * @layouts: its packets
 * @decode_caps: reads a packet of kind MDDI_PACKET_CAPS
 * @decode_status: reads a packet of kind MDDI_PACKET_STATUS
 * @decode_handoff: reads a packet of kind MDDI_PACKET_HANDOFF_ACK
 * @encode_handoff: builds a handoff request, or the packet that performs it
 * @encode_filler: builds the longest filler that needs no data
 * @encode_header: builds a sub-frame header, for a host that does not
 * @encode_video: builds a video packet for such a host, but for the address of its data
 * @draw_layouts: its drawing packets
 * @encode_draw: builds a drawing packet
 * @parcel_layouts: the packets of its streams
 * @encode_parcel: builds one, but for the address of its data; false if it cannot be sent
 * @decode_parcel: checks and reads a packet of kind MDDI_PACKET_PARCEL. Its errors are
 *	those of mddi_packet_next().
 *
 * A version lacks the operations for packets that it does not have.
 */
struct mddi_codec {
	u16 version;
	u8 type_bytes;
	struct mddi_layout layouts[MDDI_PACKET_PARCEL];
	void (*decode_caps)(const struct mddi_packet *pkt, struct mddi_caps *caps);
	void (*decode_status)(const struct mddi_packet *pkt, struct mddi_status *status);
	void (*decode_handoff)(const struct mddi_packet *pkt, struct mddi_handoff *handoff);
	void (*encode_handoff)(enum mddi_packet_kind kind, const struct mddi_handoff *handoff,
			       struct mddi_built_packet *out);
	void (*encode_filler)(struct mddi_built_packet *out);
	void (*encode_header)(u32 media_frame, struct mddi_built_packet *out);
	void (*encode_video)(const struct mddi_video_head *head, u16 data_bytes,
			     struct mddi_built_packet *out);
	struct mddi_layout draw_layouts[MDDI_NUM_DRAW_KINDS];
	void (*encode_draw)(const struct mddi_draw *draw, struct mddi_built_packet *out);
	struct mddi_layout parcel_layouts[MDDI_NUM_PARCEL_KINDS];
	bool (*encode_parcel)(const struct mddi_parcel *parcel, const struct mddi_user_layout *user,
			      struct mddi_built_packet *out);
	int (*decode_parcel)(const struct mddi_packet *pkt, const struct mddi_user_layout *user,
			     struct mddi_parcel *parcel);
};

/**
 * struct mddi_cursor - the part of a reverse window that is not yet parsed
 * @pos: its first byte
 * @left: its size
 */
struct mddi_cursor {
	const u8 *pos;
	unsigned int left;
};

static inline unsigned int mddi_packet_bytes(const struct mddi_codec *codec,
					     enum mddi_packet_kind kind)
{
	return codec->layouts[kind].bytes;
}

static inline bool mddi_has_registers(const struct mddi_codec *codec)
{
	return codec->parcel_layouts[MDDI_PARCEL_REGISTER].bytes;
}

const struct mddi_codec *mddi_codec_find(u16 version);
u16 mddi_crc(const u8 *data, size_t len);
u16 mddi_error_code(u16 field, u16 crc);
int mddi_packet_next(const struct mddi_codec *codec, struct mddi_cursor *cur,
		     struct mddi_packet *pkt);
bool mddi_depth_is_partial(u16 bits);
const char *mddi_caps_flaw(const struct mddi_caps *caps);

#endif
