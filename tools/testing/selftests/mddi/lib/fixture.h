/* SPDX-License-Identifier: GPL-2.0-only */
/* The model's test fixture; Documentation/mddi/model-fixture.rst has its commands. */
#ifndef MDDI_SELFTESTS_FIXTURE_H
#define MDDI_SELFTESTS_FIXTURE_H

#include "util.h"

enum packet_type {
	PACKET_VIDEO = 1,
	PACKET_RESERVED = 20,
	PACKET_COLOUR_MAP = 64,
	PACKET_ENCAPSULATION = 65,
	PACKET_CAPABILITY = 66,
	PACKET_SHUTDOWN = 69,
	PACKET_STATUS = 70,
	PACKET_BLOCK_MOVE = 71,
	PACKET_AREA_FILL = 72,
	PACKET_PATTERN_FILL = 73,
	PACKET_TRANSPARENT = 81,
	PACKET_ROUND_TRIP = 82,
	PACKET_HEADER = 255,
};

/* Length and type come before a packet's fields. */
#define PACKET_FIELDS		3
/* What a video packet costs beyond its pixels. */
#define VIDEO_OVERHEAD_BYTES	24
#define VIDEO_V1_OVERHEAD_BYTES	28

struct packet {
	u64 time_ns;
	bool reverse;
	unsigned int type;
	unsigned int rate_kbps;
	u8 bytes[32];
};

struct packet_log {
	unsigned int count;
	struct packet packets[];
};

bool fixture_present(void);
/* Each controller has a fixture. All that follows, and lib/client.h's screen, means this one. */
void fixture_select(unsigned int index);

/* Says whether the model accepted the command. A reply lasts until the next one. */
bool fixture_try(const char *command, const char **reply, size_t *length);
const char *fixture(const char *fmt, ...) __printf(1, 2);
u64 fixture_get(const char *name);

/* All counters at one instant, and how far one has come between two of those or since. */
const char *fixture_mark(void);
u64 fixture_between(const char *before, const char *after, const char *name);
u64 fixture_since(const char *before, const char *name);

/* Defers a command, such as the one that cancels a fault. */
void fixture_defer(const char *fmt, ...) __printf(1, 2);

const struct packet_log *fixture_log(void);
/* The first packet of this type from index @from on; the log's count if there is none. */
unsigned int log_find(const struct packet_log *log, unsigned int from, unsigned int type);

/* @hex has room for two digits a byte and a terminator. */
void to_hex(char *hex, const u8 *bytes, size_t count);

#endif
