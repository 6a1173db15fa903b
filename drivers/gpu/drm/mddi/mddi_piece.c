// SPDX-License-Identifier: GPL-2.0-only
/*
 * From damage to requests, and from a failed request back to damage. All of it runs
 * under the painter's lock.
 */

#include <linux/math64.h>
#include <linux/sort.h>

#include <drm/drm_gem_dma_helper.h>

#include "mddi_painter.h"
#include "mddi_plan.h"

/* Vertical blanking lasts at most this share of a frame, in thousandths. */
#define MDDI_MAX_BLANKING	100

/* Room for the client's clock to differ from ours, in the same unit */
#define MDDI_TEAR_MARGIN	10

static struct drm_rect mddi_client_area(const struct mddi_painter *painter)
{
	const struct mddi_caps *caps = &painter->info.caps;
	struct drm_rect area = DRM_RECT_INIT(0, 0, caps->width, caps->height);

	/* The two differ between a change of client and the modeset that follows. */
	drm_rect_intersect(&area, &painter->frame.size);

	return area;
}

static bool mddi_sends_pairs(const struct mddi_painter *painter)
{
	return painter->frame.image.source == MDDI_SOURCE_YUYV ||
	       mddi_wire_kind(painter->wire) == MDDI_FORMAT_KIND_YCRCB;
}

void mddi_view_damage(struct mddi_painter *painter, unsigned int view, struct drm_rect rect)
{
	struct drm_rect area = mddi_client_area(painter);

	if (painter->info.connected && drm_rect_intersect(&rect, &area))
		mddi_region_add(&painter->views[view].waiting, &rect, &painter->cost);
}

static struct drm_rect mddi_drm_rect(const struct mddi_rect *rect)
{
	return DRM_RECT_INIT(rect->x, rect->y, rect->width, rect->height);
}

/* Marks what drawing packets would have drawn. */
void mddi_damage_draws(struct mddi_painter *painter, const struct mddi_draw *draws,
		       unsigned int count)
{
	unsigned int i, view;

	for (i = 0; i < count; i++) {
		struct drm_rect rect = mddi_drm_rect(&draws[i].rect);

		if (draws[i].kind == MDDI_DRAW_MOVE)
			drm_rect_translate(&rect, draws[i].move_x, draws[i].move_y);
		for (view = 0; view < mddi_scan_views(painter->frame.scan); view++)
			mddi_view_damage(painter, view, rect);
	}
}

static u8 mddi_view_attributes(enum mddi_scan scan, unsigned int view)
{
	switch (scan) {
	case MDDI_SCAN_STEREO:
		return view ? MDDI_ATTR_RIGHT_EYE : MDDI_ATTR_LEFT_EYE;
	case MDDI_SCAN_FIELDS:
		return MDDI_ATTR_BOTH_EYES | MDDI_ATTR_ALTERNATE_ROWS;
	case MDDI_SCAN_QUARTERS:
		return MDDI_ATTR_BOTH_EYES | MDDI_ATTR_ALTERNATE_ROWS | MDDI_ATTR_ALTERNATE_COLUMNS;
	default:
		return MDDI_ATTR_BOTH_EYES;
	}
}

/* One in this many pixels of a rectangle belongs to each view. */
static unsigned int mddi_scan_share(enum mddi_scan scan)
{
	return mddi_scan_takes_turns(scan) ? mddi_scan_views(scan) : 1;
}

/* Makes a span begin at @parity. Nothing may be left of it. */
static void mddi_span_align(u16 *start, u16 *length, unsigned int parity)
{
	if (*start % 2 != parity) {
		(*start)++;
		(*length)--;
	}
}

/* Fits the rectangles to the view and the wire format, and drops those that vanish. */
static void mddi_piece_align(struct mddi_piece *piece, unsigned int count)
{
	struct mddi_painter *painter = piece->painter;
	struct mddi_video *video = &piece->req.video;
	unsigned int i, row = piece->view % 2;
	/* The first two quarters make a chequerboard, which looks most like the whole. */
	unsigned int column = row ^ (piece->view / 2);
	bool pairs = mddi_sends_pairs(painter);

	/* A pair cannot be split, so each quarter then is a whole field. */
	if (pairs)
		video->attributes &= ~MDDI_ATTR_ALTERNATE_COLUMNS;

	for (video->num_rects = 0, i = 0; i < count; i++) {
		struct mddi_rect rect = piece->rects[i];

		if (pairs) {
			int end = min(round_up(rect.x + rect.width, 2),
				      mddi_client_area(painter).x2);

			rect.x = round_down(rect.x, 2);
			rect.width = end - rect.x;
		}
		if (video->attributes & MDDI_ATTR_ALTERNATE_ROWS)
			mddi_span_align(&rect.y, &rect.height, row);
		if (video->attributes & MDDI_ATTR_ALTERNATE_COLUMNS)
			mddi_span_align(&rect.x, &rect.width, column);

		if (rect.width && rect.height)
			piece->rects[video->num_rects++] = rect;
	}
}

/* The latest time after the tearing-effect edge at which the scan reaches @row */
static s64 mddi_scan_time_ns(const struct mddi_caps *caps, unsigned int row)
{
	u64 permille = (MDDI_MAX_BLANKING + MDDI_TEAR_MARGIN) * caps->height +
		       (1000 - MDDI_MAX_BLANKING) * row;

	return div_u64(permille * (NSEC_PER_SEC / 1000), caps->height * caps->frame_rate);
}

/*
 * Each rectangle is written behind the client's scan, so that the next scan shows
 * them all. That holds while the frame takes less than about two refreshes.
 */
