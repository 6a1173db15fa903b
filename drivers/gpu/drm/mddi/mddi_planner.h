/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the parts of the planner share. All of it lives in the caller's work memory.
 */

#ifndef _MDDI_PLANNER_H
#define _MDDI_PLANNER_H

#include <linux/mddi/pixel.h>
#include <linux/minmax.h>

#include "mddi_plan.h"

/* Marks a pixel of the shadow that the client still needs. None is left after a plan. */
#define MDDI_SHADOW_CHANGED	0x01000000

#define MDDI_PLAN_COLORS	256
#define MDDI_PLAN_SLOT_BITS	9

/* A part may take two drawing packets, or now and then three. */
#define MDDI_PLAN_PARTS		(MDDI_MAX_DRAWS / 2)

/* The changed pixels of a row or a column lie from @lo to before @hi. */
struct mddi_span {
	u16 lo;
	u16 hi;
};

/* The bounds of some changed pixels, and the cut that would leave most others out */
struct mddi_part {
	struct drm_rect rect;
	int saved_pixels;
	int cut;
	bool cut_is_column;
};

/* A set of colours. A slot of its hash table holds an index plus one. */
struct mddi_colors {
	unsigned int count;
	u32 colors[MDDI_PLAN_COLORS];
	u16 slots[1 << MDDI_PLAN_SLOT_BITS];
};

/* The top left corner of a rectangle, which repeats all over it, and its packet's size */
struct mddi_tile {
	int width;
	int height;
	enum mddi_draw_kind kind;
	unsigned int data_bytes;
	unsigned int bytes;
};

/**
 * struct mddi_planner - the state of one call of mddi_plan_update()
 * @in: its input
 * @plan: its output
 * @cost: what video costs
 * @bounds: the bounding rectangle of the damage
 * @map_bits: the widest index that is worth using, or 0
 * @key_format: the format whose index 0 is transparent now, or 0
 * @row: a row of the new frame, indexed by column
 * @sums: a number for each row or each column
 * @spans: a span for each row or each column, in the memory of @row once that is done with
 * @zones: for each row of @bounds, a bit for each zone that may have changed pixels
 * @zone_shift: log2 of the columns in a zone, which is whole words of a bitmap
 * @num_parts: entries in @parts
 * @parts: what is left to encode; they do not overlap
 * @loaded: the client's colour map, as far as this plan has loaded it
 * @needed: the colours of a bitmap
 */
struct mddi_planner {
	const struct mddi_plan_input *in;
	struct mddi_plan *plan;
	struct mddi_cost cost;
	struct drm_rect bounds;
	unsigned int map_bits;
	u16 key_format;
	u32 *row;
	int *sums;
	struct mddi_span *spans;
	u16 *zones;
	unsigned int zone_shift;
	unsigned int num_parts;
	struct mddi_part parts[MDDI_PLAN_PARTS];
	struct mddi_colors loaded;
	struct mddi_colors needed;
};

static inline u32 mddi_color(u32 shadow_pixel)
{
	return shadow_pixel & ~(MDDI_SHADOW_UNSURE | MDDI_SHADOW_CHANGED);
}

static inline bool mddi_changed(u32 shadow_pixel)
{
	return shadow_pixel & MDDI_SHADOW_CHANGED;
}

static inline int mddi_area(const struct drm_rect *rect)
{
	return drm_rect_width(rect) * drm_rect_height(rect);
}

static inline u32 *mddi_plan_shadow_row(const struct mddi_planner *p, int y)
{
	return p->in->shadow + (size_t)y * p->in->width;
}

static inline void mddi_plan_read(struct mddi_planner *p, int y, int x1, int x2)
{
	p->in->read_row(p->in->context, x1, y, x2 - x1, p->row + x1);
}

static inline unsigned int mddi_plan_overhead(const struct mddi_planner *p,
					      enum mddi_draw_kind kind)
{
	return p->in->info->draw_overhead[kind];
}

/* mddi_plan_draw.c */
bool mddi_plan_supports(const struct mddi_planner *p, enum mddi_draw_kind kind);
unsigned int mddi_plan_free_draws(const struct mddi_planner *p);
unsigned int mddi_plan_packet_room(const struct mddi_planner *p, enum mddi_draw_kind kind);
unsigned int mddi_plan_data_room(const struct mddi_planner *p);
int mddi_plan_pixels_worth(const struct mddi_planner *p, unsigned int bytes);
struct mddi_draw *mddi_plan_add_draw(struct mddi_planner *p, enum mddi_draw_kind kind,
				     const struct drm_rect *rect, u16 format);
struct mddi_packer mddi_plan_add_data(struct mddi_planner *p, struct mddi_draw *draw,
				      unsigned int bytes);

/* mddi_plan_move.c */
void mddi_plan_moves(struct mddi_planner *p);

/* mddi_plan_change.c */
void mddi_plan_store(struct mddi_planner *p);
void mddi_plan_unmark(struct mddi_planner *p);
void mddi_plan_mark_others(struct mddi_planner *p, const struct drm_rect *rect, u32 color);
bool mddi_plan_trim(const struct mddi_planner *p, struct drm_rect *rect);
void mddi_plan_split(struct mddi_planner *p, const struct drm_rect *rect);
bool mddi_plan_next_part(struct mddi_planner *p, struct drm_rect *rect);

/* mddi_plan_fill.c */
bool mddi_plan_find_tile(const struct mddi_planner *p, const struct drm_rect *rect,
			 struct mddi_tile *tile);
void mddi_plan_add_tile(struct mddi_planner *p, const struct drm_rect *rect,
			const struct mddi_tile *tile);
bool mddi_plan_backdrop(struct mddi_planner *p, const struct drm_rect *rect);

/* mddi_plan_bitmap.c */
unsigned int mddi_plan_map_bits(const struct mddi_planner *p);
void mddi_colors_clear(struct mddi_colors *set);
bool mddi_plan_bitmap(struct mddi_planner *p, const struct drm_rect *rect,
		      unsigned int rival_bytes);
void mddi_plan_end_transparency(struct mddi_planner *p);

#endif
