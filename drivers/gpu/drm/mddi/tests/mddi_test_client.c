// SPDX-License-Identifier: GPL-2.0-only
/*
 * An interpreter of plans, after the rulings in Documentation/mddi/protocol.rst. It
 * judges the planner, so it shares no code with it, and decodes one bit at a time.
 */

#include <linux/string.h>
#include <linux/unaligned.h>

#include "mddi_test_client.h"

struct stream {
	const u8 *data;
	unsigned int bit;
};

static bool is_map(u16 format)
{
	return format >> 13 == 1;
}

static unsigned int field_bits(u16 format, unsigned int size)
{
	return format & 0x1000 ? size : 8;
}

static unsigned int pixel_bits(u16 format)
{
	if (is_map(format))
		return field_bits(format, format & 63);

	return field_bits(format, format & 15) + field_bits(format, format >> 4 & 15) +
	       field_bits(format, format >> 8 & 15);
}

static u32 take(struct stream *stream, unsigned int bits)
{
	unsigned int i;
	u32 value = 0;

	for (i = 0; i < bits; i++, stream->bit++)
		value |= (stream->data[stream->bit / 8] >> stream->bit % 8 & 1) << i;

	return value;
}

static u32 widen(u32 value, unsigned int size)
{
	unsigned int bits;
	u32 wide = 0;

	for (bits = 0; bits < 8; bits += size)
		wide = wide << size | value;

	return wide >> (bits - 8);
}

/* @color as it looks after a journey in the RGB @format */
u32 mddi_test_shown(u16 format, u32 color)
{
	unsigned int i;
	u32 shown = 0;

	for (i = 0; i < 3; i++, format >>= 4, color >>= 8)
		shown |= widen((color & 255) >> (8 - (format & 15)), format & 15) << 8 * i;

	return shown;
}

static u32 decode_rgb(u16 format, u32 value)
{
	unsigned int i;
	u32 color = 0;

	for (i = 0; i < 3; i++) {
		unsigned int size = format >> 4 * i & 15;

		color |= widen(value & ((1 << size) - 1), size) << 8 * i;
		value >>= field_bits(format, size);
	}

	return color;
}

static bool format_is_allowed(const struct mddi_plan_input *in, u16 format)
{
	const struct mddi_caps *caps = &in->info->caps;
	unsigned int size = format & 63;

	if (format & 0x1000 && !(caps->features & MDDI_FEATURE_PACKED_VIDEO))
		return false;
	if (is_map(format))
		return size >= 1 && size <= 8 && 1 << size <= caps->color_map_size;

	return format == in->format;
}

static bool is_on_screen(const struct mddi_plan_input *in, int x, int y, int width, int height)
{
	return x >= 0 && y >= 0 && width > 0 && height > 0 &&
	       x + width <= in->width && y + height <= in->height;
}

static const char *run_move(struct mddi_test_client *client, const struct mddi_plan_input *in,
			    const struct mddi_draw *draw)
{
	const struct mddi_rect *rect = &draw->rect;
	int y, to_x = rect->x + draw->move_x, to_y = rect->y + draw->move_y;

	if (!is_on_screen(in, rect->x, rect->y, rect->width, rect->height) ||
	    !is_on_screen(in, to_x, to_y, rect->width, rect->height))
		return "a move leaves the screen";

	memcpy(client->spare, client->pixels, in->width * in->height * sizeof(u32));
	for (y = 0; y < rect->height; y++)
		memcpy(&client->pixels[(to_y + y) * in->width + to_x],
		       &client->spare[(rect->y + y) * in->width + rect->x],
		       rect->width * sizeof(u32));

	return NULL;
}

/* A fill is a tile of one pixel, and a bitmap one of the whole area with no gaps in its data. */
static const char *run_paint(struct mddi_test_client *client, const struct mddi_plan_input *in,
			     const struct mddi_draw *draw, const u8 *data)
{
	unsigned int x, y, width = 1, height = 1, bits = pixel_bits(draw->format), pitch_bits = 0;
	const struct mddi_rect *rect = &draw->rect;
	bool keyed = client->keyed && client->key_format == draw->format;
	u8 pixel[4];

	if (!is_on_screen(in, rect->x, rect->y, rect->width, rect->height))
		return "a packet draws off the screen";
	if (!format_is_allowed(in, draw->format))
		return "the client lacks a format";

	if (draw->kind == MDDI_DRAW_FILL) {
		put_unaligned_le32(draw->pixel, pixel);
		data = pixel;
		keyed = false;
	} else if (draw->kind == MDDI_DRAW_PATTERN) {
		width = draw->pattern_width;
		height = draw->pattern_height;
		pitch_bits = round_up(width * bits, 8);
	} else {
		width = rect->width;
		height = rect->height;
		pitch_bits = width * bits;
	}

	if (!width || !height || draw->data_bytes != DIV_ROUND_UP(pitch_bits * height, 8))
		return "data has the wrong size";
	if (draw->kind == MDDI_DRAW_BITMAP && width * height > MDDI_MAX_DRAW_PIXELS)
		return "a bitmap has too many pixels";

	for (y = 0; y < rect->height; y++) {
		u32 *row = &client->pixels[(rect->y + y) * in->width + rect->x];

		for (x = 0; x < rect->width; x++) {
			struct stream stream = { data, y % height * pitch_bits + x % width * bits };
			u32 value = take(&stream, bits);

			if (keyed && value == client->key)
				continue;
			if (is_map(draw->format) && value >= client->map_entries)
				return "an index has no colour";

			row[x] = is_map(draw->format) ? client->map[value] :
							decode_rgb(draw->format, value);
		}
	}

	return NULL;
}

