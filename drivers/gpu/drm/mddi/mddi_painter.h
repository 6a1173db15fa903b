/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_PAINTER_H
#define _MDDI_PAINTER_H

#include <linux/mddi/mddi.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "mddi_format.h"
#include "mddi_modes.h"
#include "mddi_region.h"

struct drm_crtc;
struct drm_gem_dma_object;
struct drm_pending_vblank_event;
struct mddi_plan;

/* Enough requests to keep the link busy while they are small */
#define MDDI_PIECES		8

#define MDDI_MAX_VIEWS		4

/* The buffers of every piece and of two frames; each flip empties the list. */
#define MDDI_MAX_RETIRED	(2 * (MDDI_PIECES + 2))

/**
 * enum mddi_scan - the views in which a frame reaches the client
 * @MDDI_SCAN_WHOLE: one
 * @MDDI_SCAN_STEREO: the left eye and the right
 * @MDDI_SCAN_FIELDS: even rows and odd rows, one view for each refresh
 * @MDDI_SCAN_QUARTERS: those again by even and odd columns, one for each refresh
 */
enum mddi_scan {
	MDDI_SCAN_WHOLE,
	MDDI_SCAN_STEREO,
	MDDI_SCAN_FIELDS,
	MDDI_SCAN_QUARTERS,
};

/**
 * struct mddi_buffers - the memory that a picture is read from; either may be NULL
 * @pixels: holds the pixels
 * @gamma: holds a &struct mddi_gamma
 */
struct mddi_buffers {
	struct drm_gem_dma_object *pixels;
	struct drm_gem_dma_object *gamma;
};

/**
 * struct mddi_frame - a picture to show
 * @buffers: its memory
 * @image: its pixels; for stereo, the left eye's
 * @right_eye: bytes from those to the right eye's
 * @look: what decides its wire format
 * @size: the part of the screen that it covers
 * @scan: its views
 * @paced: the CRTC is on, so it starts at a vertical blank
 * @crc: its CRC, while those are captured
 */
struct mddi_frame {
	struct mddi_buffers buffers;
	struct mddi_image image;
	u32 right_eye;
	struct mddi_look look;
	struct drm_rect size;
	enum mddi_scan scan;
	bool paced;
	u32 crc;
};

/**
 * struct mddi_update - how a frame differs from the last
 * @damage: what to send, for each eye; only the first unless the scan is stereo
 * @plan: drawing packets to send before that, or NULL. The painter must have been
 *	idle when it was made, and reads it until it next is.
 */
struct mddi_update {
	const struct mddi_region *damage[2];
	const struct mddi_plan *plan;
};

/**
 * struct mddi_view - what one view of the current frame has yet to send
 * @sending: what is being cut into pieces
 * @waiting: what comes after that. It is kept apart so that fresh damage cannot
 *	send a slow link back to the top of the screen for ever.
 */
struct mddi_view {
	struct mddi_region sending;
	struct mddi_region waiting;
};

/**
 * struct mddi_piece - a part of a frame on its way to the client
 * @req: the request
 * @painter: its owner
 * @buffers: references that keep its memory alive
 * @scan: the scan of its frame
 * @view: the view that it is from
 * @setup: drawing packets that load the colour map
 * @rects: the request's rectangles
 * @delays_us: when each may start, on a board with a tearing-effect line
 */
struct mddi_piece {
	struct mddi_request req;
	struct mddi_painter *painter;
	struct mddi_buffers buffers;
	enum mddi_scan scan;
	unsigned int view;
	struct mddi_draw setup[2];
	struct mddi_rect rects[MDDI_MAX_RECTS];
	u32 delays_us[MDDI_MAX_RECTS];
};

