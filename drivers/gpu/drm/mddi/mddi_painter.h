/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_PAINTER_H
#define _MDDI_PAINTER_H

#include <linux/hrtimer.h>
#include <linux/mddi/mddi.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "mddi_region.h"

struct drm_crtc;
struct drm_framebuffer;
struct drm_pending_vblank_event;

/* Enough requests to keep the link busy while they are small */
#define MDDI_PIECES		8

/**
 * struct mddi_frame - a picture to show
 * @fb: its framebuffer, or NULL for black
 * @image: its pixels
 * @size: the part of the screen that it covers
 * @period: the least time from its start to the next frame's
 */
struct mddi_frame {
	struct drm_framebuffer *fb;
	struct mddi_image image;
	struct drm_rect size;
	ktime_t period;
};

/**
 * struct mddi_piece - a part of a frame on its way to the client
 * @req: the request
 * @painter: its owner
 * @fb: a reference that keeps the pixels alive, or NULL
 * @rects: the request's rectangles
 */
struct mddi_piece {
	struct mddi_request req;
	struct mddi_painter *painter;
	struct drm_framebuffer *fb;
	struct mddi_rect rects[MDDI_MAX_RECTS];
};

/**
 * struct mddi_painter - keeps the client's frame memory equal to the current frame
 * @mdev: the display function; gone once @stopped
 * @crtc: the CRTC whose events it sends
 * @notifier: hears the link's events
 * @timer: ends the wait of @next
 * @idle_wait: woken when the last piece completes
 * @lock: guards the members below
 * @stopped: the device is going away
 * @info: the link and the client
 * @frame: the current frame, which new pieces read
 * @format: its pixel format on the wire, or 0 if the client has none for it
 * @cost: what its rectangles cost
 * @sending: what is being cut into pieces
 * @waiting: what comes after that. It is kept apart so that fresh damage cannot
 *	send a slow link back to the top of the screen for ever.
 * @next: the frame that waits to become current
 * @next_damage: where it differs from the current one
 * @next_event: its event
 * @next_since: when it was queued
 * @has_next: @next is valid
 * @event: the current frame's event, until it is sent
 * @starting: the current frame has not yet started
 * @pieces_ahead: pieces of earlier frames that must complete before it does
 * @due: the earliest time for the next frame to start
 * @pieces: ring of pieces
 * @first_piece: the oldest one in flight
 * @used_pieces: how many are in flight
 */
struct mddi_painter {
	struct mddi_device *mdev;
	struct drm_crtc *crtc;
	struct notifier_block notifier;
	struct hrtimer timer;
	wait_queue_head_t idle_wait;

	spinlock_t lock;	/* see above */
	bool stopped;
	struct mddi_info info;

	struct mddi_frame frame;
	u16 format;
	struct mddi_cost cost;
	struct mddi_region sending;
	struct mddi_region waiting;

	struct mddi_frame next;
	struct mddi_region next_damage;
	struct drm_pending_vblank_event *next_event;
	ktime_t next_since;
	bool has_next;

	struct drm_pending_vblank_event *event;
	bool starting;
	unsigned int pieces_ahead;
	ktime_t due;

	struct mddi_piece pieces[MDDI_PIECES];
	unsigned int first_piece;
	unsigned int used_pieces;
};

int devm_mddi_painter_init(struct mddi_painter *painter, struct mddi_device *mdev,
			   struct drm_crtc *crtc);
struct mddi_cost mddi_painter_cost(struct mddi_painter *painter, enum mddi_source source);
void mddi_painter_flip(struct mddi_painter *painter, const struct mddi_frame *frame,
		       const struct mddi_region *damage, struct drm_pending_vblank_event *event);
void mddi_painter_repeat(struct mddi_painter *painter, struct drm_pending_vblank_event *event);

#endif