static void mddi_piece_time(struct mddi_piece *piece)
{
	struct mddi_painter *painter = piece->painter;
	const struct mddi_caps *caps = &painter->info.caps;
	unsigned int i, share = mddi_scan_share(piece->scan);
	struct mddi_request *req = &piece->req;

	for (i = 0; i < req->video.num_rects; i++) {
		const struct mddi_rect *rect = &piece->rects[i];
		u64 bits = (u64)rect->width * rect->height * painter->cost.pixel_bits;
		s64 time_ns = div_u64(mddi_link_time_ns(&painter->info, bits), share);

		piece->delays_us[i] = div_u64(max(mddi_scan_time_ns(caps, rect->y + 1),
						  mddi_scan_time_ns(caps, rect->y + rect->height) -
						  time_ns), NSEC_PER_USEC);
	}

	/* A plan draws all over at once, so it goes into the blanking. */
	req->video.delays_us = painter->plan ? NULL : piece->delays_us;
	if (painter->needs_sync) {
		req->sync.delay_us = painter->plan ? 0 : piece->delays_us[0];
		req->sync.timeout_us = 2 * USEC_PER_SEC / caps->frame_rate;
		painter->needs_sync = false;
	}
}

static void mddi_piece_load_color_map(struct mddi_piece *piece)
{
	struct mddi_painter *painter = piece->painter;
	unsigned int bits = FIELD_GET(MDDI_FORMAT_SIZE, painter->wire.format);
	struct drm_gem_dma_object *color_map = painter->wire.raw ? painter->frame.buffers.gamma :
								 painter->cube;
	size_t offset = painter->wire.raw ? offsetof(struct mddi_gamma, color_map) : 0;
	struct mddi_draw *draw = piece->setup;

	*draw = (struct mddi_draw) {
		.kind = MDDI_DRAW_COLOR_MAP,
		.data_bytes = MDDI_MAP_ENTRY_BYTES << bits,
	};
	if (!painter->wire.raw)
		mddi_color_map_fill_cube(color_map->vaddr, bits);
	draw->data = color_map->dma_addr + offset;
	draw->data_vaddr = color_map->vaddr + offset;

	/* A damaged plan may have left an index transparent. */
	if (painter->info.caps.features & MDDI_FEATURE_TRANSPARENCY)
		*++draw = (struct mddi_draw) {
			.kind = MDDI_DRAW_OPAQUE,
			.format = painter->wire.format,
		};

	piece->req.draws = piece->setup;
	piece->req.num_draws = draw + 1 - piece->setup;
	painter->needs_color_map = false;
}

static int mddi_compare_tops(const void *a, const void *b)
{
	return ((const struct drm_rect *)a)->y1 - ((const struct drm_rect *)b)->y1;
}

/* Takes the next part of @view. Returns false if that turns out to be nothing. */
bool mddi_piece_fill(struct mddi_piece *piece, unsigned int view)
{
	struct mddi_painter *painter = piece->painter;
	struct mddi_region *sending = &painter->views[view].sending;
	unsigned int limit = mddi_request_limit(painter->mdev);
	const struct mddi_frame *frame = &painter->frame;
	struct mddi_request *req = &piece->req;

	if (!sending->count) {
		mddi_region_copy(sending, &painter->views[view].waiting);
		painter->views[view].waiting.count = 0;
		if (painter->display->tearing_effect)
			sort(sending->rects, sending->count, sizeof(sending->rects[0]),
			     mddi_compare_tops, NULL);
	}

	piece->scan = frame->scan;
	piece->view = view;
	req->sync.timeout_us = 0;
	req->num_draws = 0;
	req->video.image = frame->image;
	req->video.format = painter->wire.format;
	req->video.raw = painter->wire.raw;
	req->video.attributes = mddi_view_attributes(frame->scan, view);
	if (frame->scan == MDDI_SCAN_STEREO && view) {
		req->video.image.addr += frame->right_eye;
		req->video.image.vaddr += frame->right_eye;
	}
	if (painter->wire.raw) {
		req->video.image.lut = 0;
		req->video.image.lut_vaddr = NULL;
	}

	limit *= mddi_scan_share(frame->scan);
	mddi_piece_align(piece, mddi_region_take(sending, &painter->cost, limit, piece->rects,
						 MDDI_MAX_RECTS));
	if (!req->video.num_rects && !painter->plan)
		return false;

	if (painter->display->tearing_effect)
		mddi_piece_time(piece);

	if (painter->plan) {
		req->draws = painter->plan->draws;
		req->num_draws = painter->plan->num_draws;
		painter->plan = NULL;
	} else if (painter->needs_color_map) {
		mddi_piece_load_color_map(piece);
	}

	return true;
}

/* Marks all that a piece should have changed, to be sent again as video. */
void mddi_piece_redo(struct mddi_piece *piece)
{
	struct mddi_painter *painter = piece->painter;
	const struct mddi_request *req = &piece->req;
	unsigned int i, view;

	/* Another scan has repainted everything. */
	if (piece->scan != painter->frame.scan)
		return;

	for (i = 0; i < req->video.num_rects; i++)
		mddi_view_damage(painter, piece->view, mddi_drm_rect(&piece->rects[i]));

	if (req->draws != piece->setup) {
		mddi_damage_draws(painter, req->draws, req->num_draws);
	} else if (req->num_draws && mddi_wire_kind(painter->wire) == MDDI_FORMAT_KIND_MAP) {
		/* The pieces behind it had the wrong colours too. */
		painter->needs_color_map = true;
		for (view = 0; view < mddi_scan_views(piece->scan); view++)
			mddi_view_damage(painter, view, painter->frame.size);
	}
}
