/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_RELAY_H
#define _MDDI_RELAY_H

#include <linux/mddi/mddi.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "mddi_format.h"
#include "mddi_modes.h"

/* One frame on the wire, and one waiting for the next to begin */
#define MDDI_RELAY_FRAMES	2

/**
 * struct mddi_relay_frame - a request for one frame of the video input
 * @req: the request
 * @relay: its owner
 * @color_map: the drawing packet that loads the colour map, if it needs one
 * @rect: the whole screen
 * @busy: the core has it
 */
struct mddi_relay_frame {
	struct mddi_request req;
	struct mddi_relay *relay;
	struct mddi_draw color_map;
	struct mddi_rect rect;
	bool busy;
};

/**
 * struct mddi_relay - carries the host's parallel video input to the client
 * @mdev: the display function
 * @notifier: hears the link's events
 * @wait: woken when a frame completes
 * @color_map: room for a colour map
 * @color_map_dma: its DMA address
 * @lock: guards the members below
 * @running: the input has a picture to send
 * @width: its columns
 * @height: its rows
 * @shown: the client has had a whole frame of it
 * @black_tries: how often black may still be sent, until the client confirms it
 * @frames: the requests
 */
struct mddi_relay {
	struct mddi_device *mdev;
	struct notifier_block notifier;
	wait_queue_head_t wait;
	u8 *color_map;
	dma_addr_t color_map_dma;

	spinlock_t lock;	/* see above */
	bool running;
	u16 width;
	u16 height;
	bool shown;
	unsigned int black_tries;
	struct mddi_relay_frame frames[MDDI_RELAY_FRAMES];
};

int devm_mddi_relay_init(struct mddi_relay *relay, struct mddi_device *mdev);
void mddi_relay_start(struct mddi_relay *relay, u16 width, u16 height);
void mddi_relay_wait_shown(struct mddi_relay *relay);
void mddi_relay_stop(struct mddi_relay *relay);

#endif
