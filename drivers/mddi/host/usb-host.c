// SPDX-License-Identifier: GPL-2.0-only
/*
 * MDDI Type U: the packets go over a pair of bulk endpoints; see Documentation/mddi/usb.rst.
 *
 * There is no reverse encapsulation. The client sends what it has unasked, and answers each
 * sub-frame header with its status. So a window is a header, that status, and whatever else
 * has come since the last.
 */

#include <linux/delay.h>
#include <linux/kfifo.h>
#include <linux/mddi/soft.h>
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/usb.h>

#define TYPEU_VENDOR_QEMU	0x46f4
#define TYPEU_PRODUCT		0x4d44

/* What bulk transfers can have of the bus */
#define TYPEU_HIGH_SPEED_KBPS	425984
#define TYPEU_FULL_SPEED_KBPS	9728

#define TYPEU_OUT_BYTES		SZ_64K
#define TYPEU_IN_BYTES		SZ_4K
#define TYPEU_BACKLOG_BYTES	SZ_16K

/* The longest status or capability packet that is kept */
#define TYPEU_SHORT_BYTES	128
#define TYPEU_WINDOW_BYTES	(TYPEU_IN_BYTES + 2 * TYPEU_SHORT_BYTES)

/* More than any packet needs beside its data */
#define TYPEU_HEAD_BYTES	(MDDI_MAX_SHORT_BYTES + 4)

/* Short enough that a transfer is converted while the last one is sent */
#define TYPEU_VIDEO_BYTES	(SZ_16K - TYPEU_HEAD_BYTES)

#define TYPEU_TIMEOUT_MS	2000
#define TYPEU_STATUS_MS		500

/* Converting a request's pixels takes the CPU's time too. */
#define TYPEU_SLACK_MS		10000

/* Transfers fail for a while before the hub reports an unplug. */
#define TYPEU_ERROR_PAUSE_MS	50

struct typeu_packet {
	unsigned int len;
	u8 bytes[TYPEU_SHORT_BYTES];
};

/**
 * struct typeu_out - a transfer to the client
 * @urb: its URB
 * @buf: its bytes
 * @len: how many there are so far
 * @busy: it has been submitted, and not yet waited for
 * @done: completed when it ends
 */
struct typeu_out {
	struct urb *urb;
	u8 *buf;
	unsigned int len;
	bool busy;
	struct completion done;
};

/**
 * struct typeu - one client
 * @host: what the MDDI core sees of it
 * @runner: sends its messages
 * @intf: its interface
 * @udev: its USB device
 * @gone: it is being disconnected
 * @enabled: the link has power, as the core sees it
 * @derailed: a transfer has failed since, so the client is in the middle of a packet
 * @rate_kbps: the rate to keep to
 * @send_at: when that allows the next transfer
 * @media_frame: the number of the next header
 * @outs: one transfer that is being sent, and one that is being filled
 * @filling: which is the latter
 * @sending: those that have been submitted, in order
 * @in: the transfer from the client
 * @in_failed: it has ended with an error, and waits to be submitted again
 * @windows: what the last windows brought
 * @next_window: which of them to use next
 * @wait: woken by a status
 * @lock: guards the members below
 * @status: the last status, until a window takes it
 * @caps: the last capabilities
 * @caps_new: they came after that status, which so does not tell of them
 * @backlog: the other transfers from the client, one record each
 * @lost: one was left out of it
 * @told: the core has been asked for a window
 */
struct typeu {
	struct mddi_host host;
	struct mddi_runner runner;
	struct usb_interface *intf;
	struct usb_device *udev;
	bool gone;
	bool enabled;
	bool derailed;
	unsigned int rate_kbps;
	ktime_t send_at;
	u32 media_frame;
	struct typeu_out outs[2];
	unsigned int filling;
	struct usb_anchor sending;
	struct urb *in;
	bool in_failed;
	u8 (*windows)[TYPEU_WINDOW_BYTES];
	unsigned int next_window;

	wait_queue_head_t wait;
	spinlock_t lock;	/* see above */
	struct typeu_packet status;
	struct typeu_packet caps;
	bool caps_new;
	struct kfifo_rec_ptr_2 backlog;
	bool lost;
	bool told;
};

static struct typeu *to_typeu(struct mddi_host *host)
{
	return container_of(host, struct typeu, host);
}

