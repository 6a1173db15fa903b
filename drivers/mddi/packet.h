/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_PACKET_H
#define _MDDI_PACKET_H

#include <linux/mddi/protocol.h>

/* The length field has 16 bits and does not count itself. */
#define MDDI_MAX_PACKET_BYTES	(2 + 0xffff)

/* Flags of a reverse encapsulation packet */
#define MDDI_WINDOW_WANT_CAPS	BIT(0)

/* What a packet is, whatever number a protocol version gives it */
enum mddi_packet_kind {
	MDDI_PACKET_FILLER,
	MDDI_PACKET_VIDEO,
	MDDI_PACKET_WINDOW,
	MDDI_PACKET_CAPS,
	MDDI_PACKET_STATUS,
	MDDI_PACKET_ROUND_TRIP,
	MDDI_PACKET_UNKNOWN,
};

/**
 * struct mddi_packet - a received packet
 * @kind: what it is
 * @type: its type number
 * @fields: the bytes between the type and the first CRC
 * @len: how many there are
 */
struct mddi_packet {
	enum mddi_packet_kind kind;
	u16 type;
	const u8 *fields;
	unsigned int len;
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
 * struct mddi_layout - one kind of packet in one protocol version
 * @type: its type number
 * @bytes: its size on the wire, without any part of variable length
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
 * struct mddi_codec - one version of the protocol
 * @version: its number
 * @type_bytes: size of the type field
 * @layouts: its packets
 * @decode_caps: reads a packet of kind MDDI_PACKET_CAPS
 * @decode_status: reads a packet of kind MDDI_PACKET_STATUS
 */
struct mddi_codec {
	u16 version;
	u8 type_bytes;
	struct mddi_layout layouts[MDDI_PACKET_UNKNOWN];
	void (*decode_caps)(const struct mddi_packet *pkt, struct mddi_caps *caps);
	void (*decode_status)(const struct mddi_packet *pkt, struct mddi_status *status);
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

const struct mddi_codec *mddi_codec_find(u16 version);
u16 mddi_crc(const u8 *data, size_t len);
int mddi_packet_next(const struct mddi_codec *codec, struct mddi_cursor *cur,
		     struct mddi_packet *pkt);
const char *mddi_caps_flaw(const struct mddi_caps *caps);

#endif
