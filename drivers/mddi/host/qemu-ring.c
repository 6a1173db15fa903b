// SPDX-License-Identifier: GPL-2.0-only
/*
 * The MDDI reference controller: messages to descriptors and back.
 */

#include <linux/cleanup.h>
#include <linux/dma-mapping.h>
#include <linux/io-64-nonatomic-lo-hi.h>
#include <linux/mddi/pixel.h>
#include <linux/slab.h>

#include "qemu-host.h"

#define QMH_BULK_DESCS		256
#define QMH_URGENT_DESCS	128

/* The parts of a message that take one descriptor at most */
#define QMH_SINGLE_PARTS	5

static_assert(MDDI_MAX_URGENT * (MDDI_MAX_PARCELS + 1) + QMH_SINGLE_PARTS < QMH_URGENT_DESCS);

#define QMH_DESC_OP		GENMASK(3, 0)
#define QMH_DESC_IRQ		BIT(8)
#define QMH_DESC_LAST		BIT(9)
#define QMH_DESC_CLOSE		BIT(10)

#define QMH_PACKET_DATA		BIT(8)
#define QMH_PACKET_HANDOFF	BIT(9)
#define QMH_PACKET_JOINED	BIT(10)
#define QMH_PACKET_DATA_BYTES	GENMASK(31, 16)

#define QMH_SOURCE_RAW		BIT(4)

#define QMH_SYNC_SAME		BIT(0)

enum qmh_op {
	QMH_OP_PACKET = 1,
	QMH_OP_PIXELS = 2,
	QMH_OP_REVERSE = 3,
	QMH_OP_MEASURE = 4,
	QMH_OP_MEDIA_FRAME = 5,
	QMH_OP_CALIBRATE = 6,
	QMH_OP_SYNC = 7,
};

#define QMH_DESC_DONE		BIT(31)
#define QMH_DESC_SEQUENCE	GENMASK(23, 8)
#define QMH_DESC_RESULT		GENMASK(3, 0)
#define  QMH_RESULT_OK		0
#define  QMH_RESULT_ABORTED	3
#define  QMH_RESULT_NO_REPLY	4
#define  QMH_RESULT_OVERFLOW	5

struct qmh_desc {
	__le32 control;
	__le32 status;
	union {
		struct {
			__le64 data_addr;
			__le32 size;
			__le32 type;
			__le32 unused[2];
			u8 bytes[MDDI_MAX_SHORT_BYTES];
		} packet;
		struct {
			__le64 addr;
			__le32 pitch;
			__le16 x, y, width, height;
			__le16 format;
			u8 attributes;
			u8 source;
			__le32 max_payload;
			__le32 unused;
			__le64 lut;
		} pixels;
		struct {
			__le32 delay;
			__le32 timeout;
			__le32 flags;
		} sync;
		struct {
			u8 flags, divisor, turnaround1, turnaround2;
			__le32 forward_bytes;
			__le32 start;
			__le32 stored;
			__le32 unused[2];
			__le16 sample[MDDI_MAX_PAIRS];
		} reverse;
		struct {
			__le32 unused[6];
			__le16 half_clocks[MDDI_MAX_PAIRS];
		} measure;
	};
};

static_assert(sizeof(struct qmh_desc) == 64);

static const u8 qmh_sources[] = {
	[MDDI_SOURCE_SOLID] = 0,
	[MDDI_SOURCE_XRGB8888] = 1,
	[MDDI_SOURCE_RGB565] = 2,
	[MDDI_SOURCE_RGB888] = 3,
	[MDDI_SOURCE_BYTE] = 4,
	[MDDI_SOURCE_YUYV] = 5,
	[MDDI_SOURCE_INPUT] = 6,
};

static void qmh_reverse_free(void *data)
{
	struct qmh *qmh = data;
	struct qmh_reverse *reverse = &qmh->reverse;

	if (reverse->buf)
		dma_free_coherent(qmh->host.dev, reverse->size, reverse->buf, reverse->dma);
	kfree(reverse->wrapped);
}

static void qmh_reverse_start(struct qmh *qmh)
{
	lo_hi_writeq(qmh->reverse.dma, qmh->regs + QMH_REV_BASE);
	writel(qmh->reverse.size, qmh->regs + QMH_REV_SIZE);
}