static const char *run_draw(struct mddi_test_client *client, const struct mddi_plan_input *in,
			    const struct mddi_draw *draw)
{
	const struct mddi_caps *caps = &in->info->caps;
	unsigned int i, entries = draw->data_bytes / 3;
	const u8 *data = NULL;

	if (draw->data_bytes > MDDI_MAX_DRAW_DATA ||
	    in->info->draw_overhead[draw->kind] + draw->data_bytes > in->max_packet_bytes)
		return "a packet is too long";

	if (draw->data_bytes) {
		if (draw->data < in->data_dma ||
		    draw->data + draw->data_bytes > in->data_dma + in->data_size)
			return "data is outside its room";
		data = in->data + (draw->data - in->data_dma);
	}

	switch (draw->kind) {
	case MDDI_DRAW_MOVE:
		return caps->features & MDDI_FEATURE_BLOCK_MOVE ?
		       run_move(client, in, draw) : "the client cannot move";
	case MDDI_DRAW_FILL:
		return caps->features & MDDI_FEATURE_AREA_FILL ?
		       run_paint(client, in, draw, data) : "the client cannot fill";
	case MDDI_DRAW_PATTERN:
		return caps->features & MDDI_FEATURE_PATTERN_FILL ?
		       run_paint(client, in, draw, data) : "the client has no patterns";
	case MDDI_DRAW_BITMAP:
		return run_paint(client, in, draw, data);
	case MDDI_DRAW_COLOR_MAP:
		if (!entries || draw->data_bytes % 3 || entries > caps->color_map_size ||
		    entries > ARRAY_SIZE(client->map))
			return "a colour map has the wrong size";
		for (i = 0; i < entries; i++)
			client->map[i] = get_unaligned_le24(data + 3 * i);
		client->map_entries = entries;
		return NULL;
	default:
		if (!(caps->features & MDDI_FEATURE_TRANSPARENCY) ||
		    !format_is_allowed(in, draw->format))
			return "the client lacks a transparent colour";
		client->keyed = draw->kind == MDDI_DRAW_TRANSPARENT;
		client->key_format = draw->format;
		client->key = draw->pixel;
		return NULL;
	}
}

/* Carries out @plan. Returns what is wrong with it, or NULL. */
const char *mddi_test_client_run(struct mddi_test_client *client, const struct mddi_plan_input *in,
				 const struct mddi_plan *plan)
{
	unsigned int i, bytes = 0, data_bytes = 0, video_bits = 0;
	int x, y;

	if (plan->num_draws > MDDI_MAX_DRAWS || plan->video.count > MDDI_REGION_RECTS)
		return "the plan is too long";

	client->map_entries = 0;
	for (i = 0; i < plan->num_draws; i++) {
		const struct mddi_draw *draw = &plan->draws[i];
		const char *fault = run_draw(client, in, draw);

		if (fault)
			return fault;
		client->seen[draw->kind]++;
		data_bytes += draw->data_bytes;
		bytes += in->info->draw_overhead[draw->kind] + draw->data_bytes;
	}

	if (plan->data_bytes != data_bytes)
		return "the size of the data is misstated";
	if (client->keyed)
		return "a colour stays transparent";

	for (i = 0; i < plan->video.count; i++) {
		const struct drm_rect *rect = &plan->video.rects[i];
		int width = drm_rect_width(rect), height = drm_rect_height(rect);

		if (!is_on_screen(in, rect->x1, rect->y1, width, height))
			return "video leaves the screen";

		for (y = rect->y1; y < rect->y2; y++)
			for (x = y * in->width + rect->x1; x < y * in->width + rect->x2; x++)
				client->pixels[x] = in->shadow[x] & 0xffffff;
		bytes += in->info->video_overhead;
		video_bits += width * height * pixel_bits(in->format);
	}

	return plan->bytes == bytes + DIV_ROUND_UP(video_bits, 8) ? NULL : "the cost is misstated";
}
