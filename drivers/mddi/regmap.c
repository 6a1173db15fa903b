// SPDX-License-Identifier: GPL-2.0-only
/*
 * The registers of a client chip, as a regmap on a stream. The regmap's lock lets one
 * access happen at a time.
 */

#include <linux/delay.h>
#include <linux/mddi/client.h>
#include <linux/regmap.h>
#include <linux/unaligned.h>

#include "core.h"

#define MDDI_ACCESS_TRIES	3

/* How long a client may take to answer a read, and how often it is asked meanwhile */
#define MDDI_REPLY_MS		100
#define MDDI_REPLY_POLL_US	1000

/* An access may wait for the link to wake, behind frames, or for a recovery. */
#define MDDI_ACCESS_MS		5000

#define MDDI_WORD_BYTES		sizeof(u32)

/**
 * struct mddi_registers - the access to a client's registers
 * @stream: its share of the link
 * @done: completed when @batch_index has gone
 * @lock: guards the members below
 * @wanted: a batch is to be filled
 * @parcel: its packet, or NULL if it is only to bring a window
 * @batch_index: that batch, or -1
 * @status: what became of it
 * @read: the read whose answer is awaited, or NULL
 * @words: what is written, or the answer
 */
struct mddi_registers {
	struct mddi_stream stream;
	struct completion done;

	spinlock_t lock;	/* see above */
	bool wanted;
	const struct mddi_parcel *parcel;
	int batch_index;
	int status;
	const struct mddi_parcel *read;
	u8 words[MDDI_MAX_WRITE_WORDS * MDDI_WORD_BYTES];
};

static struct mddi_registers *to_mddi_registers(struct mddi_stream *stream)
{
	return container_of(stream, struct mddi_registers, stream);
}

static bool mddi_registers_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	struct mddi_registers *regs = to_mddi_registers(stream);

	guard(spinlock_irqsave)(&regs->lock);

	if (!regs->wanted)
		return false;

	if (regs->parcel) {
		u8 *data = mddi_batch_add(batch, regs->parcel);

		if (!data)
			return true;

		memcpy(data, regs->words, regs->parcel->data_bytes);
	}
	regs->wanted = false;
	regs->batch_index = batch->index;

	return false;
}

static void mddi_registers_sent(struct mddi_stream *stream, unsigned int index, int status)
{
	struct mddi_registers *regs = to_mddi_registers(stream);

	guard(spinlock_irqsave)(&regs->lock);

	if (regs->batch_index == index) {
		regs->status = status;
		complete(&regs->done);
	}
}

static const char *mddi_registers_receive(struct mddi_stream *stream,
					  const struct mddi_parcel *parcel)
{
	struct mddi_registers *regs = to_mddi_registers(stream);

	if (parcel->reg.access != MDDI_REGISTER_REPLY ||
	    parcel->data_bytes != parcel->reg.words * MDDI_WORD_BYTES)
		return "it is no answer, or its word count does not suit its length";

	guard(spinlock_irqsave)(&regs->lock);

	/* Anything else is the late answer to a read that was given up, or is tried again. */
	if (regs->read && !parcel->damaged && parcel->reg.address == regs->read->reg.address &&
	    parcel->reg.words == regs->read->reg.words) {
		memcpy(regs->words, parcel->data, parcel->data_bytes);
		WRITE_ONCE(regs->read, NULL);
	}

	return NULL;
}

static const struct mddi_stream_ops mddi_registers_ops = {
	.fill = mddi_registers_fill,
	.sent = mddi_registers_sent,
	.receive = mddi_registers_receive,
};

/* Sends @parcel, if any, and a reverse window. */
static int mddi_registers_send(struct mddi_registers *regs, const struct mddi_parcel *parcel)
{
	struct mddi_link *link = regs->stream.mdev->link;
	unsigned int ticks = MDDI_ACCESS_MS / MDDI_TICK_MS;
	int ret = -ETIMEDOUT;

	scoped_guard(spinlock_irq, &regs->lock) {
		reinit_completion(&regs->done);
		regs->parcel = parcel;
		regs->wanted = true;
	}
	mddi_stream_wake(&regs->stream);

	while (ticks-- && ret == -ETIMEDOUT) {
		if (!mddi_link_serves_functions(link) || !READ_ONCE(regs->stream.open))
			ret = -ENOLINK;
		else if (wait_for_completion_timeout(&regs->done, msecs_to_jiffies(MDDI_TICK_MS)))
			ret = regs->status;
	}

	guard(spinlock_irq)(&regs->lock);

	regs->wanted = false;
	regs->batch_index = -1;

	return ret;
}

