// SPDX-License-Identifier: GPL-2.0-only
/*
 * A pixel engine in software. It gives the same bits as that of the reference controller;
 * Documentation/mddi/controller.rst has the formulas.
 */

#include <kunit/visibility.h>
#include <linux/export.h>

#include "convert.h"

struct mddi_color {
	u8 r, g, b;
};

/* Whether a row in memory already holds the bytes for the wire */
bool mddi_video_is_as_is(const struct mddi_video *video)
{
	if (video->image.lut_vaddr || video->attributes & MDDI_ATTR_ALTERNATE_COLUMNS)
		return false;

	switch (video->image.source) {
	case MDDI_SOURCE_RGB565:
		return video->format == 0x5565;
	case MDDI_SOURCE_RGB888:
		return (video->format | MDDI_FORMAT_PACKED) == 0x5888;
	case MDDI_SOURCE_BYTE:
		return video->raw;
	default:
		return false;
	}
}
EXPORT_SYMBOL_IF_KUNIT(mddi_video_is_as_is);

/* The bits that a component of this size takes on the wire */
static unsigned int mddi_field_bits(u16 format, unsigned int bits)
{
	return format & MDDI_FORMAT_PACKED ? bits : BITS_PER_BYTE;
}

/* The size of @pixels of one row. For YCrCb they must begin with a pair. */
unsigned int mddi_run_bits(u16 format, unsigned int pixels)
{
	if (FIELD_GET(MDDI_FORMAT_KIND, format) != MDDI_FORMAT_KIND_YCRCB)
		return pixels * mddi_format_bits(format);

	return pixels * mddi_field_bits(format, FIELD_GET(MDDI_FORMAT_RED, format)) +
	       DIV_ROUND_UP(pixels, 2) *
	       (mddi_field_bits(format, FIELD_GET(MDDI_FORMAT_GREEN, format)) +
		mddi_field_bits(format, FIELD_GET(MDDI_FORMAT_BLUE, format)));
}
EXPORT_SYMBOL_IF_KUNIT(mddi_run_bits);

/* Adds the top @bits of an 8-bit value. */
static __always_inline void mddi_add_top(struct mddi_packer *packer, u16 format, u8 value,
					 unsigned int bits)
{
	mddi_packer_add(packer, value >> (BITS_PER_BYTE - bits), mddi_field_bits(format, bits));
}

static __always_inline struct mddi_color mddi_read(const struct mddi_image *image, const u8 *row,
						   unsigned int x)
{
	u32 v = image->source == MDDI_SOURCE_SOLID ? image->color :
						     mddi_read_pixel(image->source, row, x);
	struct mddi_color c = { v >> 16 & 0xff, v >> 8 & 0xff, v & 0xff };
	const __le32 *lut = image->lut_vaddr;

	if (!lut)
		return c;

	return (struct mddi_color) {
		le32_to_cpu(lut[c.r]) >> 16 & 0xff, le32_to_cpu(lut[c.g]) >> 8 & 0xff,
		le32_to_cpu(lut[c.b]) & 0xff,
	};
}

static u8 mddi_luma(struct mddi_color c)
{
	return ((66 * c.r + 129 * c.g + 25 * c.b + 128) >> 8) + 16;
}

/* One pair, or with @alone its first half at the end of a row */
static void mddi_pack_pair(struct mddi_packer *packer, const struct mddi_video *video,
			   const u8 *row, unsigned int x, bool alone)
{
	u16 format = video->format;
	u8 y0, y1, cr, cb;

	if (video->raw) {
		y0 = row[2 * x];
		cb = row[2 * x + 1];
		y1 = row[2 * x + 2];
		cr = row[2 * x + 3];
	} else {
		struct mddi_color first = mddi_read(&video->image, row, x);
		struct mddi_color second = alone ? first : mddi_read(&video->image, row, x + 1);
		int r = (first.r + second.r) / 2, g = (first.g + second.g) / 2;
		int b = (first.b + second.b) / 2;

		y0 = mddi_luma(first);
		y1 = mddi_luma(second);
		cr = ((112 * r - 94 * g - 18 * b + 128) >> 8) + 128;
		cb = ((-38 * r - 74 * g + 112 * b + 128) >> 8) + 128;
	}

	mddi_add_top(packer, format, y0, FIELD_GET(MDDI_FORMAT_RED, format));
	mddi_add_top(packer, format, cr, FIELD_GET(MDDI_FORMAT_GREEN, format));
	mddi_add_top(packer, format, cb, FIELD_GET(MDDI_FORMAT_BLUE, format));
	if (!alone)
		mddi_add_top(packer, format, y1, FIELD_GET(MDDI_FORMAT_RED, format));
}

/* The index into a colour cube of @bits, in the top of a byte */
static u8 mddi_cube_index(struct mddi_color c, unsigned int bits)
{
	unsigned int red = (bits + 1) / 3, blue = bits / 3, green = bits - red - blue;

	return ((c.r >> (8 - red) << green | c.g >> (8 - green)) << blue | c.b >> (8 - blue)) <<
	       (8 - bits);
}

/* Adds @pixels of row @y from column @x on, every other one if the attributes say so. */
void mddi_convert(struct mddi_packer *packer, const struct mddi_video *video, unsigned int x,
		  unsigned int y, unsigned int pixels)
{
	unsigned int step = video->attributes & MDDI_ATTR_ALTERNATE_COLUMNS ? 2 : 1;
	const struct mddi_image image = video->image;
	const u8 *row = image.vaddr + (size_t)y * image.pitch;
	u16 format = video->format;
	unsigned int size = FIELD_GET(MDDI_FORMAT_SIZE, format);
	/* A copy, which no store of a byte can alias */
	struct mddi_packer p = *packer;

	if (FIELD_GET(MDDI_FORMAT_KIND, format) == MDDI_FORMAT_KIND_YCRCB) {
		for (; pixels; x += 2, pixels -= min(pixels, 2)) {
			mddi_pack_pair(packer, video, row, x, pixels == 1);
			mddi_packer_drain(packer);
		}
		return;
	}

	for (; pixels; x += step, pixels--) {
		struct mddi_color c = mddi_read(&image, row, x);

		switch (FIELD_GET(MDDI_FORMAT_KIND, format)) {
		case MDDI_FORMAT_KIND_RGB:
			mddi_add_top(&p, format, c.b, FIELD_GET(MDDI_FORMAT_BLUE, format));
			mddi_add_top(&p, format, c.g, FIELD_GET(MDDI_FORMAT_GREEN, format));
			mddi_add_top(&p, format, c.r, FIELD_GET(MDDI_FORMAT_RED, format));
			break;
		case MDDI_FORMAT_KIND_MAP:
			mddi_add_top(&p, format, video->raw ? c.b : mddi_cube_index(c, size), size);
			break;
		default:
			mddi_add_top(&p, format, (77 * c.r + 150 * c.g + 29 * c.b + 128) >> 8,
				     size);
			break;
		}
		mddi_packer_drain(&p);
	}

	*packer = p;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_convert);
