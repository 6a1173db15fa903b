/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The MDDI core, as the driver of a host controller sees it.
 */

#ifndef _LINUX_MDDI_HOST_H
#define _LINUX_MDDI_HOST_H

#include <linux/list.h>
#include <linux/mddi/phy.h>
#include <linux/mddi/protocol.h>

struct device;
struct mddi_host;
struct mddi_link;

/* Most messages that the core gives a host at one time */
#define MDDI_MAX_MESSAGES	8

/* Most bytes before the CRC of a packet that the core builds */
#define MDDI_MAX_SHORT_BYTES	32

/* Most reverse bytes in one window, and in all that the core has not yet read */
#define MDDI_WINDOW_BYTES		4096
#define MDDI_REVERSE_BYTES		16384

/* The same after &mddi_host_ops.set_large_windows */
#define MDDI_LARGE_WINDOW_BYTES		8192
#define MDDI_LARGE_REVERSE_BYTES	(MDDI_MAX_MESSAGES * MDDI_LARGE_WINDOW_BYTES)

/* Most urgent messages among those, and most packets in each */
#define MDDI_MAX_URGENT		4
#define MDDI_MAX_PARCELS	24

/* What a reverse window asks the client for, beside its status */
#define MDDI_WINDOW_WANT_CAPS	BIT(0)
#define MDDI_WINDOW_WANT_CAMERA	BIT(1)

/* A pair carried no answer to a round-trip measurement. */
#define MDDI_NO_ANSWER		0xffff

/**
 * struct mddi_reverse_timing - how to run a reverse window; all 0 without MDDI_PHY_ROUND_TRIP
 * @divisor: a reverse bit lasts twice this many clocks
 * @turnaround1: forward bytes in which the host lets go of the lines
 * @turnaround2: forward bytes in which the client lets go of them
 * @sample: for each pair, the clocks from the window's start to its first
 *	sample; 0 samples each bit one clock before its end
 */
struct mddi_reverse_timing {
	u8 divisor;
	u8 turnaround1;
	u8 turnaround2;
	u16 sample[MDDI_MAX_PAIRS];
};

/**
 * struct mddi_window - a reverse encapsulation packet and its answer
 * @timing: the timing
 * @flags: MDDI_WINDOW_*
 * @forward_bytes: length of the window on the forward link; @size without a timing
 * @size: reverse bytes that it holds. A host without a timing may take it as a hint.
 * @buf: what the host sampled; set by the host, which keeps each byte for as long
 *	as it is among the last MDDI_REVERSE_BYTES, or MDDI_LARGE_REVERSE_BYTES
 * @len: bytes in @buf; set by the host
 * @lost: the host has left something out; set by the host
 */
struct mddi_window {
	struct mddi_reverse_timing timing;
	u8 flags;
	u16 forward_bytes;
	unsigned int size;
	const u8 *buf;
	unsigned int len;
	bool lost;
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
 * struct mddi_type - the interface type of each direction
 * @forward_pairs: 1, 2, 4 or 8 for Types I to IV
 * @reverse_pairs: the same for the reverse link
 */
struct mddi_type {
	unsigned int forward_pairs;
	unsigned int reverse_pairs;
};

/**
 * struct mddi_framing - what a host sends around the packets that it is given
 * @filler_bytes: zeros in each filler of an idle link
 * @subframe_bytes: length of a sub-frame, or 0 for the asynchronous mode
 * @longer: this many sub-frames in every @out_of have one more byte
 * @out_of: see @longer
 * @lead_in_bytes: length of the empty sub-frame that begins a periodic run
 */
struct mddi_framing {
	unsigned int filler_bytes;
	unsigned int subframe_bytes;
	u16 longer;
	u16 out_of;
	u16 lead_in_bytes;
};

/**
 * struct mddi_built_packet - a packet that the core has built; the host adds the CRCs
 * @len: bytes in @bytes
 * @bytes: the packet up to its first CRC
 * @data_len: bytes of data behind that CRC; with 0 there is no second CRC
 * @data: their DMA address
 * @data_vaddr: their address for the CPU
 * @reads: it asks for the value of a register
 * @joined: there is no CRC before the data, and the one behind it covers all
 */
struct mddi_built_packet {
	u8 len;
	u8 bytes[MDDI_MAX_SHORT_BYTES];
	bool joined;
	bool reads;
	u16 data_len;
	dma_addr_t data;
	const void *data_vaddr;
};

/**
 * struct mddi_message - packets for a host to send in one piece
 * @media_frame: start a media frame, after the present sub-frame if there is one
 * @sync: wait for the tearing-effect line
 * @packets: send these packets, which are valid only during the submission
 * @num_packets: how many there are
 * @handoff: change to this type as the last of them ends, and send a header
 * @calibrate: send a skew calibration packet
 * @video: send these pixels
 * @max_payload: most bytes of pixels in one video packet
 * @round_trip: measure the round trip
 * @window: send a reverse encapsulation packet
 * @urgent: the message overtakes others, even between two of their packets
 * @ends_subframe: @window, which is urgent, is the last packet of a sub-frame
 * @ends_media_frame: it is the last of its media frame too
 * @status: set by the host: 0, or the error of a part that failed; -ENODATA
 *	if that was the video input, and -ENODEV if the host is being removed
 * @node: for the use of whoever has the message
 * @packets_copy: for a &struct mddi_runner
 * @cookie: for the host's use while it has the message
 *
 * The parts, from @media_frame to @window, go out in this order. All are
 * optional, but a message has one.
 */
struct mddi_message {
	bool media_frame;
	struct mddi_sync sync;
	const struct mddi_built_packet *packets;
	unsigned int num_packets;
	const struct mddi_type *handoff;
	bool calibrate;
	const struct mddi_video *video;
	u16 max_payload;
	struct mddi_round_trip *round_trip;
	struct mddi_window *window;

