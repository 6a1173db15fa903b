// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading a client chip's registers. A read gives the first undamaged answer to that very
 * question, or fails in bounded time.
 */

#include <linux/regmap.h>

#include "rig.h"

#define FIELD_BYTES	8
#define READ_LIMIT_S	60

static const struct regmap_bus *bus;
static void *bus_context;

static u32 address;
static unsigned int words;
static bool answered;
static u8 answer[MDDI_MAX_READ_WORDS * sizeof(u32)];

struct regmap *devm_regmap_init(struct device *dev, const struct regmap_bus *new_bus, void *context,
				const struct regmap_config *config)
{
	bus = new_bus;
	bus_context = context;

	return NULL;
}

static void client_answers(void)
{
	u16 usual = MDDI_REGISTER_REPLY << 14 | words, access = take_usually(usual, 2);
	unsigned int len = take_usually(access % 16384 * sizeof(u32), 1);
	u8 body[FIELD_BYTES + WIRE_MAX_BODY] = {};
	enum wire_damage damage = take_damage();

	put_unaligned_le16(access, body + 2);
	put_unaligned_le32(take_usually(address, 4), body + 4);
	take_bytes(body + FIELD_BYTES, len);

	if (!answered && !damage && access == usual && len == words * sizeof(u32) &&
	    get_unaligned_le32(body + 4) == address) {
		memcpy(answer, body + FIELD_BYTES, len);
		answered = true;
	}
	rig_deliver(WIRE_REGISTER, body, FIELD_BYTES + len, damage);
}

/* At the input's end the client falls silent, and the link goes on. */
static void exchange(void)
{
	rig_send(take_rarely() ? -EAGAIN : 0);
	if (take_more())
		client_answers();
	else
		msleep(50);
}

static void try_read(void)
{
	unsigned long start = jiffies;
	size_t bytes;
	__le32 reg;
	u8 *values;
	int ret;

	address = take(4);
	words = 1 + take(1) % MDDI_MAX_READ_WORDS;

	/* Nobody waits for this one. */
	if (take_rarely())
		client_answers();
	answered = false;

	reg = cpu_to_le32(address);
	bytes = words * sizeof(u32);
	values = malloc(bytes);
	ret = bus->read(bus_context, &reg, sizeof(reg), values, bytes);
	assert(answered ? !ret && !memcmp(values, answer, bytes) : ret == -ETIMEDOUT);
	assert(jiffies - start < READ_LIMIT_S * HZ);
	free(values);
}

void fuzz(void)
{
	rig_start(1, MDDI_FUNCTION_CLIENT);
	assert(!IS_ERR(devm_mddi_regmap_init(&rig.mdev)));
	shim_meanwhile = exchange;

	while (take_more())
		try_read();
}