static void typeu_keep(struct typeu_packet *packet, const u8 *data, unsigned int len)
{
	packet->len = min(len, TYPEU_SHORT_BYTES);
	memcpy(packet->bytes, data, packet->len);
}

/* Returns whether the core must be asked for a window. */
static bool typeu_take(struct typeu *typeu, const u8 *data, unsigned int len)
{
	enum mddi_reverse_kind kind = mddi_classify(&typeu->host, data, len);
	bool told;

	guard(spinlock_irqsave)(&typeu->lock);

	if (kind == MDDI_REVERSE_STATUS) {
		typeu_keep(&typeu->status, data, len);
		typeu->caps_new = false;
		wake_up(&typeu->wait);
		return false;
	}

	if (kind == MDDI_REVERSE_CAPS) {
		typeu_keep(&typeu->caps, data, len);
		typeu->caps_new = true;
	} else if (!kfifo_in(&typeu->backlog, data, len)) {
		typeu->lost = true;
	}

	told = typeu->told;
	typeu->told = true;

	return !told;
}

static void typeu_in_complete(struct urb *urb)
{
	struct typeu *typeu = urb->context;

	if (urb->status == -ENOENT || urb->status == -ECONNRESET || urb->status == -ESHUTDOWN)
		return;

	if (!urb->status && urb->actual_length &&
	    typeu_take(typeu, urb->transfer_buffer, urb->actual_length))
		mddi_host_wake_request(&typeu->host);

	/* Trying again at once could spin, so the next window does. */
	if (urb->status || usb_submit_urb(urb, GFP_ATOMIC)) {
		WRITE_ONCE(typeu->in_failed, true);
		wake_up(&typeu->wait);
		if (urb->status)
			mddi_host_wake_request(&typeu->host);
	}
}

static int typeu_in_start(struct typeu *typeu)
{
	int ret;

	WRITE_ONCE(typeu->in_failed, false);
	ret = usb_submit_urb(typeu->in, GFP_NOIO);
	if (ret)
		WRITE_ONCE(typeu->in_failed, true);

	return ret;
}

static void typeu_out_complete(struct urb *urb)
{
	complete(urb->context);
}

static int typeu_out_wait(struct typeu *typeu, struct typeu_out *out)
{
	unsigned int ms = TYPEU_TIMEOUT_MS + 2 * TYPEU_OUT_BYTES * BITS_PER_BYTE / typeu->rate_kbps;

	if (!out->busy)
		return 0;

	out->busy = false;
	if (wait_for_completion_timeout(&out->done, msecs_to_jiffies(ms)))
		return out->urb->status;

	usb_kill_anchored_urbs(&typeu->sending);

	return -ETIMEDOUT;
}

/* The last goes first, or it would follow a part of a packet. */
static void typeu_out_stop(struct typeu *typeu)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(typeu->outs); i++)
		usb_block_urb(typeu->outs[i].urb);
	usb_kill_anchored_urbs(&typeu->sending);
}

/* The bus has one speed, so a lower rate is kept by pausing. */
static void typeu_pace(struct typeu *typeu, unsigned int bytes)
{
	ktime_t now = ktime_get();

	if (typeu->rate_kbps >= typeu->host.caps.max_rate_kbps)
		return;

	if (ktime_after(typeu->send_at, now))
		wait_event_hrtimeout(typeu->wait, !READ_ONCE(typeu->enabled),
				     ktime_sub(typeu->send_at, now));
	typeu->send_at = ktime_add_ns(max(typeu->send_at, now),
				      div_u64((u64)bytes * BITS_PER_BYTE * NSEC_PER_MSEC,
					      typeu->rate_kbps));
}

/* Sends the transfer that has been filled, and makes the other one ready. */
static int typeu_out_send(struct typeu *typeu)
{
	struct typeu_out *out = &typeu->outs[typeu->filling];
	int ret;

	typeu_pace(typeu, out->len);
	out->urb->transfer_buffer_length = out->len;
	out->len = 0;
	reinit_completion(&out->done);
	usb_anchor_urb(out->urb, &typeu->sending);
	ret = usb_submit_urb(out->urb, GFP_NOIO);
	if (ret) {
		usb_unanchor_urb(out->urb);
		return ret;
	}

	out->busy = true;
	typeu->filling ^= 1;

	return typeu_out_wait(typeu, &typeu->outs[typeu->filling]);
}

