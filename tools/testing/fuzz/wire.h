/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * From the fuzzer's input to the client's bytes. The input is a list of choices, and the CRCs
 * are right unless it chooses otherwise. The layouts are the manual's, not the driver's.
 */

#ifndef _FUZZ_WIRE_H
#define _FUZZ_WIRE_H

#include <linux/mddi/stream.h>

#define WIRE_BYTES		4096
#define WIRE_MAX_BODY		255
#define WIRE_USER_PARAMS	3

enum wire_type {
	WIRE_FILLER = 0,
	WIRE_CAMERA = 1,
	WIRE_AUDIO = 2,
	WIRE_USER = 56,
	WIRE_CAPS = 66,
	WIRE_KEYBOARD = 67,
	WIRE_POINTER = 68,
	WIRE_STATUS = 70,
	WIRE_DATA = 74,
	WIRE_HANDOFF_ACK = 76,
	WIRE_PROTECTION = 80,
	WIRE_REGISTER = 146,
};

/* A packet with one CRC has it spoilt by either. */
enum wire_damage { WIRE_INTACT, WIRE_BAD_FIELDS, WIRE_BAD_DATA };

/**
 * struct wire_layout - a packet that a client may send
 * @version: the protocol version
 * @type: its type
 * @fields: the bytes that it must have behind that
 * @split: a CRC follows those, and then data
 * @parcel: its &enum mddi_parcel_kind, or -1
 */
struct wire_layout {
	u8 version;
	u8 type;
	u8 fields;
	bool split;
	int parcel;
};

struct wire {
	unsigned int version;
	unsigned int len;
	u8 bytes[WIRE_BYTES];
};

/* Past the input's end, every choice is 0. */
void take_from(const u8 *data, size_t size);
bool take_more(void);
u32 take(unsigned int bytes);
void take_bytes(u8 *out, unsigned int bytes);
bool take_rarely(void);
u32 take_usually(u32 usual, unsigned int bytes);
enum wire_damage take_damage(void);

u16 wire_crc(const u8 *bytes, unsigned int len);
u32 wire_bits(const u8 *bytes, unsigned int first, unsigned int count);
const struct wire_layout *wire_layout(unsigned int version, unsigned int type);
void wire_start(struct wire *wire, unsigned int version);
void wire_add(struct wire *wire, unsigned int type, const u8 *body, unsigned int len,
	      enum wire_damage damage);
void wire_add_status(struct wire *wire);
void wire_add_anything(struct wire *wire);

#endif
