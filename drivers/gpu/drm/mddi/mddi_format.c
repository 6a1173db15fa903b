// SPDX-License-Identifier: GPL-2.0-only
/*
 * Pixel formats: choosing the one for the wire, and reading framebuffers.
 */

#include <kunit/visibility.h>
#include <linux/export.h>
#include <linux/log2.h>
#include <linux/mddi/pixel.h>
#include <linux/minmax.h>
#include <linux/unaligned.h>

#include <drm/drm_color_mgmt.h>

#include "mddi_format.h"

/* With fewer entries a colour map cannot have all three colours. */
#define MDDI_MIN_CUBE_BITS	3

static struct mddi_wire mddi_wire(const struct mddi_caps *caps, unsigned int kind, u16 sizes,
				  bool raw)
{
	bool packed = caps->features & MDDI_FEATURE_PACKED_VIDEO;

	return (struct mddi_wire) {
		.format = FIELD_PREP(MDDI_FORMAT_KIND, kind) |
			  FIELD_PREP(MDDI_FORMAT_PACKED, packed) | sizes,
		.raw = raw,
	};
}

static u16 mddi_depth(unsigned int red, unsigned int green, unsigned int blue)
{
	return FIELD_PREP(MDDI_FORMAT_RED, red) | FIELD_PREP(MDDI_FORMAT_GREEN, green) |
	       FIELD_PREP(MDDI_FORMAT_BLUE, blue);
}

static u16 mddi_depth_min(u16 a, u16 b)
{
	return min(a & MDDI_FORMAT_RED, b & MDDI_FORMAT_RED) |
	       min(a & MDDI_FORMAT_GREEN, b & MDDI_FORMAT_GREEN) |
	       min(a & MDDI_FORMAT_BLUE, b & MDDI_FORMAT_BLUE);
}

/*
 * A framebuffer goes in its own kind of format where the client has that, since
 * nothing is smaller. Otherwise it takes the kind that loses least.
 */
struct mddi_wire mddi_wire_choose(const struct mddi_caps *caps, struct mddi_look look)
{
	unsigned int map_bits = caps->color_map_size ? min(ilog2(caps->color_map_size), 8) : 0;
	u16 limit = mddi_depth(look.max_bpc, look.max_bpc, look.max_bpc);
	u16 rgb = mddi_depth_min(caps->rgb_bits, limit);
	u16 ycrcb = mddi_depth_min(caps->ycrcb_bits, limit);
	unsigned int grey = min(caps->grey_bits, look.max_bpc);

	if (look.source == MDDI_SOURCE_BYTE && look.has_lut && map_bits == 8)
		return mddi_wire(caps, MDDI_FORMAT_KIND_MAP, 8, true);
	if (look.source == MDDI_SOURCE_BYTE && !look.has_lut && grey &&
	    grey >= FIELD_GET(MDDI_FORMAT_GREEN, rgb))
		return mddi_wire(caps, MDDI_FORMAT_KIND_GREY, grey, false);
	if (look.source == MDDI_SOURCE_YUYV && ycrcb)
		return mddi_wire(caps, MDDI_FORMAT_KIND_YCRCB, ycrcb, !look.has_lut);

	/* Unpacked, fewer bits would take as many bytes. */
	if (look.source == MDDI_SOURCE_RGB565 && !look.has_lut &&
	    caps->features & MDDI_FEATURE_PACKED_VIDEO)
		rgb = mddi_depth_min(rgb, mddi_depth(5, 6, 5));

	if (rgb)
		return mddi_wire(caps, MDDI_FORMAT_KIND_RGB, rgb, false);
	if (ycrcb)
		return mddi_wire(caps, MDDI_FORMAT_KIND_YCRCB, ycrcb, false);
	if (grey && map_bits < MDDI_MIN_CUBE_BITS)
		return mddi_wire(caps, MDDI_FORMAT_KIND_GREY, grey, false);

	return mddi_wire(caps, MDDI_FORMAT_KIND_MAP, min(map_bits, 3 * look.max_bpc), false);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_wire_choose);

/* The format that loses least of a true-colour picture */
struct mddi_wire mddi_wire_best(const struct mddi_caps *caps)
{
	struct mddi_look look = { .source = MDDI_SOURCE_XRGB8888, .max_bpc = MDDI_MAX_BPC };