/* A packet whose data is elsewhere may need the whole of a transfer. */
static int typeu_add(struct typeu *typeu, const struct mddi_built_packet *packet)
{
	struct typeu_out *out = &typeu->outs[typeu->filling];
	int ret;

	if (out->len + mddi_packet_size(packet->bytes) > TYPEU_OUT_BYTES) {
		ret = typeu_out_send(typeu);
		if (ret)
			return ret;

		out = &typeu->outs[typeu->filling];
	}

	out->len += mddi_packet_seal(out->buf + out->len, packet);

	return 0;
}

static int typeu_send_packets(struct typeu *typeu, const struct mddi_message *msg)
{
	struct mddi_cutter cutter = {
		.host = &typeu->host, .msg = msg, .max_bytes = TYPEU_VIDEO_BYTES,
	};
	struct mddi_built_packet packet;
	int ret = 0;

	while (!ret) {
		struct typeu_out *out = &typeu->outs[typeu->filling];

		if (out->len > TYPEU_OUT_BYTES - TYPEU_HEAD_BYTES - TYPEU_VIDEO_BYTES) {
			ret = typeu_out_send(typeu);
			continue;
		}

		ret = mddi_cutter_next(&cutter, &packet, out->buf + out->len + TYPEU_HEAD_BYTES, 0,
				       TYPEU_VIDEO_BYTES);
		if (ret >= 0)
			ret = typeu_add(typeu, &packet);
	}

	return ret == -ENODATA ? 0 : ret;
}

static int typeu_send_header(struct typeu *typeu)
{
	struct mddi_built_packet header;

	scoped_guard(spinlock_irq, &typeu->lock)
		typeu->status.len = 0;

	mddi_build_header(&typeu->host, typeu->media_frame++, &header);

	return typeu_add(typeu, &header) ?: typeu_out_send(typeu);
}

static void typeu_append(u8 *buf, struct mddi_window *window, const struct typeu_packet *packet)
{
	memcpy(buf + window->len, packet->bytes, packet->len);
	window->len += packet->len;
}

static void typeu_fill_window(struct typeu *typeu, struct mddi_window *window)
{
	u8 *buf = typeu->windows[typeu->next_window++ % MDDI_MAX_MESSAGES];
	bool more;

	wait_event_timeout(typeu->wait,
			   READ_ONCE(typeu->status.len) || READ_ONCE(typeu->in_failed) ||
			   !READ_ONCE(typeu->enabled), msecs_to_jiffies(TYPEU_STATUS_MS));

	scoped_guard(spinlock_irq, &typeu->lock) {
		window->buf = buf;
		typeu_append(buf, window, &typeu->status);

		/* What is kept must not answer for a client that has fallen silent. */
		if (window->flags & MDDI_WINDOW_WANT_CAPS && typeu->status.len)
			typeu_append(buf, window, &typeu->caps);

		while (!kfifo_is_empty(&typeu->backlog) &&
		       kfifo_peek_len(&typeu->backlog) <= TYPEU_WINDOW_BYTES - window->len)
			window->len += kfifo_out(&typeu->backlog, buf + window->len,
						 TYPEU_IN_BYTES);

		more = !kfifo_is_empty(&typeu->backlog);
		window->lost = (typeu->lost && !more) || READ_ONCE(typeu->in_failed);
		typeu->lost &= more;
		more |= typeu->caps_new && typeu->status.len;
		typeu->told = more;
	}

	if (more)
		mddi_host_wake_request(&typeu->host);
}

static int typeu_run(struct mddi_runner *runner, struct mddi_message *msg)
{
	struct typeu *typeu = container_of(runner, struct typeu, runner);
	int ret = 0, last;

	if (READ_ONCE(typeu->gone))
		return -ENODEV;

	if (typeu->derailed)
		return -EIO;

	if (READ_ONCE(typeu->in_failed)) {
		msleep(TYPEU_ERROR_PAUSE_MS);
		usb_kill_urb(typeu->in);
		if (typeu->in->status == -EPIPE)
			usb_clear_halt(typeu->udev, typeu->in->pipe);
		ret = typeu_in_start(typeu);
	}

	/* The header also starts the next message's media frame. */
	ret = ret ?: typeu_send_packets(typeu, msg) ?: typeu_send_header(typeu);
	typeu->outs[typeu->filling].len = 0;
	last = typeu_out_wait(typeu, &typeu->outs[typeu->filling ^ 1]);
	ret = ret ?: last;
	if (!ret) {
		if (msg->window)
			typeu_fill_window(typeu, msg->window);
		return 0;
	}

	if (READ_ONCE(typeu->enabled))
		wait_event_timeout(typeu->wait, READ_ONCE(typeu->gone),
				   msecs_to_jiffies(TYPEU_ERROR_PAUSE_MS));
	if (READ_ONCE(typeu->gone) || typeu->udev->state == USB_STATE_NOTATTACHED)
		return -ENODEV;

	/* The client is in the middle of a packet, and only a new start finds the next. */
	typeu->derailed = true;
	mddi_host_fault(&typeu->host);

	return -EIO;
}

