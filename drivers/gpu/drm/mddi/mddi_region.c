// SPDX-License-Identifier: GPL-2.0-only
/*
 * Damage as a short list of rectangles, merged only where that saves bytes on the
 * wire. Coordinates are within the client, so a cost in bits fits an s64 with ease.
 */

#include <kunit/visibility.h>
#include <linux/export.h>
#include <linux/math64.h>
#include <linux/mddi/protocol.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "mddi_region.h"

static s64 mddi_rect_bits(const struct drm_rect *rect, const struct mddi_cost *cost)
{
	return (s64)drm_rect_width(rect) * drm_rect_height(rect) * cost->pixel_bits +
	       cost->rect_bytes * BITS_PER_BYTE;
}

static struct drm_rect mddi_rect_union(const struct drm_rect *a, const struct drm_rect *b)
{
	return (struct drm_rect) {
		.x1 = min(a->x1, b->x1),
		.y1 = min(a->y1, b->y1),
		.x2 = max(a->x2, b->x2),
		.y2 = max(a->y2, b->y2),
	};
}

s64 mddi_region_bits(const struct mddi_region *region, const struct mddi_cost *cost)
{
	unsigned int i;
	s64 bits = 0;

	for (i = 0; i < region->count; i++)
		bits += mddi_rect_bits(&region->rects[i], cost);

	return bits;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_region_bits);

void mddi_region_copy(struct mddi_region *to, const struct mddi_region *from)
{
	to->count = from->count;
	memcpy(to->rects, from->rects, from->count * sizeof(from->rects[0]));
}

static void mddi_region_remove(struct mddi_region *region, unsigned int index)
{
	region->count--;
	memmove(&region->rects[index], &region->rects[index + 1],
		(region->count - index) * sizeof(region->rects[0]));
}

/* Returns the bits that the best merge with @rect adds, which may be negative. */
static s64 mddi_region_best_merge(const struct mddi_region *region, const struct drm_rect *rect,
				  const struct mddi_cost *cost, unsigned int *index)
{
	s64 best = S64_MAX;
	unsigned int i;

	for (i = 0; i < region->count; i++) {
		struct drm_rect both = mddi_rect_union(rect, &region->rects[i]);
		s64 extra = mddi_rect_bits(&both, cost) - mddi_rect_bits(rect, cost) -
			    mddi_rect_bits(&region->rects[i], cost);

		if (extra < best) {
			best = extra;
			*index = i;
		}
	}

	return best;
}

/* Adds @rect, merging while that costs nothing or the region is full. */
void mddi_region_add(struct mddi_region *region, const struct drm_rect *rect,
		     const struct mddi_cost *cost)
{
	struct drm_rect grown = *rect;
	unsigned int index = 0;

	if (!drm_rect_visible(rect))
		return;

	while (mddi_region_best_merge(region, &grown, cost, &index) <= 0 ||
	       region->count >= MDDI_REGION_RECTS) {
		grown = mddi_rect_union(&grown, &region->rects[index]);
		mddi_region_remove(region, index);
	}

	region->rects[region->count++] = grown;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_region_add);

/* Rectangles of which no two are worth merging may still be worth merging all. */
void mddi_region_simplify(struct mddi_region *region, const struct mddi_cost *cost)
{
	struct drm_rect bounds;
	unsigned int i;

	if (region->count < 2)
		return;

	bounds = region->rects[0];
	for (i = 1; i < region->count; i++)
		bounds = mddi_rect_union(&bounds, &region->rects[i]);

	if (mddi_rect_bits(&bounds, cost) <= mddi_region_bits(region, cost)) {
		region->rects[0] = bounds;
		region->count = 1;
	}
}
EXPORT_SYMBOL_IF_KUNIT(mddi_region_simplify);

/* Takes whole rows of the first rectangle or, if one row is too much, a part of it. */
static struct drm_rect mddi_region_cut(struct mddi_region *region, unsigned int pixels)
{
	struct drm_rect *rest = &region->rects[0];
	unsigned int width = drm_rect_width(rest);
	struct drm_rect part = *rest;

	if (pixels < width && drm_rect_height(rest) > 1 && region->count <= MDDI_REGION_RECTS) {
		memmove(rest + 1, rest, region->count++ * sizeof(*rest));
		rest[0].y2 = part.y1 + 1;
		rest[1].y1 = part.y1 + 1;
		part = rest[0];
	}

	if (drm_rect_height(rest) == 1) {
		part.x2 = part.x1 + min(pixels, width);
		rest->x1 = part.x2;
	} else {
		part.y2 = part.y1 + max(pixels / width, 1);
		rest->y1 = part.y2;
	}

	if (!drm_rect_visible(rest))
		mddi_region_remove(region, 0);

	return part;
}

/**
 * mddi_region_take() - take the next part to send out of a region
 * @region: the region
 * @cost: what rectangles cost
 * @max_bytes: what the part may cost; it has at least one pixel all the same
 * @out: the part's rectangles
 * @max_rects: room in @out
 *
 * Return: the number of rectangles, which is 0 only for an empty region.
 */
unsigned int mddi_region_take(struct mddi_region *region, const struct mddi_cost *cost,
			      unsigned int max_bytes, struct mddi_rect *out,
			      unsigned int max_rects)
{
	s64 left = (s64)max_bytes * BITS_PER_BYTE;
	unsigned int count;

	for (count = 0; count < max_rects && region->count; count++) {
		struct drm_rect part = region->rects[0];
		s64 bits = mddi_rect_bits(&part, cost);

		if (bits > left && count)
			break;

		if (bits <= left) {
			mddi_region_remove(region, 0);
			left -= bits;
		} else {
			left = div_s64(left - cost->rect_bytes * BITS_PER_BYTE, cost->pixel_bits);
			part = mddi_region_cut(region, max(left, 1));
			left = 0;
		}

		out[count] = (struct mddi_rect) {
			.x = part.x1,
			.y = part.y1,
			.width = drm_rect_width(&part),
			.height = drm_rect_height(&part),
		};
	}

	return count;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_region_take);
