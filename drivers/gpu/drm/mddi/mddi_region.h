/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_REGION_H
#define _MDDI_REGION_H

#include <drm/drm_rect.h>

#define MDDI_REGION_RECTS	64

struct mddi_rect;

/**
 * struct mddi_cost - what a rectangle costs on the wire
 * @pixel_bits: size of a pixel
 * @rect_bytes: overhead of each rectangle
 */
struct mddi_cost {
	unsigned int pixel_bits;
	unsigned int rect_bytes;
};

/**
 * struct mddi_region - a part of the screen that must be sent
 * @count: rectangles in use
 * @rects: the rectangles, in the order to send them; they may overlap. The last
 *	entry is kept free for mddi_region_take() to split one.
 */
struct mddi_region {
	unsigned int count;
	struct drm_rect rects[MDDI_REGION_RECTS + 1];
};

s64 mddi_region_bits(const struct mddi_region *region, const struct mddi_cost *cost);
void mddi_region_copy(struct mddi_region *to, const struct mddi_region *from);
void mddi_region_add(struct mddi_region *region, const struct drm_rect *rect,
		     const struct mddi_cost *cost);
void mddi_region_simplify(struct mddi_region *region, const struct mddi_cost *cost);
unsigned int mddi_region_take(struct mddi_region *region, const struct mddi_cost *cost,
			      unsigned int max_bytes, struct mddi_rect *out,
			      unsigned int max_rects);

#endif
