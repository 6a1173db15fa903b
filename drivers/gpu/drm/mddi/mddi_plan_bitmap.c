// SPDX-License-Identifier: GPL-2.0-only
/*
 * The planner's bitmaps: video packets of indices into a colour map that is loaded for
 * them. In a keyed bitmap, index 0 is transparent and stands for each unchanged pixel.
 */

#include <linux/bitops.h>
#include <linux/hash.h>
#include <linux/log2.h>
#include <linux/string.h>

#include "mddi_planner.h"

/* Holds the place of the transparent index in a set of colours; no pixel equals it. */
#define MDDI_KEY_COLOR		MDDI_SHADOW_UNSURE

/**
 * struct mddi_bitmap - one way to send a rectangle
 * @keyed: unchanged pixels are transparent
 * @load: it needs a colour map of its own
 * @format: the format of its indices
 * @rows: most rows in a packet
 * @bytes: what all its packets cost
 */
struct mddi_bitmap {
	bool keyed;
	bool load;
	u16 format;
	unsigned int rows;
	unsigned int bytes;
};

/* The format of indices of @bits; they take a byte each if the client cannot unpack. */
static u16 mddi_index_format(const struct mddi_planner *p, unsigned int bits)
{
	bool packed = p->in->info->caps.features & MDDI_FEATURE_PACKED_VIDEO;

	return FIELD_PREP(MDDI_FORMAT_KIND, MDDI_FORMAT_KIND_MAP) |
	       FIELD_PREP(MDDI_FORMAT_PACKED, packed) |
	       FIELD_PREP(MDDI_FORMAT_SIZE, packed ? bits : p->map_bits);
}

unsigned int mddi_plan_map_bits(const struct mddi_planner *p)
{
	const struct mddi_caps *caps = &p->in->info->caps;
	unsigned int bits;

	if (caps->color_map_size < 2 || !mddi_plan_packet_room(p, MDDI_DRAW_BITMAP))
		return 0;

	bits = ilog2(min(caps->color_map_size, MDDI_PLAN_COLORS));

	return caps->features & MDDI_FEATURE_PACKED_VIDEO ? rounddown_pow_of_two(bits) : bits;
}

void mddi_colors_clear(struct mddi_colors *set)
{
	set->count = 0;
	memset(set->slots, 0, sizeof(set->slots));
}

/* The slot that has @color, or the empty one for it. The table is at most half full. */
static u16 *mddi_colors_slot(struct mddi_colors *set, u32 color)
{
	unsigned int i = hash_32(color, MDDI_PLAN_SLOT_BITS);

	while (set->slots[i] && set->colors[set->slots[i] - 1] != color)
		i = (i + 1) % ARRAY_SIZE(set->slots);

	return &set->slots[i];
}

static bool mddi_colors_add(struct mddi_colors *set, u32 color, unsigned int limit)
{
	u16 *slot = mddi_colors_slot(set, color);

	if (*slot)
		return true;
	if (set->count == limit)
		return false;

	set->colors[set->count++] = color;
	*slot = set->count;

	return true;
}

/* Collects the colours that a bitmap of @rect needs. Stops as soon as they are too many. */
static bool mddi_count_colors(struct mddi_planner *p, const struct drm_rect *rect, bool keyed)
{
	unsigned int limit = BIT(p->map_bits);
	u32 last = MDDI_KEY_COLOR;
	int x, y;

	mddi_colors_clear(&p->needed);
	if (keyed)
		mddi_colors_add(&p->needed, MDDI_KEY_COLOR, limit);

	for (y = rect->y1; y < rect->y2; y++) {
		const u32 *row = mddi_plan_shadow_row(p, y);

		for (x = rect->x1; x < rect->x2; x++) {
			u32 color = mddi_color(row[x]);

			if (color == last || (keyed && !mddi_changed(row[x])))
				continue;
			if (!mddi_colors_add(&p->needed, color, limit))
				return false;
			last = color;
		}
	}

	return true;
}

/* The entries of the loaded map up to the last that is needed, or 0 if it lacks one */
static unsigned int mddi_loaded_entries(struct mddi_planner *p)
{
	unsigned int i, entries = 0;

	for (i = 0; i < p->needed.count; i++) {
		unsigned int slot = *mddi_colors_slot(&p->loaded, p->needed.colors[i]);

		if (!slot)
			return 0;
		entries = max(entries, slot);
	}

	return entries;
}

/* Tells whether the client's transparent colour must change before @bitmap. */
static bool mddi_needs_switch(const struct mddi_planner *p, const struct mddi_bitmap *bitmap)
{
	return bitmap->keyed != (p->key_format == bitmap->format);
}