/* Replaces the reverse ring. No window may be outstanding. */
int qmh_rings_set_reverse(struct qmh *qmh, bool large)
{
	struct qmh_reverse reverse = {
		.size = large ? MDDI_LARGE_REVERSE_BYTES : MDDI_REVERSE_BYTES,
		.wrapped = kmalloc(large ? MDDI_LARGE_WINDOW_BYTES : MDDI_WINDOW_BYTES, GFP_KERNEL),
	};

	if (reverse.wrapped)
		reverse.buf = dma_alloc_coherent(qmh->host.dev, reverse.size, &reverse.dma,
						 GFP_KERNEL);
	if (!reverse.buf) {
		kfree(reverse.wrapped);
		return -ENOMEM;
	}

	qmh_reverse_free(qmh);
	qmh->reverse = reverse;
	if (qmh->enabled)
		qmh_reverse_start(qmh);

	return 0;
}

int qmh_rings_alloc(struct qmh *qmh)
{
	struct device *dev = qmh->host.dev;
	struct qmh_ring *ring;

	qmh->rings[QMH_RING_BULK].size = QMH_BULK_DESCS;
	qmh->rings[QMH_RING_URGENT].size = QMH_URGENT_DESCS;

	for (ring = qmh->rings; ring < qmh->rings + QMH_NUM_RINGS; ring++) {
		ring->regs = qmh->regs + QMH_RING(ring - qmh->rings);
		INIT_LIST_HEAD(&ring->messages);
		ring->descs = dmam_alloc_coherent(dev, ring->size * sizeof(*ring->descs),
						  &ring->dma, GFP_KERNEL);
		if (!ring->descs)
			return -ENOMEM;
	}

	return qmh_rings_set_reverse(qmh, false) ?:
	       devm_add_action_or_reset(dev, qmh_reverse_free, qmh);
}

/* The controller has just left reset. */
void qmh_rings_start(struct qmh *qmh)
{
	struct qmh_ring *ring;

	qmh->sequence = 0;
	for (ring = qmh->rings; ring < qmh->rings + QMH_NUM_RINGS; ring++) {
		ring->head = 0;
		ring->tail = 0;
		lo_hi_writeq(ring->dma, ring->regs + QMH_RING_BASE);
		writel(ring->size, ring->regs + QMH_RING_SIZE);
	}

	qmh_reverse_start(qmh);
}

static struct qmh_desc *qmh_desc_at(struct qmh_ring *ring, unsigned int index)
{
	return &ring->descs[index % ring->size];
}

static struct qmh_desc *qmh_desc_add(struct qmh_ring *ring, enum qmh_op op)
{
	struct qmh_desc *desc = qmh_desc_at(ring, ring->head++);

	memset(desc, 0, sizeof(*desc));
	desc->control = le32_encode_bits(op, QMH_DESC_OP);

	return desc;
}

static void qmh_add_packet(struct qmh_ring *ring, const struct mddi_built_packet *packet,
			   const struct mddi_type *handoff)
{
	struct qmh_desc *desc = qmh_desc_add(ring, QMH_OP_PACKET);
	u32 size = packet->len;

	memcpy(desc->packet.bytes, packet->bytes, packet->len);
	if (packet->data_len) {
		size |= QMH_PACKET_DATA | FIELD_PREP(QMH_PACKET_DATA_BYTES, packet->data_len) |
			FIELD_PREP(QMH_PACKET_JOINED, packet->joined);
		desc->packet.data_addr = cpu_to_le64(packet->data);
	}
	if (handoff) {
		size |= QMH_PACKET_HANDOFF;
		desc->packet.type = cpu_to_le32(qmh_type_value(handoff));
	}
	desc->packet.size = cpu_to_le32(size);
}

static void qmh_add_sync(struct qmh *qmh, struct qmh_ring *ring, u32 delay_us, u32 timeout_us)
{
	struct qmh_desc *desc = qmh_desc_add(ring, QMH_OP_SYNC);

	desc->sync.delay = cpu_to_le32(qmh_clock_periods(qmh, (u64)delay_us * NSEC_PER_USEC));
	desc->sync.timeout = cpu_to_le32(qmh_clock_periods(qmh, (u64)timeout_us * NSEC_PER_USEC));
	desc->sync.flags = cpu_to_le32(timeout_us ? 0 : QMH_SYNC_SAME);
}