static int typeu_enable(struct mddi_host *host)
{
	struct typeu *typeu = to_typeu(host);
	unsigned int i;
	int ret;

	if (READ_ONCE(typeu->gone))
		return -ENODEV;

	ret = usb_set_interface(typeu->udev, typeu->intf->cur_altsetting->desc.bInterfaceNumber, 0);
	if (ret)
		return ret;

	kfifo_reset(&typeu->backlog);
	typeu->caps.len = 0;
	typeu->derailed = false;
	typeu->lost = false;
	typeu->told = true;
	typeu->send_at = 0;
	for (i = 0; i < ARRAY_SIZE(typeu->outs); i++)
		usb_unblock_urb(typeu->outs[i].urb);
	WRITE_ONCE(typeu->enabled, true);
	typeu_in_start(typeu);

	return 0;
}

static void typeu_disable(struct mddi_host *host)
{
	struct typeu *typeu = to_typeu(host);

	WRITE_ONCE(typeu->enabled, false);
	wake_up(&typeu->wait);
	typeu_out_stop(typeu);
	mddi_runner_flush(&typeu->runner);
	usb_kill_urb(typeu->in);
}

static int typeu_set_rate(struct mddi_host *host, unsigned int rate_kbps)
{
	to_typeu(host)->rate_kbps = min(rate_kbps, host->caps.max_rate_kbps);

	return to_typeu(host)->rate_kbps;
}

/* Type U has no shutdown packet. The link's runtime PM lets the USB device suspend. */
static int typeu_hibernate(struct mddi_host *host)
{
	mddi_runner_stop(&to_typeu(host)->runner);

	return 0;
}

static int typeu_wake(struct mddi_host *host)
{
	mddi_runner_start(&to_typeu(host)->runner);

	return 0;
}

static int typeu_submit(struct mddi_host *host, struct mddi_message *msg)
{
	return mddi_runner_submit(&to_typeu(host)->runner, msg);
}

static const struct mddi_host_ops typeu_ops = {
	.enable = typeu_enable,
	.disable = typeu_disable,
	.set_rate = typeu_set_rate,
	.wake = typeu_wake,
	.hibernate = typeu_hibernate,
	.submit = typeu_submit,
};

static void typeu_free(void *data)
{
	struct typeu *typeu = data;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(typeu->outs); i++)
		usb_free_urb(typeu->outs[i].urb);
	usb_free_urb(typeu->in);
	kfifo_free(&typeu->backlog);
	kvfree(typeu->windows);
	put_device(typeu->host.dma_dev);
}

static struct urb *typeu_alloc_urb(struct typeu *typeu, unsigned int pipe, size_t bytes,
				   usb_complete_t complete, void *context)
{
	struct urb *urb = usb_alloc_urb(0, GFP_KERNEL);
	void *buf = kmalloc(bytes, GFP_KERNEL);

	if (!urb || !buf) {
		usb_free_urb(urb);
		kfree(buf);
		return NULL;
	}

	usb_fill_bulk_urb(urb, typeu->udev, pipe, buf, bytes, complete, context);
	urb->transfer_flags |= URB_FREE_BUFFER;

	return urb;
}

static int typeu_alloc(struct typeu *typeu)
{
	struct usb_endpoint_descriptor *in, *out;
	struct typeu_out *each;

	if (usb_find_common_endpoints(typeu->intf->cur_altsetting, &in, &out, NULL, NULL))
		return dev_err_probe(typeu->host.dev, -ENODEV,
				     "it lacks a pair of bulk endpoints\n");

	for (each = typeu->outs; each < typeu->outs + ARRAY_SIZE(typeu->outs); each++) {
		init_completion(&each->done);
		each->urb = typeu_alloc_urb(typeu,
					    usb_sndbulkpipe(typeu->udev, usb_endpoint_num(out)),
					    TYPEU_OUT_BYTES, typeu_out_complete, &each->done);
		if (!each->urb)
			return -ENOMEM;

		each->buf = each->urb->transfer_buffer;
		usb_block_urb(each->urb);
	}

	typeu->in = typeu_alloc_urb(typeu, usb_rcvbulkpipe(typeu->udev, usb_endpoint_num(in)),
				    TYPEU_IN_BYTES, typeu_in_complete, typeu);
	typeu->windows = kvmalloc_objs(*typeu->windows, MDDI_MAX_MESSAGES);
	if (!typeu->in || !typeu->windows)
		return -ENOMEM;

	return kfifo_alloc(&typeu->backlog, TYPEU_BACKLOG_BYTES, GFP_KERNEL);
}