/* Prices a bitmap with indices below @entries, and makes it @best if it is cheaper and fits. */
static void mddi_offer_bitmap(const struct mddi_planner *p, const struct drm_rect *rect, bool keyed,
			      bool load, unsigned int entries, struct mddi_bitmap *best)
{
	unsigned int index_bits = roundup_pow_of_two(order_base_2(max(entries, 2)));
	struct mddi_bitmap bitmap = { keyed, load, mddi_index_format(p, index_bits) };
	unsigned int row_bits = drm_rect_width(rect) * mddi_format_bits(bitmap.format);
	unsigned int map_bytes = load ? entries * MDDI_MAP_ENTRY_BYTES : 0;
	unsigned int height = drm_rect_height(rect), packets, data_bytes;
	bool switches = mddi_needs_switch(p, &bitmap);

	bitmap.rows = min(mddi_plan_packet_room(p, MDDI_DRAW_BITMAP) * BITS_PER_BYTE / row_bits,
			  height);
	if (!bitmap.rows || map_bytes > mddi_plan_packet_room(p, MDDI_DRAW_COLOR_MAP))
		return;

	packets = DIV_ROUND_UP(height, bitmap.rows);
	data_bytes = map_bytes + height / bitmap.rows * BITS_TO_BYTES(bitmap.rows * row_bits) +
		     BITS_TO_BYTES(height % bitmap.rows * row_bits);
	if (load + switches + packets > mddi_plan_free_draws(p) ||
	    data_bytes > mddi_plan_data_room(p))
		return;

	bitmap.bytes = data_bytes + packets * mddi_plan_overhead(p, MDDI_DRAW_BITMAP);
	if (load)
		bitmap.bytes += mddi_plan_overhead(p, MDDI_DRAW_COLOR_MAP);
	if (switches && keyed)
		bitmap.bytes += mddi_plan_overhead(p, MDDI_DRAW_TRANSPARENT);
	if (switches && !(keyed && p->key_format))
		bitmap.bytes += mddi_plan_overhead(p, MDDI_DRAW_OPAQUE);

	if (bitmap.bytes < best->bytes)
		*best = bitmap;
}

static void mddi_offer_bitmaps(struct mddi_planner *p, const struct drm_rect *rect, bool keyed,
			       struct mddi_bitmap *best)
{
	unsigned int entries;

	if (!mddi_count_colors(p, rect, keyed))
		return;

	entries = mddi_loaded_entries(p);
	if (entries)
		mddi_offer_bitmap(p, rect, keyed, false, entries, best);
	mddi_offer_bitmap(p, rect, keyed, true, p->needed.count, best);
}

static void mddi_load_map(struct mddi_planner *p)
{
	struct mddi_draw *draw = mddi_plan_add_draw(p, MDDI_DRAW_COLOR_MAP, NULL, 0);
	struct mddi_packer packer;
	unsigned int i;

	p->loaded = p->needed;
	packer = mddi_plan_add_data(p, draw, p->loaded.count * MDDI_MAP_ENTRY_BYTES);
	for (i = 0; i < p->loaded.count; i++)
		mddi_pack(&packer, p->loaded.colors[i] & ~MDDI_KEY_COLOR,
			  MDDI_MAP_ENTRY_BYTES * BITS_PER_BYTE);
}

static void mddi_add_bitmap(struct mddi_planner *p, const struct drm_rect *rect,
			    const struct mddi_bitmap *bitmap)
{
	struct mddi_draw *draw = mddi_plan_add_draw(p, MDDI_DRAW_BITMAP, rect, bitmap->format);
	unsigned int index = 0, bits = mddi_format_bits(bitmap->format);
	struct mddi_packer packer;
	u32 last = MDDI_KEY_COLOR;
	int x, y;

	packer = mddi_plan_add_data(p, draw, BITS_TO_BYTES(mddi_area(rect) * bits));
	for (y = rect->y1; y < rect->y2; y++) {
		const u32 *row = mddi_plan_shadow_row(p, y);

		for (x = rect->x1; x < rect->x2; x++) {
			u32 color = mddi_color(row[x]);

			if (bitmap->keyed && !mddi_changed(row[x]))
				color = MDDI_KEY_COLOR;
			if (color != last)
				index = *mddi_colors_slot(&p->loaded, color) - 1;
			last = color;
			mddi_pack(&packer, index, bits);
		}
	}
	mddi_packer_finish(&packer);
}

void mddi_plan_end_transparency(struct mddi_planner *p)
{
	if (p->key_format)
		mddi_plan_add_draw(p, MDDI_DRAW_OPAQUE, NULL, p->key_format);
	p->key_format = 0;
}

/*
 * Sends @rect, of at most MDDI_MAX_DRAW_PIXELS, as a bitmap if that fits and costs less
 * than @rival_bytes. Returns whether it did.
 */
bool mddi_plan_bitmap(struct mddi_planner *p, const struct drm_rect *rect, unsigned int rival_bytes)
{
	struct mddi_bitmap best = { .bytes = rival_bytes };
	struct drm_rect band = *rect;
	bool can_key = mddi_plan_supports(p, MDDI_DRAW_TRANSPARENT) &&
		       mddi_plan_supports(p, MDDI_DRAW_OPAQUE);

	/* No bitmap has less than a bit for each pixel. */
	if (!p->map_bits || !mddi_plan_free_draws(p) ||
	    mddi_area(rect) / BITS_PER_BYTE >= min(rival_bytes, mddi_plan_data_room(p)))
		return false;

	if (can_key)
		mddi_offer_bitmaps(p, rect, true, &best);
	mddi_offer_bitmaps(p, rect, false, &best);
	if (!best.rows)
		return false;

	if (best.load) {
		if (best.keyed)
			mddi_count_colors(p, rect, true);
		mddi_load_map(p);
	}

	if (mddi_needs_switch(p, &best) && best.keyed) {
		mddi_plan_add_draw(p, MDDI_DRAW_TRANSPARENT, NULL, best.format);
		p->key_format = best.format;
	} else if (mddi_needs_switch(p, &best)) {
		mddi_plan_end_transparency(p);
	}

	for (; band.y1 < rect->y2; band.y1 = band.y2) {
		band.y2 = min_t(int, band.y1 + best.rows, rect->y2);
		mddi_add_bitmap(p, &band, &best);
	}

	return true;
}
