// SPDX-License-Identifier: GPL-2.0-only
/*
 * The planner's area fills and pattern fills.
 */

#include <linux/bitops.h>
#include <linux/sched.h>

#include "mddi_planner.h"

#define MDDI_MAX_PERIOD		32

/* A backdrop's colour is chosen from this many rows, and from runs of at least this length. */
#define MDDI_BACKDROP_ROWS	31
#define MDDI_BACKDROP_RUN	16
#define MDDI_BACKDROP_RIVALS	8

/* It must cover one part in this many of its rectangle. */
#define MDDI_BACKDROP_SHARE	16

struct mddi_tally {
	u32 color;
	int pixels;
};

static u32 mddi_wire_pixel(u16 format, u32 color)
{
	unsigned int i, shift = 0;
	u32 pixel = 0;

	/* Blue is lowest in the descriptor, in the colour and on the wire. */
	for (i = 0; i < 3; i++) {
		unsigned int bits = format >> 4 * i & MDDI_FORMAT_BLUE;

		pixel |= (color >> 8 * i & 0xff) >> (8 - bits) << shift;
		shift += format & MDDI_FORMAT_PACKED ? bits : round_up(bits, BITS_PER_BYTE);
	}

	return pixel;
}

static void mddi_add_fill(struct mddi_planner *p, const struct drm_rect *rect, u32 color)
{
	struct mddi_draw *draw = mddi_plan_add_draw(p, MDDI_DRAW_FILL, rect, p->in->format);

	draw->pixel = mddi_wire_pixel(p->in->format, color);
}

static bool mddi_pixels_differ(const u32 *a, const u32 *b, int count)
{
	while (count--)
		if (mddi_color(*a++ ^ *b++))
			return true;

	return false;
}

/*
 * Tells whether each pixel of @rect equals the one @dx left of it and @dy above it.
 * It starts at row @odd_y and leaves that at the row that differs, which most likely
 * rules out the next period too.
 */
static bool mddi_repeats(const struct mddi_planner *p, const struct drm_rect *rect, int dx, int dy,
			 int *odd_y)
{
	int i, first = rect->y1 + dy, y = max(*odd_y, first);

	for (i = first; i < rect->y2; i++) {
		if (mddi_pixels_differ(mddi_plan_shadow_row(p, y) + rect->x1 + dx,
				       mddi_plan_shadow_row(p, y - dy) + rect->x1,
				       drm_rect_width(rect) - dx)) {
			*odd_y = y;
			return false;
		}

		if (++y == rect->y2)
			y = first;
		cond_resched();
	}

	return true;
}

/* The period of @rect across (1, 0) or down (0, 1), or else its @size that way */
static int mddi_period(const struct mddi_planner *p, const struct drm_rect *rect, int dx, int dy,
		       int size, int limit)
{
	int period, odd_y = rect->y1;

	for (period = 1; period <= min(size / 2, limit); period++)
		if (mddi_repeats(p, rect, dx * period, dy * period, &odd_y))
			return period;

	return size;
}

/* Returns true if one fill, for which there is room, can draw all of @rect. */
bool mddi_plan_find_tile(const struct mddi_planner *p, const struct drm_rect *rect,
			 struct mddi_tile *tile)
{
	bool can_fill = mddi_plan_supports(p, MDDI_DRAW_FILL);
	bool can_tile = mddi_plan_supports(p, MDDI_DRAW_PATTERN);
	int limit = can_tile ? MDDI_MAX_PERIOD : 1;
	struct drm_rect top = *rect;

	if (!mddi_plan_free_draws(p) || (!can_fill && !can_tile))
		return false;

	tile->height = mddi_period(p, rect, 0, 1, drm_rect_height(rect), limit);
	top.y2 = top.y1 + tile->height;
	tile->width = mddi_period(p, &top, 1, 0, drm_rect_width(rect), limit);

	if (can_fill && tile->width == 1 && tile->height == 1) {
		tile->kind = MDDI_DRAW_FILL;
		tile->data_bytes = 0;
	} else {
		tile->kind = MDDI_DRAW_PATTERN;
		tile->data_bytes = BITS_TO_BYTES(tile->width * p->cost.pixel_bits) * tile->height;
		if (tile->width * tile->height == mddi_area(rect))
			return false;
	}
	tile->bytes = mddi_plan_overhead(p, tile->kind) + tile->data_bytes;

