/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Pixels and samples by CPU: reading them as a pixel engine would, and packing them for the wire.
 */

#ifndef _LINUX_MDDI_PIXEL_H
#define _LINUX_MDDI_PIXEL_H

#include <linux/mddi/protocol.h>
#include <linux/minmax.h>
#include <linux/unaligned.h>

/* The size of a pixel in memory; 0 for a source that has none */
static inline unsigned int mddi_source_bytes(enum mddi_source source)
{
	switch (source) {
	case MDDI_SOURCE_XRGB8888:
		return 4;
	case MDDI_SOURCE_RGB888:
		return 3;
	case MDDI_SOURCE_RGB565:
	case MDDI_SOURCE_YUYV:
		return 2;
	case MDDI_SOURCE_BYTE:
		return 1;
	default:
		return 0;
	}
}

static inline u32 mddi_xrgb(u32 red, u32 green, u32 blue)
{
	return red << 16 | green << 8 | blue;
}

/* ITU-R BT.601 with limited range */
static inline u32 mddi_xrgb_from_ycrcb(int y, int cr, int cb)
{
	int luma = 298 * (y - 16) + 128;

	cr -= 128;
	cb -= 128;

	return mddi_xrgb(clamp((luma + 409 * cr) >> 8, 0, 255),
			 clamp((luma - 100 * cb - 208 * cr) >> 8, 0, 255),
			 clamp((luma + 516 * cb) >> 8, 0, 255));
}

/* Pixel @x of a row in memory, as XRGB8888 with X = 0 */
static __always_inline u32 mddi_read_pixel(enum mddi_source source, const u8 *row, unsigned int x)
{
	u32 v;

	switch (source) {
	case MDDI_SOURCE_XRGB8888:
		return get_unaligned_le32(row + 4 * x) & 0xffffff;
	case MDDI_SOURCE_RGB888:
		return get_unaligned_le24(row + 3 * x);
	case MDDI_SOURCE_RGB565:
		/* The products repeat each component's bits. */
		v = get_unaligned_le16(row + 2 * x);
		return mddi_xrgb((v >> 11) * 33 >> 2, (v >> 5 & 63) * 65 >> 4, (v & 31) * 33 >> 2);
	case MDDI_SOURCE_BYTE:
		return mddi_xrgb(1, 1, 1) * row[x];
	case MDDI_SOURCE_YUYV:
		return mddi_xrgb_from_ycrcb(row[2 * x], row[x / 2 * 4 + 3], row[x / 2 * 4 + 1]);
	default:
		return 0;
	}
}

/**
 * struct mddi_packer - gathers values into bytes, the lowest bit first
 * @out: the next whole byte
 * @pending: bits that do not make one yet
 * @pending_bits: how many
 */
struct mddi_packer {
	u8 *out;
	u64 pending;
	unsigned int pending_bits;
};

/* Up to 56 bits may be added before mddi_packer_drain(). */
static __always_inline void mddi_packer_add(struct mddi_packer *packer, u32 value,
					    unsigned int bits)
{
	packer->pending |= (u64)value << packer->pending_bits;
	packer->pending_bits += bits;
}

static __always_inline void mddi_packer_drain(struct mddi_packer *packer)
{
	for (; packer->pending_bits >= BITS_PER_BYTE; packer->pending_bits -= BITS_PER_BYTE) {
		*packer->out++ = packer->pending;
		packer->pending >>= BITS_PER_BYTE;
	}
}

static inline void mddi_pack(struct mddi_packer *packer, u32 value, unsigned int bits)
{
	mddi_packer_add(packer, value, bits);
	mddi_packer_drain(packer);
}

/* Fills the last byte up with zeros. */
static inline void mddi_packer_finish(struct mddi_packer *packer)
{
	mddi_pack(packer, 0, -packer->pending_bits % BITS_PER_BYTE);
}

#endif