static int mddi_registers_write(void *context, const void *data, size_t count)
{
	struct mddi_registers *regs = context;
	const struct mddi_parcel parcel = {
		.kind = MDDI_PARCEL_REGISTER,
		.reg = {
			.access = MDDI_REGISTER_WRITE,
			.words = count / MDDI_WORD_BYTES - 1,
			.address = get_unaligned_le32(data),
		},
		.data_bytes = count - MDDI_WORD_BYTES,
	};
	unsigned int tries = MDDI_ACCESS_TRIES;
	int ret;

	if (parcel.data_bytes > sizeof(regs->words))
		return -EINVAL;

	memcpy(regs->words, data + MDDI_WORD_BYTES, parcel.data_bytes);
	do {
		ret = mddi_registers_send(regs, &parcel);
	} while (ret == -EAGAIN && --tries);

	return ret == -EAGAIN ? -EIO : ret;
}

/* The first window may come before the client has its answer, so more follow. */
static int mddi_registers_ask(struct mddi_registers *regs, const struct mddi_parcel *parcel)
{
	int ret = mddi_registers_send(regs, parcel);
	unsigned long deadline = jiffies + msecs_to_jiffies(MDDI_REPLY_MS);

	while (READ_ONCE(regs->read) && !ret) {
		bool late = time_after(jiffies, deadline);

		fsleep(MDDI_REPLY_POLL_US);
		ret = mddi_registers_send(regs, NULL) ?: late ? -EAGAIN : 0;
	}

	return READ_ONCE(regs->read) ? ret : 0;
}

static int mddi_registers_read(void *context, const void *reg, size_t reg_size, void *val,
			       size_t val_size)
{
	struct mddi_registers *regs = context;
	const struct mddi_parcel parcel = {
		.kind = MDDI_PARCEL_REGISTER,
		.reg = { MDDI_REGISTER_READ, val_size / MDDI_WORD_BYTES, get_unaligned_le32(reg) },
	};
	unsigned int tries = MDDI_ACCESS_TRIES;
	int ret;

	if (parcel.reg.words > MDDI_MAX_READ_WORDS)
		return -EINVAL;

	scoped_guard(spinlock_irq, &regs->lock)
		regs->read = &parcel;

	do {
		ret = mddi_registers_ask(regs, &parcel);
	} while (ret == -EAGAIN && --tries);

	guard(spinlock_irq)(&regs->lock);

	regs->read = NULL;
	if (!ret)
		memcpy(val, regs->words, val_size);

	return ret == -EAGAIN ? -ETIMEDOUT : ret;
}

static const struct regmap_bus mddi_regmap_bus = {
	.write = mddi_registers_write,
	.read = mddi_registers_read,
	.reg_format_endian_default = REGMAP_ENDIAN_LITTLE,
	.val_format_endian_default = REGMAP_ENDIAN_LITTLE,
	.max_raw_read = MDDI_MAX_READ_WORDS * MDDI_WORD_BYTES,
	.max_raw_write = MDDI_MAX_WRITE_WORDS * MDDI_WORD_BYTES,
};

static const struct regmap_config mddi_regmap_config = {
	.reg_bits = 32,
	.val_bits = 32,
};

/**
 * devm_mddi_regmap_init() - get at the registers of a client chip
 * @mdev: its device
 *
 * Addresses and values have 32 bits. A bulk access of up to %MDDI_MAX_READ_WORDS or
 * %MDDI_MAX_WRITE_WORDS is one packet, and regmap splits a longer one. A write is sent again
 * if the client may have missed it, and fails with -EIO after three tries. A read is tried
 * as often, for 100 ms each, and then fails with -ETIMEDOUT. Without a link both give
 * -ENOLINK. Neither may be made from a notifier or a stream's callback.
 *
 * Return: the regmap, without a cache, or an error pointer.
 */
struct regmap *devm_mddi_regmap_init(struct mddi_device *mdev)
{
	unsigned int overhead = mddi_parcel_overhead(mdev, MDDI_PARCEL_REGISTER);
	struct mddi_registers *regs;
	int ret;

	if (!overhead)
		return ERR_PTR(-EOPNOTSUPP);

	regs = devm_kzalloc(&mdev->dev, sizeof(*regs), GFP_KERNEL);
	if (!regs)
		return ERR_PTR(-ENOMEM);

	init_completion(&regs->done);
	spin_lock_init(&regs->lock);
	regs->batch_index = -1;
	regs->stream.ops = &mddi_registers_ops;
	regs->stream.name = "registers";
	regs->stream.receives = BIT(MDDI_PARCEL_REGISTER);
	regs->stream.batch_bytes = overhead + sizeof(regs->words);
	regs->stream.reverse_bytes = overhead + mddi_regmap_bus.max_raw_read;

	ret = mddi_stream_open(mdev, &regs->stream);
	if (ret)
		return ERR_PTR(ret);

	return devm_regmap_init(&mdev->dev, &mddi_regmap_bus, regs, &mddi_regmap_config);
}
EXPORT_SYMBOL_GPL(devm_mddi_regmap_init);
