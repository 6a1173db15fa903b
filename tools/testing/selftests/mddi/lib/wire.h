/* SPDX-License-Identifier: GPL-2.0-only */
/* The protocol's bytes and formulas, from EP 1 629 654 and not from the driver. */
#ifndef MDDI_SELFTESTS_WIRE_H
#define MDDI_SELFTESTS_WIRE_H

#include "fixture.h"

enum {
	PACKET_AUDIO = 2,
	PACKET_USER_STREAM = 56,
	PACKET_KEYBOARD = 67,
	PACKET_POINTER = 68,
	PACKET_DATA_CHANNEL = 74,
	PACKET_HANDOFF_REQUEST = 75,
	PACKET_HANDOFF_ACK = 76,
	PACKET_HANDOFF_PERFORM = 77,
	PACKET_PROTECTION = 80,
	PACKET_CALIBRATION = 83,
	/* Protocol version 1 */
	PACKET_VIDEO_V1 = 16,
	PACKET_REGISTER = 146,
};

#define HEADER_BYTES		19
#define STATUS_BYTES		10

#define CODE_CLIENT_FAULT	0xe2c4

u16 wire_crc(const u8 *bytes, size_t count);
/* A packet with right CRCs, for the fixture. It has a second unless @data is NULL. */
const char *wire_packet_hex(u8 type, const void *fields, size_t field_bytes, const void *data,
			    size_t data_bytes);
/* A little-endian field of a logged packet. */
u32 packet_field(const struct packet *packet, unsigned int offset, unsigned int bytes);

struct reverse_timing {
	u64 round_trip;
	u64 divisor;
	u64 t1;
	u64 t2;
};

/* The round trip at the present rate, without the serializer's latency. */
u64 cable_trip_clocks(void);
/* The classic timing for the model's cable, at the link's present rate and type. */
struct reverse_timing timing_by_formula(void);
/* Whether sysfs and the last window both have it. */
bool timing_is_classic(void);

#endif