/**
 * struct mddi_painter - keeps the client's screen equal to the current frame
 * @mdev: the display function; gone once @stopped
 * @display: what the device tree says of the client
 * @crtc: the CRTC whose events it sends
 * @cube: holds the colour map for a client that has no other colours
 * @notifier: hears the link's events
 * @idle_wait: woken when the last piece completes
 * @free_work: frees the buffers in @retired
 * @lock: guards the members below
 * @stopped: the device is going away
 * @link_down: the link refused a piece, and has not come back
 * @disturbed: there was a repaint since the painter was last found idle
 * @repeating: this refresh sends the frame of the last one again
 * @shown: so the frame has reached the client since the last flip
 * @unpainted: pieces that must complete before a client that lost its picture has one
 *	again; negative while not all of them have been cut
 * @retired: last references, until there is a context to free their buffers
 * @num_retired: how many there are
 * @info: the link and the client
 * @frame: the current frame, which new pieces read
 * @wire: its pixel format on the wire
 * @cost: what its rectangles cost
 * @views: its views
 * @turn: the view that is sent in this refresh, where they take turns
 * @plan: drawing packets for the next piece, or NULL
 * @needs_color_map: the next piece must load the colour map
 * @needs_sync: the next piece must wait for the tearing-effect line
 * @next: the frame that waits to become current
 * @next_damage: where it differs from the current one, for each eye
 * @next_plan: its drawing packets, or NULL
 * @next_event: its event
 * @next_deadline: when it stops waiting for earlier damage, in jiffies
 * @has_next: @next is valid
 * @event: the current frame's event, until it is sent
 * @starting: the current frame has not yet started
 * @pieces_ahead: pieces of earlier frames that must complete before it does
 * @holds_vblank: the painter has a vblank reference
 * @due_vblank: the vertical blank from which the next refresh may begin
 * @pieces: ring of pieces
 * @first_piece: the oldest one in flight
 * @used_pieces: how many are in flight
 */
struct mddi_painter {
	struct mddi_device *mdev;
	const struct mddi_display *display;
	struct drm_crtc *crtc;
	struct drm_gem_dma_object *cube;
	struct notifier_block notifier;
	wait_queue_head_t idle_wait;
	struct work_struct free_work;

	spinlock_t lock;	/* see above */
	bool stopped;
	bool link_down;
	bool disturbed;
	bool repeating;
	bool shown;
	int unpainted;
	struct drm_gem_dma_object *retired[MDDI_MAX_RETIRED];
	unsigned int num_retired;
	struct mddi_info info;

	struct mddi_frame frame;
	struct mddi_wire wire;
	struct mddi_cost cost;
	struct mddi_view views[MDDI_MAX_VIEWS];
	unsigned int turn;
	const struct mddi_plan *plan;
	bool needs_color_map;
	bool needs_sync;

	struct mddi_frame next;
	struct mddi_region next_damage[2];
	const struct mddi_plan *next_plan;
	struct drm_pending_vblank_event *next_event;
	unsigned long next_deadline;
	bool has_next;

	struct drm_pending_vblank_event *event;
	bool starting;
	unsigned int pieces_ahead;
	bool holds_vblank;
	u64 due_vblank;

	struct mddi_piece pieces[MDDI_PIECES];
	unsigned int first_piece;
	unsigned int used_pieces;
};

static inline unsigned int mddi_scan_views(enum mddi_scan scan)
{
	return scan == MDDI_SCAN_WHOLE ? 1 : scan == MDDI_SCAN_QUARTERS ? 4 : 2;
}

static inline bool mddi_scan_takes_turns(enum mddi_scan scan)
{
	return scan == MDDI_SCAN_FIELDS || scan == MDDI_SCAN_QUARTERS;
}

static inline struct mddi_cost mddi_wire_cost(const struct mddi_info *info, struct mddi_wire wire)
{
	return (struct mddi_cost) {
		.pixel_bits = mddi_format_bits(wire.format),
		.rect_bytes = info->video_overhead,
	};
}

/* mddi_painter.c */
extern const struct mddi_frame mddi_black_frame;
int devm_mddi_painter_init(struct mddi_painter *painter, struct mddi_device *mdev,
			   const struct mddi_display *display, struct drm_crtc *crtc);
void mddi_painter_get_info(struct mddi_painter *painter, struct mddi_info *info);
void mddi_painter_flip(struct mddi_painter *painter, const struct mddi_frame *frame,
		       const struct mddi_update *update, struct drm_pending_vblank_event *event);
u32 mddi_painter_vblank(struct mddi_painter *painter);
bool mddi_painter_is_busy(struct mddi_painter *painter);
bool mddi_painter_reads_plan(struct mddi_painter *painter);
bool mddi_painter_wait_idle(struct mddi_painter *painter, unsigned int timeout_ms);
void mddi_painter_wait_shown(struct mddi_painter *painter);
void mddi_painter_wait_repainted(struct mddi_painter *painter);

/* mddi_piece.c */
void mddi_buffers_get(const struct mddi_buffers *buffers);
void mddi_buffers_put(const struct mddi_buffers *buffers);
void mddi_view_damage(struct mddi_painter *painter, unsigned int view, struct drm_rect rect);
void mddi_damage_draws(struct mddi_painter *painter, const struct mddi_draw *draws,
		       unsigned int count);
bool mddi_piece_fill(struct mddi_piece *piece, unsigned int view);
void mddi_piece_redo(struct mddi_piece *piece);

#endif