static void qmh_add_pixels(struct qmh_ring *ring, const struct mddi_message *msg,
			   const struct mddi_rect *rect)
{
	struct qmh_desc *desc = qmh_desc_add(ring, QMH_OP_PIXELS);
	const struct mddi_image *image = &msg->video->image;
	u64 addr = image->color;

	if (image->source != MDDI_SOURCE_SOLID)
		addr = image->addr + (u64)rect->y * image->pitch +
		       rect->x * mddi_source_bytes(image->source);

	desc->pixels.addr = cpu_to_le64(addr);
	desc->pixels.pitch = cpu_to_le32(image->pitch);
	desc->pixels.x = cpu_to_le16(rect->x);
	desc->pixels.y = cpu_to_le16(rect->y);
	desc->pixels.width = cpu_to_le16(rect->width);
	desc->pixels.height = cpu_to_le16(rect->height);
	desc->pixels.format = cpu_to_le16(msg->video->format);
	desc->pixels.attributes = msg->video->attributes;
	desc->pixels.source = qmh_sources[image->source] | (msg->video->raw ? QMH_SOURCE_RAW : 0);
	desc->pixels.max_payload = cpu_to_le32(msg->max_payload);
	desc->pixels.lut = cpu_to_le64(image->lut);
}

static void qmh_add_window(struct qmh_ring *ring, const struct mddi_message *msg)
{
	struct qmh_desc *desc = qmh_desc_add(ring, QMH_OP_REVERSE);
	const struct mddi_window *window = msg->window;
	unsigned int i;

	desc->control |= le32_encode_bits(msg->ends_subframe, QMH_DESC_LAST) |
			 le32_encode_bits(msg->ends_media_frame, QMH_DESC_CLOSE);
	desc->reverse.flags = window->flags;
	desc->reverse.divisor = window->timing.divisor;
	desc->reverse.turnaround1 = window->timing.turnaround1;
	desc->reverse.turnaround2 = window->timing.turnaround2;
	desc->reverse.forward_bytes = cpu_to_le32(window->forward_bytes);
	for (i = 0; i < MDDI_MAX_PAIRS; i++)
		desc->reverse.sample[i] = cpu_to_le16(window->timing.sample[i]);
}

static int qmh_rings_add(struct qmh *qmh, struct mddi_message *msg)
{
	struct qmh_ring *ring = &qmh->rings[msg->urgent ? QMH_RING_URGENT : QMH_RING_BULK];
	unsigned int i, rects = msg->video ? msg->video->num_rects : 0;

	if (ring->head - ring->tail + QMH_SINGLE_PARTS + msg->num_packets + 2 * rects >= ring->size)
		return -EBUSY;

	if (msg->media_frame)
		qmh_desc_add(ring, QMH_OP_MEDIA_FRAME);
	if (msg->sync.timeout_us)
		qmh_add_sync(qmh, ring, msg->sync.delay_us, msg->sync.timeout_us);
	for (i = 0; i < msg->num_packets; i++)
		qmh_add_packet(ring, &msg->packets[i],
			       i + 1 == msg->num_packets ? msg->handoff : NULL);
	if (msg->calibrate)
		qmh_desc_add(ring, QMH_OP_CALIBRATE);
	for (i = 0; i < rects; i++) {
		if (msg->video->delays_us)
			qmh_add_sync(qmh, ring, msg->video->delays_us[i], 0);
		qmh_add_pixels(ring, msg, &msg->video->rects[i]);
	}
	if (msg->round_trip)
		qmh_desc_add(ring, QMH_OP_MEASURE);
	if (msg->window)
		qmh_add_window(ring, msg);
	qmh_desc_at(ring, ring->head - 1)->control |= cpu_to_le32(QMH_DESC_IRQ);

	msg->cookie = ring->head;
	list_add_tail(&msg->node, &ring->messages);
	writel(ring->head % ring->size, ring->regs + QMH_RING_HEAD);

	return 0;
}

int qmh_rings_submit(struct qmh *qmh, struct mddi_message *msg)
{
	guard(spinlock_irqsave)(&qmh->lock);

	return qmh_rings_add(qmh, msg);
}

/* A CPU that was stopped with the lock may have left the ring half written. */
bool qmh_rings_panic_submit(struct qmh *qmh, const struct mddi_message *msg)
{
	unsigned long flags;
	bool queued = false;

	if (!spin_trylock_irqsave(&qmh->lock, flags))
		return false;

	if (list_empty(&qmh->panic_msg.node)) {
		qmh->panic_msg = *msg;
		INIT_LIST_HEAD(&qmh->panic_msg.node);
		queued = !qmh_rings_add(qmh, &qmh->panic_msg);
	}
	spin_unlock_irqrestore(&qmh->lock, flags);

	return queued;
}

