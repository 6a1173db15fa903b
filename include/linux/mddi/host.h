/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The MDDI core, as the driver of a host controller sees it.
 */

#ifndef _LINUX_MDDI_HOST_H
#define _LINUX_MDDI_HOST_H

#include <linux/list.h>
#include <linux/mddi/protocol.h>

struct device;
struct mddi_host;
struct mddi_link;

/* Most messages that the core gives a host at one time */
#define MDDI_MAX_MESSAGES	8

/* Most reverse bytes in one window */
#define MDDI_MAX_WINDOW_BYTES	4096

/* A pair carried no answer to a round-trip measurement. */
#define MDDI_NO_ANSWER		0xffff

/**
 * struct mddi_reverse_timing - how to run a reverse window
 * @divisor: a reverse bit lasts twice this many clocks
 * @turnaround1: forward bytes in which the host lets go of the lines
 * @turnaround2: forward bytes in which the client lets go of them
 */
struct mddi_reverse_timing {
	u8 divisor;
	u8 turnaround1;
	u8 turnaround2;
};

/**
 * struct mddi_window - a reverse encapsulation packet and its answer
 * @timing: the timing
 * @flags: the packet's flags field
 * @forward_bytes: length of the window on the forward link
 * @buf: where the host puts what it sampled
 * @size: room in @buf
 * @len: bytes in @buf; set by the host
 */
struct mddi_window {
	struct mddi_reverse_timing timing;
	u8 flags;
	u16 forward_bytes;
	u8 *buf;
	unsigned int size;
	unsigned int len;
};

/**
 * struct mddi_round_trip - result of a round-trip delay measurement
 * @half_clocks: for each pair, the half clocks until the answer began, rounded
 *	up, or MDDI_NO_ANSWER
 */
struct mddi_round_trip {
	u16 half_clocks[MDDI_MAX_PAIRS];
};

/**
 * struct mddi_message - packets for a host to send in one piece
 * @media_frame: start a media frame
 * @video: send these pixels
 * @max_payload: most bytes of pixels in one video packet
 * @round_trip: measure the round trip
 * @window: send a reverse encapsulation packet
 * @status: set by the host: 0, or the error of the first part that failed
 * @node: for the host's use while it has the message
 * @cookie: for the host's use while it has the message
 * @done: private to the core
 *
 * The parts go out in this order. All are optional, but a message has one.
 */
struct mddi_message {
	bool media_frame;
	const struct mddi_video *video;
	u16 max_payload;
	struct mddi_round_trip *round_trip;
	struct mddi_window *window;

	int status;
	struct list_head node;
	unsigned int cookie;
	bool done;
};

/**
 * struct mddi_host_ops - what a host controller does for the core
 * @enable: power the controller and its PHY, with the link hibernating. From
 *	now on the host answers a client's wake-up request by itself, and calls
 *	mddi_host_wake_request().
 * @disable: release the lines, stop all DMA, power down, and finish every
 *	message with -ESHUTDOWN. Must work whatever state the hardware is in.
 * @set_rate: set the highest rate on each pair that is not above the given one,
 *	and return it. Called on a disabled host, or on an active link with no
 *	message outstanding.
 * @wake: wake the link, unless the client already has
 * @hibernate: shut the link down; no message is outstanding
 * @submit: queue a message, or return -EBUSY if there is no room until another
 *	finishes. On a hibernating link it waits for the wake-up. Messages finish
 *	in order, each with a call of mddi_host_message_done().
 * @poll: look for finished messages, in case an interrupt was lost
 *
 * The core calls one at a time. All may sleep, and none waits without a limit.
 */
struct mddi_host_ops {
	int (*enable)(struct mddi_host *host);
	void (*disable)(struct mddi_host *host);
	int (*set_rate)(struct mddi_host *host, unsigned int rate_kbps);
	int (*wake)(struct mddi_host *host);
	int (*hibernate)(struct mddi_host *host);
	int (*submit)(struct mddi_host *host, struct mddi_message *msg);
	void (*poll)(struct mddi_host *host);
};

/**
 * struct mddi_host - a host controller
 * @dev: its device, which does the DMA and whose firmware node describes the link
 * @ops: its operations
 * @version: the protocol version that it speaks
 * @max_pairs: data pairs that it has
 * @max_rate_kbps: its top rate on each pair
 * @link: private to the core
 */
struct mddi_host {
	struct device *dev;
	const struct mddi_host_ops *ops;
	u16 version;
	unsigned int max_pairs;
	unsigned int max_rate_kbps;
	struct mddi_link *link;
};

int devm_mddi_host_register(struct mddi_host *host);
void mddi_host_message_done(struct mddi_host *host, struct mddi_message *msg);
void mddi_host_wake_request(struct mddi_host *host);
void mddi_host_fault(struct mddi_host *host);

#endif