	return mddi_wire_choose(caps, look);
}

/* Widens the low @bits of @value to eight by repeating them. */
static u8 mddi_widen(unsigned int value, unsigned int bits)
{
	unsigned int wide = (value & (BIT(bits) - 1)) << (8 - bits);

	for (; bits && bits < 8; bits *= 2)
		wide |= wide >> bits;

	return wide;
}

/* The colour map for the indices of @bits that a pixel engine makes of RGB */
void mddi_color_map_fill_cube(u8 *color_map, unsigned int bits)
{
	unsigned int index, red = (bits + 1) / 3, blue = bits / 3, green = bits - red - blue;

	for (index = 0; index < BIT(bits); index++) {
		u8 level = mddi_widen(index >> blue, green);

		/* A component with no bits follows green, so that white stays pure. */
		*color_map++ = blue ? mddi_widen(index, blue) : level;
		*color_map++ = level;
		*color_map++ = red ? mddi_widen(index >> (green + blue), red) : level;
	}
}
EXPORT_SYMBOL_IF_KUNIT(mddi_color_map_fill_cube);

void mddi_gamma_fill(struct mddi_gamma *gamma, const struct drm_color_lut *lut)
{
	unsigned int i;

	for (i = 0; i < MDDI_LUT_SIZE; i++) {
		u32 color = mddi_xrgb(drm_color_lut_extract(lut[i].red, 8),
				      drm_color_lut_extract(lut[i].green, 8),
				      drm_color_lut_extract(lut[i].blue, 8));

		gamma->lut[i] = cpu_to_le32(color);
		put_unaligned_le24(color, &gamma->color_map[i * MDDI_MAP_ENTRY_BYTES]);
	}
}

static u8 mddi_keep_bits(u8 value, unsigned int bits)
{
	return mddi_widen(value >> (8 - bits), bits);
}

/* Makes the reader apply @gamma, if any, and keep only the bits of an RGB @wire. */
void mddi_reader_set_table(struct mddi_reader *reader, const struct mddi_gamma *gamma,
			   struct mddi_wire wire)
{
	u16 full = mddi_depth(8, 8, 8), depth = full;
	unsigned int i;

	if (mddi_wire_kind(wire) == MDDI_FORMAT_KIND_RGB)
		depth = mddi_depth_min(wire.format, full);

	reader->plain = !gamma && depth == full;
	if (reader->plain)
		return;

	for (i = 0; i < MDDI_LUT_SIZE; i++) {
		u32 color = gamma ? le32_to_cpu(gamma->lut[i]) : mddi_xrgb(i, i, i);
		u8 red = mddi_keep_bits(color >> 16, FIELD_GET(MDDI_FORMAT_RED, depth));
		u8 green = mddi_keep_bits(color >> 8, FIELD_GET(MDDI_FORMAT_GREEN, depth));
		u8 blue = mddi_keep_bits(color, FIELD_GET(MDDI_FORMAT_BLUE, depth));

		reader->table[i] = mddi_xrgb(red, green, blue);
	}
}

/* Reads a part of a row of the &struct mddi_reader @context, as XRGB8888 with X = 0. */
void mddi_reader_read(const void *context, unsigned int x, unsigned int y, unsigned int count,
		      u32 *out)
{
	const struct mddi_reader *reader = context;
	const u8 *row = reader->vaddr + (size_t)y * reader->pitch;
	const u32 *table = reader->table;
	unsigned int i;

	/* The common format gets a loop with no switch in it. */
	if (reader->source == MDDI_SOURCE_XRGB8888)
		for (i = 0; i < count; i++)
			out[i] = mddi_read_pixel(MDDI_SOURCE_XRGB8888, row, x + i);
	else
		for (i = 0; i < count; i++)
			out[i] = mddi_read_pixel(reader->source, row, x + i);

	if (reader->plain)
		return;

	for (i = 0; i < count; i++)
		out[i] = (table[out[i] >> 16] & 0xff0000) | (table[(u8)(out[i] >> 8)] & 0xff00) |
			 (table[(u8)out[i]] & 0xff);
}
