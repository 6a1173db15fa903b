// SPDX-License-Identifier: GPL-2.0-only
/*
 * A client chip's firmware. The driver must take exactly the files that the manual allows, and
 * then do what each record says, in order.
 */

#include <linux/firmware.h>
#include <linux/regmap.h>
#include <linux/sizes.h>

#include "rig.h"
#include "script.h"

#define HEADER_BYTES	20

static struct firmware firmware;
static struct mddi_client *client;

/* The record that the driver has come to, and the delays before it */
static const u8 *record;
static s64 due_ns;

static u32 word(const u8 *record, unsigned int index)
{
	return get_unaligned_le32(record + 4 + 4 * index);
}

static unsigned int record_bytes(const u8 *record)
{
	return 4 + 4 * get_unaligned_le16(record + 2);
}

static bool record_is_valid(const u8 *r, u64 *wait_us, unsigned int *windows)
{
	unsigned int count = get_unaligned_le16(r + 2);

	switch (get_unaligned_le16(r)) {
	case MDDI_OP_WRITE:
		return count >= 2 && count <= 61;
	case MDDI_OP_DELAY:
		*wait_us += count == 1 ? word(r, 0) : 0;
		return count == 1;
	case MDDI_OP_POLL:
		*wait_us += count == 4 ? word(r, 3) : 0;
		return count == 4 && !(word(r, 2) & ~word(r, 1)) && word(r, 3);
	case MDDI_OP_UPDATE:
		return count == 3 && !(word(r, 2) & ~word(r, 1));
	case MDDI_OP_WINDOW:
		return count == 2 && word(r, 1) < 4 && ++*windows <= 8;
	default:
		return false;
	}
}

static bool file_is_valid(const u8 *file, size_t size)
{
	unsigned int windows = 0;
	u64 wait_us = 0;
	size_t at;

	if (size < HEADER_BYTES || size > SZ_64K || memcmp(file, "MDDIINIT\1\0\0\0", 12) ||
	    get_unaligned_le32(file + 12) != size ||
	    get_unaligned_le32(file + 16) != ~crc32_le(~0, file + 20, size - 20))
		return false;

	for (at = HEADER_BYTES; at < size; at += record_bytes(file + at))
		if (size - at < 4 || size - at < record_bytes(file + at) ||
		    !record_is_valid(file + at, &wait_us, &windows))
			return false;

	return wait_us <= 10 * USEC_PER_SEC;
}

static size_t add_record(u8 *out)
{
	static const u8 counts[] = { 61, 1, 4, 3, 2 };
	unsigned int i, op = take(1) % ARRAY_SIZE(counts), count = take_usually(counts[op], 2);

	put_unaligned_le16(take_usually(MDDI_OP_WRITE + op, 2), out);
	put_unaligned_le16(count, out + 2);
	count = min(count, 64);
	memset(out + 4, 0, 4 * count);
	for (i = 0; i < min(count, 4); i++)
		put_unaligned_le32(take_usually(1, 4), out + 4 + 4 * i);

	return 4 + 4 * count;
}

static void make_file(void)
{
	static u8 file[SZ_128K];
	u32 version = take_usually(1, 4), magic = take_usually('M', 1), cut = take_usually(0, 1);
	u32 size_error = take_usually(0, 4), crc_error = take_usually(0, 4);
	size_t size = HEADER_BYTES, filled = take_rarely() ? SZ_64K - 256 : 0;

	/* Delays of 0 bring a file near its limit. */
	for (; size < filled; size += 8)
		put_unaligned_le64(1 << 16 | MDDI_OP_DELAY, file + size);
	while (take_more() && size < SZ_64K + SZ_1K)
		size += add_record(file + size);
	size -= min(size, cut);

	memcpy(file, "MDDIINIT", 8);
	file[0] = magic;
	put_unaligned_le32(version, file + 8);
	put_unaligned_le32(size + size_error, file + 12);
	put_unaligned_le32(~crc32_le(~0, file + 20, size - min(size, 20)) + crc_error, file + 16);
	firmware = (struct firmware) { size, rig_copy(file, size) };
}

/* Moves on to the next record that touches a register. Returns false at the file's end. */
static bool skip_to_access(void)
{
	for (; record < firmware.data + firmware.size; record += record_bytes(record)) {
		if (*record == MDDI_OP_DELAY)
			due_ns += word(record, 0) * NSEC_PER_USEC;
		else if (*record != MDDI_OP_WINDOW)
			return true;
	}

	return false;
}

static const u8 *expect(enum mddi_op op, u32 address)
{
	const u8 *this;

	assert(client && skip_to_access());
	assert(*record == op && word(record, 0) == address && ktime_get() == due_ns);
	this = record;
	record += record_bytes(record);

	return this;
}

int regmap_raw_write(struct regmap *map, u32 address, const void *values, size_t bytes)
{
	const u8 *this = expect(MDDI_OP_WRITE, address);

	assert(bytes == record_bytes(this) - 8 && !memcmp(values, this + 8, bytes));

	return 0;
}

int regmap_write_bits(struct regmap *map, u32 address, u32 mask, u32 value)
{
	const u8 *this = expect(MDDI_OP_UPDATE, address);

	assert(mask == word(this, 1) && value == word(this, 2));

	return 0;
}

/* The chip has every bit set that the poll does not look at. Register 0 has the wrong value. */
u32 shim_regmap_poll(struct regmap *map, u32 address, u32 pause_us, u32 limit_us)
{
	const u8 *this = expect(MDDI_OP_POLL, address);

	assert(limit_us == word(this, 3));
	if (!address && word(this, 1)) {
		client = NULL;
		return ~word(this, 2);
	}

	return word(this, 2) | ~word(this, 1);
}

int firmware_request_nowarn(const struct firmware **result, const char *name, struct device *dev)
{
	*result = &firmware;

	return 0;
}

void release_firmware(const struct firmware *firmware)
{
	free((void *)firmware->data);
}

struct regmap *devm_mddi_regmap_init(struct mddi_device *mdev)
{
	return NULL;
}

int devm_mddi_client_register(struct mddi_device *mdev, struct mddi_client *new_client)
{
	client = new_client;

	return 0;
}

void fuzz(void)
{
	const struct mddi_driver *driver = shim_driver;
	int ret;

	rig_start(1, MDDI_FUNCTION_CLIENT);
	make_file();
	client = NULL;
	ret = driver->probe(&rig.mdev);
	assert(ret == (file_is_valid(firmware.data, firmware.size) ? 0 : -EINVAL));
	if (ret)
		return;

	record = firmware.data + HEADER_BYTES;
	due_ns = 0;
	ret = client->init(client);
	assert(client ? !ret && !skip_to_access() && ktime_get() == due_ns : ret == -ETIMEDOUT);
}