static int typeu_probe(struct usb_interface *intf, const struct usb_device_id *id)
{
	struct usb_device *udev = interface_to_usbdev(intf);
	unsigned int bus_kbps = udev->speed >= USB_SPEED_HIGH ? TYPEU_HIGH_SPEED_KBPS :
							       TYPEU_FULL_SPEED_KBPS;
	struct device *dev = &intf->dev;
	struct typeu *typeu;

	typeu = devm_kzalloc(dev, sizeof(*typeu), GFP_KERNEL);
	if (!typeu)
		return -ENOMEM;

	typeu->host = (struct mddi_host) {
		.dev = dev,
		.dma_dev = usb_intf_get_dma_device(intf),
		.ops = &typeu_ops,
		.holds_client = true,
		.caps = {
			.features = MDDI_PHY_REVERSE | MDDI_PHY_TELLS_ONCE,
			.max_pairs = 1,
			.min_rate_kbps = 1,
			.max_rate_kbps = bus_kbps,
		},
		.reverse_kbps = bus_kbps,
		.slack_ms = TYPEU_SLACK_MS,
	};
	if (!typeu->host.dma_dev)
		return dev_err_probe(dev, -ENODEV, "framebuffers need a USB controller with DMA\n");

	typeu->intf = intf;
	typeu->udev = udev;
	mddi_runner_init(&typeu->runner, &typeu->host, typeu_run);
	init_usb_anchor(&typeu->sending);
	init_waitqueue_head(&typeu->wait);
	spin_lock_init(&typeu->lock);
	usb_set_intfdata(intf, typeu);
	intf->needs_remote_wakeup = true;

	return devm_add_action_or_reset(dev, typeu_free, typeu) ?: typeu_alloc(typeu) ?:
	       devm_mddi_host_register(&typeu->host);
}

/* The link goes next, with the managed resources, and must not wait for a transfer. */
static void typeu_disconnect(struct usb_interface *intf)
{
	struct typeu *typeu = usb_get_intfdata(intf);

	WRITE_ONCE(typeu->gone, true);
	wake_up(&typeu->wait);
	typeu_out_stop(typeu);
	usb_poison_urb(typeu->in);
}

/* The link is this interface's child, and so already sleeps. */
static int typeu_suspend(struct usb_interface *intf, pm_message_t message)
{
	struct typeu *typeu = usb_get_intfdata(intf);

	usb_kill_urb(typeu->in);

	return 0;
}

static int typeu_resume(struct usb_interface *intf)
{
	struct typeu *typeu = usb_get_intfdata(intf);

	return READ_ONCE(typeu->enabled) ? typeu_in_start(typeu) : 0;
}

static int typeu_reset_resume(struct usb_interface *intf)
{
	struct typeu *typeu = usb_get_intfdata(intf);

	mddi_host_fault(&typeu->host);

	return 0;
}

static const struct usb_device_id typeu_ids[] = {
	{ USB_DEVICE_INTERFACE_CLASS(TYPEU_VENDOR_QEMU, TYPEU_PRODUCT, USB_CLASS_VENDOR_SPEC) },
	{ }
};
MODULE_DEVICE_TABLE(usb, typeu_ids);

static struct usb_driver typeu_driver = {
	.name = "mddi-usb-host",
	.id_table = typeu_ids,
	.probe = typeu_probe,
	.disconnect = typeu_disconnect,
	.suspend = typeu_suspend,
	.resume = typeu_resume,
	.reset_resume = typeu_reset_resume,
	.supports_autosuspend = true,
	/* The USB core would cancel the first transfer first. */
	.soft_unbind = true,
};
module_usb_driver(typeu_driver);

MODULE_DESCRIPTION("MDDI Type U host driver");
MODULE_LICENSE("GPL");
