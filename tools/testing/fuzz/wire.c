// SPDX-License-Identifier: GPL-2.0-only
/*
 * See wire.h.
 */

#include <linux/crc16.h>

#include "wire.h"

static const struct wire_layout layouts[] = {
	{ 0, WIRE_STATUS, 4, false, -1 },
	{ 0, WIRE_CAPS, 36, false, -1 },
	{ 0, WIRE_FILLER, 0, false, -1 },
	{ 0, WIRE_HANDOFF_ACK, 1, false, -1 },
	{ 0, WIRE_CAMERA, 17, true, MDDI_PARCEL_CAMERA },
	{ 0, WIRE_AUDIO, 5, true, MDDI_PARCEL_AUDIO },
	{ 0, WIRE_USER, 2 + WIRE_USER_PARAMS, true, MDDI_PARCEL_USER },
	{ 0, WIRE_KEYBOARD, 0, false, MDDI_PARCEL_KEYBOARD },
	{ 0, WIRE_POINTER, 0, false, MDDI_PARCEL_POINTER },
	{ 0, WIRE_DATA, 0, true, MDDI_PARCEL_DATA },
	{ 0, WIRE_PROTECTION, 1, false, MDDI_PARCEL_PROTECTION },
	{ 1, WIRE_STATUS, 8, false, -1 },
	{ 1, WIRE_CAPS, 70, false, -1 },
	{ 1, WIRE_FILLER, 0, false, -1 },
	{ 1, WIRE_REGISTER, 8, true, MDDI_PARCEL_REGISTER },
};

static const u8 *input;
static size_t input_left;

void take_from(const u8 *data, size_t size)
{
	input = data;
	input_left = size;
}

bool take_more(void)
{
	return input_left;
}

void take_bytes(u8 *out, unsigned int bytes)
{
	size_t have = min(bytes, input_left);

	memcpy(out, input, have);
	memset(out + have, 0, bytes - have);
	input += have;
	input_left -= have;
}

u32 take(unsigned int bytes)
{
	u8 value[sizeof(u32)] = {};

	take_bytes(value, bytes);

	return get_unaligned_le32(value);
}

bool take_rarely(void)
{
	return take(1) % 16 == 7;
}

/* A field that is right, or a little off, or anything: most inputs get past the first checks. */
u32 take_usually(u32 usual, unsigned int bytes)
{
	u32 mask = GENMASK(bytes * BITS_PER_BYTE - 1, 0);

	if (!take_rarely())
		return usual & mask;

	return take(1) % 2 ? take(bytes) : (usual + take(1) % 8 - 4) & mask;
}

enum wire_damage take_damage(void)
{
	return take_rarely() ? WIRE_BAD_FIELDS + take(1) % 2 : WIRE_INTACT;
}

u16 wire_crc(const u8 *bytes, unsigned int len)
{
	return crc16(0x8000, bytes, len);
}

/* Packed values have their lowest bit first. */
u32 wire_bits(const u8 *bytes, unsigned int first, unsigned int count)
{
	u32 value = 0;

	while (count--)
		value = value << 1 | (bytes[(first + count) / 8] >> (first + count) % 8 & 1);

	return value;
}

const struct wire_layout *wire_layout(unsigned int version, unsigned int type)
{
	const struct wire_layout *layout;

	for (layout = layouts; layout < layouts + ARRAY_SIZE(layouts); layout++)
		if (layout->version == version && layout->type == type)
			return layout;

	return NULL;
}

void wire_start(struct wire *wire, unsigned int version)
{
	wire->version = version;
	wire->len = 0;
}

static void wire_put(struct wire *wire, const void *bytes, unsigned int len)
{
	assert(wire->len + len <= WIRE_BYTES);
	memcpy(wire->bytes + wire->len, bytes, len);
	wire->len += len;
}

static void wire_put_crc(struct wire *wire, unsigned int from, bool spoil)
{
	__le16 crc = cpu_to_le16(wire_crc(wire->bytes + from, wire->len - from) ^ spoil);

	wire_put(wire, &crc, sizeof(crc));
}

/* Without a @layout the packet has one CRC, whatever its type. */
static void wire_put_packet(struct wire *wire, const struct wire_layout *layout, unsigned int type,
			    const u8 *body, unsigned int len, enum wire_damage damage)
{
	bool split = layout && layout->split && len >= layout->fields;
	unsigned int start = wire->len, type_bytes = 1 + wire->version;
	__le16 head[] = { cpu_to_le16(type_bytes + len + (split ? 4 : 2)), cpu_to_le16(type) };

	wire_put(wire, head, 2 + type_bytes);
	if (!split) {
		wire_put(wire, body, len);
		wire_put_crc(wire, start, damage);
		return;
	}

	wire_put(wire, body, layout->fields);
	wire_put_crc(wire, start, damage == WIRE_BAD_FIELDS);
	start = wire->len;
	wire_put(wire, body + layout->fields, len - layout->fields);
	wire_put_crc(wire, start, damage == WIRE_BAD_DATA);
}

/* @body is all behind the type, but for the CRCs. */
void wire_add(struct wire *wire, unsigned int type, const u8 *body, unsigned int len,
	      enum wire_damage damage)
{
	wire_put_packet(wire, wire_layout(wire->version, type), type, body, len, damage);
}

/* One that has nothing to report */
void wire_add_status(struct wire *wire)
{
	static const u8 zeros[8];

	wire_add(wire, WIRE_STATUS, zeros, wire->version ? 8 : 5, WIRE_INTACT);
}

/* A packet of any type and length, or any bytes. The wire must have room for the longest. */
void wire_add_anything(struct wire *wire)
{
	static const u16 codes[] = { 0xe2c4, 0xe7b2, 0xe2c4 ^ 0xffff, 0xe7b2 ^ 0xffff };
	const struct wire_layout *layout = &layouts[take(1) % ARRAY_SIZE(layouts)];
	unsigned int type = take_usually(layout->type, 1 + wire->version);
	unsigned int len = take_usually(layout->fields + take(1) % 8, 1);
	u8 body[WIRE_MAX_BODY];

	take_bytes(body, len);
	if (take_rarely()) {
		wire_put(wire, body, len);
		return;
	}

	layout = take_rarely() ? NULL : wire_layout(wire->version, type);
	wire_put_packet(wire, layout, type, body, len, take_damage());
	if (take_rarely())
		put_unaligned_le16(codes[take(1) % ARRAY_SIZE(codes)], wire->bytes + wire->len - 2);
}
