// SPDX-License-Identifier: GPL-2.0-only
/*
 * The codec, for a host that handles whole packets as bytes.
 */

#include <linux/export.h>
#include <linux/mddi/soft.h>
#include <linux/string.h>
#include <linux/unaligned.h>

#include "packet.h"

/**
 * mddi_build_header() - build a header that starts a media frame, in protocol version 0
 * @host: the host
 * @media_frame: that frame's number
 * @packet: the result
 */
void mddi_build_header(struct mddi_host *host, u32 media_frame, struct mddi_built_packet *packet)
{
	mddi_codec_find(host->version)->encode_header(media_frame, packet);
}
EXPORT_SYMBOL_GPL(mddi_build_header);

/**
 * mddi_packet_size() - the size of a packet on the wire, by its length field
 * @packet: at least its first two bytes
 *
 * Return: the size.
 */
unsigned int mddi_packet_size(const u8 *packet)
{
	return MDDI_LENGTH_BYTES + get_unaligned_le16(packet);
}
EXPORT_SYMBOL_GPL(mddi_packet_size);

/**
 * mddi_packet_seal() - write a packet as it goes on the wire, with its CRCs
 * @out: room for mddi_packet_size() bytes, which may overlap the packet's data
 * @packet: the packet
 *
 * Return: its size.
 */
unsigned int mddi_packet_seal(u8 *out, const struct mddi_built_packet *packet)
{
	unsigned int size = mddi_packet_size(packet->bytes);
	u8 *end = out + size - MDDI_CRC_BYTES, *data = end - packet->data_len;

	if (packet->data_len)
		memmove(data, packet->data_vaddr, packet->data_len);
	memcpy(out, packet->bytes, packet->len);

	if (data == out + packet->len)
		data = out;
	else
		put_unaligned_le16(mddi_crc(out, packet->len), out + packet->len);
	put_unaligned_le16(mddi_crc(data, end - data), end);

	return size;
}
EXPORT_SYMBOL_GPL(mddi_packet_seal);

/**
 * mddi_classify() - tell what bytes from the client begin with
 * @host: the host
 * @data: the bytes
 * @len: how many there are
 *
 * Return: the kind of their first packet.
 */
enum mddi_reverse_kind mddi_classify(struct mddi_host *host, const u8 *data, unsigned int len)
{
	struct mddi_cursor cur = { .pos = data, .left = len };
	struct mddi_packet pkt;

	if (mddi_packet_next(mddi_codec_find(host->version), &cur, &pkt))
		return MDDI_REVERSE_OTHER;

	return pkt.kind == MDDI_PACKET_STATUS ? MDDI_REVERSE_STATUS :
	       pkt.kind == MDDI_PACKET_CAPS ? MDDI_REVERSE_CAPS : MDDI_REVERSE_OTHER;
}
EXPORT_SYMBOL_GPL(mddi_classify);
