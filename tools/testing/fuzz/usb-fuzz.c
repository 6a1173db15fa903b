// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Type U host, whose client sends transfers of any size at any time. Its windows hold the
 * status, and then all other packets in their order, or else say that some are lost.
 */

#include <linux/mddi/soft.h>
#include <linux/sizes.h>
#include <linux/usb.h>

#include "rig.h"

#define SHORT_BYTES	128
#define BACKLOG_BYTES	SZ_16K

static struct mddi_host *host;
static struct urb *in;
static unsigned int status_bytes, caps_bytes;

/* The transfers that are neither a status nor capabilities, and that no window has had */
static u8 owed[BACKLOG_BYTES];
static u16 owed_sizes[BACKLOG_BYTES];
static unsigned int owed_bytes, owed_count;
static bool owes_loss;

int devm_mddi_host_register(struct mddi_host *new_host)
{
	host = new_host;

	return 0;
}

void mddi_host_fault(struct mddi_host *host) {}
void mddi_host_wake_request(struct mddi_host *host) {}
void mddi_runner_flush(struct mddi_runner *runner) {}
void mddi_runner_start(struct mddi_runner *runner) {}
void mddi_runner_stop(struct mddi_runner *runner) {}

void mddi_runner_init(struct mddi_runner *runner, struct mddi_host *host,
		      int (*run)(struct mddi_runner *runner, struct mddi_message *msg))
{
	runner->run = run;
}

int mddi_runner_submit(struct mddi_runner *runner, struct mddi_message *msg)
{
	return runner->run(runner, msg);
}

/* The messages here have only a window. */
int mddi_cutter_next(struct mddi_cutter *cutter, struct mddi_built_packet *packet, u8 *room,
		     dma_addr_t room_dma, unsigned int room_bytes)
{
	return -ENODATA;
}

int usb_submit_urb(struct urb *urb, gfp_t flags)
{
	if (urb->pipe == usb_rcvbulkpipe()) {
		assert(!in);
		in = urb;
	} else {
		status_bytes = 0;
		urb->complete(urb);
	}

	return 0;
}

void usb_kill_urb(struct urb *urb)
{
	if (urb == in)
		in = NULL;
}

/* The backlog has two bytes in front of each. */
static void owe(const u8 *bytes, unsigned int len)
{
	if (owed_bytes + len + 2 * (owed_count + 1) > BACKLOG_BYTES) {
		owes_loss = true;
		return;
	}

	memcpy(owed + owed_bytes, bytes, len);
	owed_bytes += len;
	owed_sizes[owed_count++] = len;
}

static void client_sends(void)
{
	struct urb *urb = xchg(&in, NULL);
	enum mddi_reverse_kind kind;
	unsigned int len;

	if (!urb)
		return;

	wire_start(&rig.wire, 0);
	wire_add_anything(&rig.wire);
	len = take(1) % 2 ? rig.wire.len : urb->transfer_buffer_length - take(2) % SZ_4K;
	memset(urb->transfer_buffer, len, len);
	memcpy(urb->transfer_buffer, rig.wire.bytes, min(len, rig.wire.len));
	urb->actual_length = len;
	urb->status = take_rarely() ? -EPIPE : 0;

	kind = mddi_classify(host, urb->transfer_buffer, len);
	if (len && !urb->status) {
		if (kind == MDDI_REVERSE_STATUS)
			status_bytes = min(len, SHORT_BYTES);
		else if (kind == MDDI_REVERSE_CAPS)
			caps_bytes = min(len, SHORT_BYTES);
		else
			owe(urb->transfer_buffer, len);
	}
	urb->complete(urb);
}

static void try_window(void)
{
	struct mddi_window window = { .flags = take(1) & MDDI_WINDOW_WANT_CAPS };
	struct mddi_message msg = { .window = &window };
	unsigned int head, paid = 0, count = 0;

	assert(!host->ops->submit(host, &msg));

	head = status_bytes + (window.flags && status_bytes ? caps_bytes : 0);
	assert(window.len >= head);
	while (head + paid < window.len && count < owed_count)
		paid += owed_sizes[count++];
	assert(head + paid == window.len && !memcmp(window.buf + head, owed, paid));
	assert(count || !owed_count);

	owed_bytes -= paid;
	owed_count -= count;
	memmove(owed, owed + paid, owed_bytes);
	memmove(owed_sizes, owed_sizes + count, owed_count * sizeof(*owed_sizes));
	assert(window.lost == (!in || (owes_loss && !owed_count)));
	owes_loss &= !!owed_count;

	rig_receive(window.buf, window.len, window.lost);
}

void fuzz(void)
{
	const struct usb_driver *driver = shim_driver;
	static struct usb_interface intf;

	rig_start(0, MDDI_FUNCTION_DISPLAY);
	caps_bytes = 0;
	owed_bytes = 0;
	owed_count = 0;
	owes_loss = false;
	shim_meanwhile = client_sends;
	assert(!driver->probe(&intf, NULL));
	host->ops->set_rate(host, host->caps.max_rate_kbps);
	assert(!host->ops->enable(host));

	while (take_more()) {
		if (take(1) % 4)
			client_sends();
		else
			try_window();
	}

	shim_meanwhile = NULL;
	while (owed_count)
		try_window();
	host->ops->disable(host);
}