	return tile->data_bytes <= mddi_plan_packet_room(p, tile->kind) &&
	       tile->data_bytes <= mddi_plan_data_room(p);
}

void mddi_plan_add_tile(struct mddi_planner *p, const struct drm_rect *rect,
			const struct mddi_tile *tile)
{
	u16 format = p->in->format;
	struct mddi_packer packer;
	struct mddi_draw *draw;
	int x, y;

	if (tile->kind == MDDI_DRAW_FILL) {
		mddi_add_fill(p, rect, mddi_plan_shadow_row(p, rect->y1)[rect->x1]);
		return;
	}

	draw = mddi_plan_add_draw(p, MDDI_DRAW_PATTERN, rect, format);
	draw->pattern_width = tile->width;
	draw->pattern_height = tile->height;
	packer = mddi_plan_add_data(p, draw, tile->data_bytes);

	for (y = 0; y < tile->height; y++) {
		const u32 *row = mddi_plan_shadow_row(p, rect->y1 + y) + rect->x1;

		for (x = 0; x < tile->width; x++)
			mddi_pack(&packer, mddi_wire_pixel(format, row[x]), p->cost.pixel_bits);
		mddi_packer_finish(&packer);
	}
}

/* A new colour takes the place of the rarest. */
static void mddi_tally_run(struct mddi_tally *tallies, u32 color, int pixels)
{
	struct mddi_tally *rarest = tallies;
	int i;

	for (i = 0; i < MDDI_BACKDROP_RIVALS; i++) {
		if (tallies[i].color == color) {
			tallies[i].pixels += pixels;
			return;
		}
		if (tallies[i].pixels < rarest->pixels)
			rarest = &tallies[i];
	}

	*rarest = (struct mddi_tally) { color, pixels };
}

/* The colour with most pixels in long runs, in every @step'th row */
static struct mddi_tally mddi_commonest_color(const struct mddi_planner *p,
					      const struct drm_rect *rect, int step)
{
	struct mddi_tally tallies[MDDI_BACKDROP_RIVALS] = {}, *best = tallies;
	int i, x, y, start, min_run = min(drm_rect_width(rect), MDDI_BACKDROP_RUN);

	for (y = rect->y1; y < rect->y2; y += step) {
		const u32 *row = mddi_plan_shadow_row(p, y);

		for (x = rect->x1; x < rect->x2;) {
			for (start = x++; x < rect->x2 && !mddi_color(row[x] ^ row[start]);)
				x++;
			if (x - start >= min_run)
				mddi_tally_run(tallies, mddi_color(row[start]), x - start);
		}
	}

	for (i = 1; i < MDDI_BACKDROP_RIVALS; i++)
		if (tallies[i].pixels > best->pixels)
			best = &tallies[i];

	return *best;
}

/*
 * Fills @rect with its commonest colour, if that leaves far fewer pixels to send. One
 * packet so takes care of all the margins, bands and gaps around what is left.
 */
bool mddi_plan_backdrop(struct mddi_planner *p, const struct drm_rect *rect)
{
	int min_saved = mddi_plan_pixels_worth(p, 2 * mddi_plan_overhead(p, MDDI_DRAW_FILL));
	int x, y, saved = 0, step = drm_rect_height(rect) / MDDI_BACKDROP_ROWS | 1;
	struct mddi_tally best;

	if (!mddi_plan_supports(p, MDDI_DRAW_FILL) || mddi_plan_free_draws(p) <= p->num_parts ||
	    mddi_area(rect) < min_saved)
		return false;

	best = mddi_commonest_color(p, rect, step);
	if (best.pixels * step < max(mddi_area(rect) / MDDI_BACKDROP_SHARE, min_saved))
		return false;

	for (y = rect->y1; y < rect->y2; y += step) {
		const u32 *row = mddi_plan_shadow_row(p, y);

		for (x = rect->x1; x < rect->x2; x++)
			saved += mddi_changed(row[x]) - (mddi_color(row[x]) != best.color);
	}
	if (saved * step < min_saved)
		return false;

	mddi_add_fill(p, rect, best.color);
	mddi_plan_mark_others(p, rect, best.color);

	return true;
}
