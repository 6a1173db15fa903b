/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_FORMAT_H
#define _MDDI_FORMAT_H

#include <linux/mddi/protocol.h>

#define MDDI_MAX_BPC		8
#define MDDI_COLOR_MAP_BYTES	(MDDI_LUT_SIZE * MDDI_MAP_ENTRY_BYTES)

struct drm_color_lut;

/**
 * struct mddi_gamma - a GAMMA_LUT in the two forms that DMA needs
 * @lut: for the pixel engine
 * @color_map: for the client's colour map
 */
struct mddi_gamma {
	__le32 lut[MDDI_LUT_SIZE];
	u8 color_map[MDDI_COLOR_MAP_BYTES];
};

/**
 * struct mddi_look - what decides the best wire format for a picture
 * @source: the layout of its framebuffer
 * @has_lut: it goes through a look-up table
 * @max_bpc: most bits in a component
 */
struct mddi_look {
	enum mddi_source source;
	bool has_lut;
	u8 max_bpc;
};

/**
 * struct mddi_wire - how a picture goes on the wire
 * @format: the pixel format descriptor
 * @raw: the framebuffer's values go unconverted
 */
struct mddi_wire {
	u16 format;
	bool raw;
};

/**
 * struct mddi_reader - reads a picture with the CPU, as the pixel engine would
 * @source: its layout
 * @vaddr: its top left pixel
 * @pitch: bytes from one row to the next
 * @plain: @table changes nothing
 * @table: the look-up table and the loss of depth, for all three components
 */
struct mddi_reader {
	enum mddi_source source;
	const u8 *vaddr;
	unsigned int pitch;
	bool plain;
	u32 table[MDDI_LUT_SIZE];
};

static inline unsigned int mddi_wire_kind(struct mddi_wire wire)
{
	return FIELD_GET(MDDI_FORMAT_KIND, wire.format);
}

struct mddi_wire mddi_wire_choose(const struct mddi_caps *caps, struct mddi_look look);
struct mddi_wire mddi_wire_best(const struct mddi_caps *caps);
void mddi_color_map_fill_cube(u8 *color_map, unsigned int bits);
void mddi_gamma_fill(struct mddi_gamma *gamma, const struct drm_color_lut *lut);
void mddi_reader_set_table(struct mddi_reader *reader, const struct mddi_gamma *gamma,
			   struct mddi_wire wire);
void mddi_reader_read(const void *context, unsigned int x, unsigned int y, unsigned int count,
		      u32 *out);

#endif
