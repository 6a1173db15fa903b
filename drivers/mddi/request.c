// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a request costs, and whether the client can take it. The client may have
 * changed since the request was made.
 */

#include <linux/log2.h>

#include "core.h"

static unsigned int mddi_draw_bytes(const struct mddi_link *link, const struct mddi_draw *draw)
{
	return link->info.draw_overhead[draw->kind] + draw->data_bytes;
}

/* The bytes that @req puts on the wire, but for the headers of further video packets */
unsigned int mddi_request_bytes(const struct mddi_link *link, const struct mddi_request *req)
{
	const struct mddi_video *video = &req->video;
	unsigned int i, bytes = video->num_rects * link->info.video_overhead;
	u64 bits = 0;

	for (i = 0; i < req->num_draws; i++)
		bytes += mddi_draw_bytes(link, &req->draws[i]);

	for (i = 0; i < video->num_rects; i++)
		bits += (u32)video->rects[i].width * video->rects[i].height;
	bits *= mddi_format_bits(video->format);
	if (video->attributes & MDDI_ATTR_ALTERNATE_ROWS)
		bits /= 2;
	if (video->attributes & MDDI_ATTR_ALTERNATE_COLUMNS)
		bits /= 2;

	return bytes + DIV_ROUND_UP_ULL(bits, BITS_PER_BYTE);
}

static bool mddi_depth_fits(u16 format, u16 depth)
{
	return (format & MDDI_FORMAT_RED) <= (depth & MDDI_FORMAT_RED) &&
	       (format & MDDI_FORMAT_GREEN) <= (depth & MDDI_FORMAT_GREEN) &&
	       (format & MDDI_FORMAT_BLUE) <= (depth & MDDI_FORMAT_BLUE);
}

static bool mddi_format_fits(u16 format, const struct mddi_caps *caps)
{
	unsigned int size = FIELD_GET(MDDI_FORMAT_SIZE, format);

	if (format & MDDI_FORMAT_PACKED && !(caps->features & MDDI_FEATURE_PACKED_VIDEO))
		return false;

	switch (FIELD_GET(MDDI_FORMAT_KIND, format)) {
	case MDDI_FORMAT_KIND_GREY:
		return size <= caps->grey_bits;
	case MDDI_FORMAT_KIND_MAP:
		return caps->color_map_size && size <= ilog2(caps->color_map_size);
	case MDDI_FORMAT_KIND_RGB:
		return mddi_depth_fits(format, caps->rgb_bits);
	case MDDI_FORMAT_KIND_YCRCB:
		return mddi_depth_fits(format, caps->ycrcb_bits);
	default:
		return false;
	}
}

static bool mddi_rect_fits(const struct mddi_rect *rect, int move_x, int move_y,
			   const struct mddi_caps *caps)
{
	int x = rect->x + move_x, y = rect->y + move_y;

	return x >= 0 && rect->width && x + rect->width <= caps->width &&
	       y >= 0 && rect->height && y + rect->height <= caps->height;
}

static bool mddi_draw_fits(const struct mddi_draw *draw, const struct mddi_caps *caps)
{
	bool fills = mddi_rect_fits(&draw->rect, 0, 0, caps) &&
		     mddi_format_fits(draw->format, caps);

	if (draw->data_bytes > MDDI_MAX_DRAW_DATA)
		return false;

	switch (draw->kind) {
	case MDDI_DRAW_MOVE:
		return caps->features & MDDI_FEATURE_BLOCK_MOVE &&
		       mddi_rect_fits(&draw->rect, 0, 0, caps) &&
		       mddi_rect_fits(&draw->rect, draw->move_x, draw->move_y, caps);
	case MDDI_DRAW_FILL:
		return caps->features & MDDI_FEATURE_AREA_FILL && fills;
	case MDDI_DRAW_PATTERN:
		return caps->features & MDDI_FEATURE_PATTERN_FILL && fills;
	case MDDI_DRAW_BITMAP:
		return fills && draw->rect.width * draw->rect.height <= MDDI_MAX_DRAW_PIXELS;
	case MDDI_DRAW_COLOR_MAP:
		return draw->data_bytes <= caps->color_map_size * MDDI_MAP_ENTRY_BYTES;
	case MDDI_DRAW_TRANSPARENT:
	case MDDI_DRAW_OPAQUE:
		return caps->features & MDDI_FEATURE_TRANSPARENCY &&
		       mddi_format_fits(draw->format, caps);
	default:
		return false;
	}
}

bool mddi_request_fits(const struct mddi_link *link, const struct mddi_request *req)
{
	const struct mddi_caps *caps = &link->caps;
	const struct mddi_video *video = &req->video;
	unsigned int i;

	if (req->num_draws > MDDI_MAX_DRAWS || video->num_rects > MDDI_MAX_RECTS)
		return false;

	for (i = 0; i < req->num_draws; i++)
		if (!mddi_draw_fits(&req->draws[i], caps) ||
		    !link->codec->draw_layouts[req->draws[i].kind].bytes ||
		    mddi_draw_bytes(link, &req->draws[i]) > link->info.max_packet_bytes)
			return false;

	for (i = 0; i < video->num_rects; i++)
		if (!mddi_rect_fits(&video->rects[i], 0, 0, caps))
			return false;

	return !video->num_rects || mddi_format_fits(video->format, caps);
}