	bool urgent;
	bool ends_subframe;
	bool ends_media_frame;

	int status;
	struct list_head node;
	struct mddi_built_packet *packets_copy;
	unsigned int cookie;
};

/**
 * struct mddi_host_ops - what a host controller does for the core
 * @enable: power the controller and its PHY, with the link hibernating as an
 *	asynchronous Type I. From now on the host answers a client's wake-up
 *	request by itself, and calls mddi_host_wake_request().
 * @disable: release the lines, stop all DMA, power down, and finish every
 *	message with -ESHUTDOWN. Must work whatever state the hardware is in.
 * @set_rate: set the highest rate on each pair that is not above the given one,
 *	and return it. Called on a disabled host, or on an active link with no
 *	message outstanding. -ECOMM means that the client could not be trained for
 *	it, and that the old rate is back.
 * @set_type: change the type without a handoff, and send a header
 * @set_framing: change the framing; a sub-frame length holds from the next header
 * @set_error_code: send this code in place of every CRC, or true CRCs for 0
 * @set_large_windows: choose the size of the buffer for reverse windows, which is small at
 *	first. No message is outstanding. On failure the old size stays.
 * @wake: wake the link, unless the client already has
 * @hibernate: shut the link down; no message is outstanding
 * @submit: queue a message, or return -EBUSY if there is no room until another
 *	finishes. On a hibernating link it waits for the wake-up. Messages finish
 *	in the order in which they leave the wire, each with a call of
 *	mddi_host_message_done().
 * @cancel: finish all messages now, those not yet sent with -ECANCELED
 * @poll: look for finished messages, in case an interrupt was lost
 * @enable_tear: start or stop calling mddi_host_tear(), now and after any later
 *	@enable; optional
 * @panic_send: send a message behind those that are queued, wake the link, and
 *	poll until it is gone. It may not sleep or wait for a lock, and the core
 *	does not want the message back; optional.
 *
 * A host that decides such things for itself leaves out @set_type without MDDI_PHY_TYPES,
 * and @set_framing and @cancel without MDDI_PHY_FILLERS. @set_error_code,
 * @set_large_windows and @poll are optional too.
 *
 * The core calls the last two at any time and from any context. It calls the others
 * one at a time, and all but @submit may sleep. None waits without a limit.
 */
struct mddi_host_ops {
	int (*enable)(struct mddi_host *host);
	void (*disable)(struct mddi_host *host);
	int (*set_rate)(struct mddi_host *host, unsigned int rate_kbps);
	void (*set_type)(struct mddi_host *host, const struct mddi_type *type);
	void (*set_framing)(struct mddi_host *host, const struct mddi_framing *framing);
	void (*set_error_code)(struct mddi_host *host, u16 code);
	int (*set_large_windows)(struct mddi_host *host, bool large);
	int (*wake)(struct mddi_host *host);
	int (*hibernate)(struct mddi_host *host);
	int (*submit)(struct mddi_host *host, struct mddi_message *msg);
	int (*cancel)(struct mddi_host *host);
	void (*poll)(struct mddi_host *host);
	void (*enable_tear)(struct mddi_host *host, bool enable);
	void (*panic_send)(struct mddi_host *host, const struct mddi_message *msg);
};

/**
 * struct mddi_host - a host controller
 * @dev: its device, whose firmware node describes the link
 * @dma_dev: the device that buffers are allocated for, if that is not @dev
 * @ops: its operations
 * @version: the protocol version that it speaks
 * @caps: what it and its PHY can do together
 * @output_skew_ps: what its serializer adds to the skew of a link with MDDI_PHY_TYPES
 * @latency_clocks: what it adds to the round trip, whatever the rate
 * @rounding_bps: with MDDI_PHY_FILLERS, how far the true rate on a pair is below the one that
 *	&mddi_host_ops.set_rate returned
 * @reverse_kbps: without MDDI_PHY_ROUND_TRIP, the reverse rate after &mddi_host_ops.set_rate
 * @slack_ms: how much longer than its link time a message may take; 0 for a second
 * @holds_client: the client is part of @dev, so it is never absent and needs no supply
 * @wired_pairs: data pairs that the board uses; set by the core
 * @timed_wake: the client needs the timed wake-up; set by the core
 * @link: private to the core
 */
struct mddi_host {
	struct device *dev;
	struct device *dma_dev;
	const struct mddi_host_ops *ops;
	u16 version;
	struct mddi_phy_caps caps;
	unsigned int output_skew_ps;
	unsigned int latency_clocks;
	unsigned int rounding_bps;
	unsigned int reverse_kbps;
	unsigned int slack_ms;
	bool holds_client;
	unsigned int wired_pairs;
	bool timed_wake;
	struct mddi_link *link;
};

int devm_mddi_host_wakeup_init(struct mddi_host *host, int irq);
int devm_mddi_host_register(struct mddi_host *host);
void mddi_host_message_done(struct mddi_host *host, struct mddi_message *msg);
void mddi_host_complete(struct mddi_host *host);
void mddi_host_wake_request(struct mddi_host *host);
void mddi_host_tear(struct mddi_host *host);
void mddi_host_retrained(struct mddi_host *host);
void mddi_host_fault(struct mddi_host *host);

#endif