bool qmh_rings_panic_done(struct qmh *qmh)
{
	struct qmh_desc *last = qmh_desc_at(&qmh->rings[QMH_RING_BULK], qmh->panic_msg.cookie - 1);

	return le32_to_cpu(READ_ONCE(last->status)) & QMH_DESC_DONE;
}

static void qmh_take_window(struct qmh *qmh, const struct qmh_desc *desc,
			    struct mddi_window *window)
{
	u32 stored = le32_to_cpu(desc->reverse.stored);
	u32 start = le32_to_cpu(desc->reverse.start);
	unsigned int offset = start % qmh->reverse.size;
	unsigned int first = qmh->reverse.size - offset;

	window->len = min(stored, window->size);
	window->buf = qmh->reverse.buf + offset;
	if (window->len > first) {
		memcpy(qmh->reverse.wrapped, window->buf, first);
		memcpy(qmh->reverse.wrapped + first, qmh->reverse.buf, window->len - first);
		window->buf = qmh->reverse.wrapped;
	}

	writel(start + stored, qmh->regs + QMH_REV_READ);
}

static void qmh_take_result(struct qmh *qmh, const struct qmh_desc *desc, struct mddi_message *msg)
{
	u32 result = le32_get_bits(desc->status, QMH_DESC_RESULT);
	u32 op = le32_get_bits(desc->control, QMH_DESC_OP);
	unsigned int i;

	if (result == QMH_RESULT_ABORTED) {
		msg->status = -ECANCELED;
	} else if (op == QMH_OP_PIXELS &&
		   (result == QMH_RESULT_NO_REPLY || result == QMH_RESULT_OVERFLOW)) {
		msg->status = -ENODATA;
	} else if (result != QMH_RESULT_OK && result != QMH_RESULT_NO_REPLY) {
		msg->status = -EIO;
	} else if (op == QMH_OP_REVERSE && msg->window) {
		qmh_take_window(qmh, desc, msg->window);
	} else if (op == QMH_OP_MEASURE && msg->round_trip) {
		for (i = 0; i < MDDI_MAX_PAIRS; i++)
			msg->round_trip->half_clocks[i] = result == QMH_RESULT_OK ?
				le16_to_cpu(desc->measure.half_clocks[i]) : MDDI_NO_ANSWER;
	}
}

static void qmh_finish(struct qmh *qmh, struct mddi_message *msg)
{
	list_del_init(&msg->node);
	if (msg != &qmh->panic_msg)
		mddi_host_message_done(&qmh->host, msg);
}

/* Takes the ring's oldest descriptor back, if it is the one that was finished next. */
static bool qmh_reap_one(struct qmh *qmh, struct qmh_ring *ring)
{
	struct qmh_desc *desc = qmh_desc_at(ring, ring->tail);
	u32 status = le32_to_cpu(READ_ONCE(desc->status));
	struct mddi_message *msg;

	msg = list_first_entry_or_null(&ring->messages, struct mddi_message, node);
	if (!msg || !(status & QMH_DESC_DONE) ||
	    FIELD_GET(QMH_DESC_SEQUENCE, status) != qmh->sequence)
		return false;

	/* The results were written before the flag. */
	dma_rmb();

	qmh_take_result(qmh, desc, msg);
	qmh->sequence++;
	if (++ring->tail == msg->cookie)
		qmh_finish(qmh, msg);

	return true;
}

/* Gives back the messages whose last descriptor is done. */
void qmh_rings_reap(struct qmh *qmh)
{
	guard(spinlock_irqsave)(&qmh->lock);

	while (qmh_reap_one(qmh, &qmh->rings[QMH_RING_BULK]) ||
	       qmh_reap_one(qmh, &qmh->rings[QMH_RING_URGENT]))
		;
}

/* The controller is in reset. */
void qmh_rings_flush(struct qmh *qmh)
{
	struct mddi_message *msg, *next;
	struct qmh_ring *ring;

	guard(spinlock_irq)(&qmh->lock);

	for (ring = qmh->rings; ring < qmh->rings + QMH_NUM_RINGS; ring++) {
		list_for_each_entry_safe(msg, next, &ring->messages, node) {
			msg->status = -ESHUTDOWN;
			qmh_finish(qmh, msg);
		}
	}
}
