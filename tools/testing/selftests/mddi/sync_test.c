// SPDX-License-Identifier: GPL-2.0-only
/* Bytes that look like something else: headers in pixels, and error codes in CRC fields. */
#include "link_harness.h"

#define UNIQUE_WORD_BYTES	4
#define VIDEO_HEADER_BYTES	(VIDEO_OVERHEAD_BYTES - 2)

MDDI_FIXTURE(pixels, NEEDS_MODEL);

FIXTURE_VARIANT(pixels) { unsigned int machine, subframe_rate_hz; };
FIXTURE_VARIANT_ADD(pixels, first_machine) { 1, 0 };
FIXTURE_VARIANT_ADD(pixels, second_machine) { 2, 0 };
FIXTURE_VARIANT_ADD(pixels, first_machine_periodic) { 1, 100 };
FIXTURE_VARIANT_ADD(pixels, second_machine_periodic) { 2, 100 };

/* RGB565 goes out byte for byte. The noise between the copies tells one frame from the next. */
static void scatter(struct kms *kms, struct fb *fb, const u8 *bytes, size_t count)
{
	fb_noise(fb);
	for (size_t at = 0; at + count <= fb->size; at += 1001)
		memcpy(fb->memory + at, bytes, count);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	screen_expect(fb);
}

TEST_F(pixels, may_hold_the_unique_word_and_whole_headers)
{
	u8 header[HEADER_BYTES] = { HEADER_BYTES - 2, 0, PACKET_HEADER, 0x3b, 0x5a, 0x00 };
	u16 crc = wire_crc(header, HEADER_BYTES - 2);
	struct kms *kms = self->kms;
	const struct packet_log *log;
	const char *mark;
	unsigned int at;
	struct fb *fb;

	header[HEADER_BYTES - 2] = crc;
	header[HEADER_BYTES - 1] = crc >> 8;
	client_replace("sync-machine=%u width=320 height=240", variant->machine);
	link_override("subframe_rate_hz", variant->subframe_rate_hz);
	fb = show_noise(kms, RGB565);

	mark = fixture_mark();
	scatter(kms, fb, header + 2, UNIQUE_WORD_BYTES);
	fixture("log-clear");
	scatter(kms, fb, header, sizeof(header));
	expect_no_glitch(_metadata, kms, mark, 2);

	log = fixture_log();
	at = log_find(log, 0, PACKET_VIDEO);
	ASSERT_LT(at, log->count);
	EXPECT_EQ(0, memcmp(log->packets[at].bytes + VIDEO_HEADER_BYTES, header,
			    sizeof(log->packets[at].bytes) - VIDEO_HEADER_BYTES));

	/* A client that has lost its place believes such a header, which clears its errors. */
	fixture_defer("clear-faults");
	for (int byte = 0; byte < 2; byte++) {
		fixture("damage forward %d %d", PACKET_VIDEO, byte);
		scatter(kms, fb, header, sizeof(header));
	}
	EXPECT_GE(fixture_since(mark, "damaged-packets"), 2);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

MDDI_FIXTURE(code, NEEDS_MODEL);

TEST_F(code, of_the_host_announces_bad_data_and_ends)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	may_complain();
	fixture_defer("clear-faults");
	fixture("fault dma-error 1");
	redraw(self->kms, fb);
	EXPECT_EQ(1, fixture_since(mark, "host-codes"));
	EXPECT_EQ(0, fixture_get("host-code"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

TEST_F(code, for_a_fault_power_cycles_the_client_at_once)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();

	fixture_defer("clear-faults");
	fixture("client-fault %d", CODE_CLIENT_FAULT);
	redraw(self->kms, fb);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
	EXPECT_GE(counter_since(counters, "client_error_codes"), 2);
	EXPECT_EQ(0, counter_since(counters, "remeasures") + counter_since(counters, "resyncs"));
}

TEST_F(code, in_one_packet_is_not_believed)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();

	for (int i = 0; i < 2; i++) {
		fixture("client-fault %d 1", CODE_CLIENT_FAULT);
		redraw(self->kms, fb);
	}
	EXPECT_EQ(2, counter_since(counters, "client_error_codes"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

TEST_F(code, for_overload_slows_the_link)
{
	u64 limit_mbps = link_pair_rate_kbps() * 6 / 10000;
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();

	client_set("overload-mbps=%" PRIu64, limit_mbps);
	redraw(self->kms, fb);
	wait_until(link_pair_rate_kbps() <= limit_mbps * 1000 &&
		   link_pair_rate_kbps() >= limit_mbps * 700);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(0, counter_since(counters, "remeasures") + counter_since(counters, "resyncs"));
}

/* Twice in a row, a status whose true CRC is the code for a fault, with @field in its place. */
static void send_lookalikes(struct kms *kms, struct fb *fb, u16 field)
{
	u8 status[STATUS_BYTES] = { STATUS_BYTES - 2, 0, PACKET_STATUS };
	char hex[2 * STATUS_BYTES + 1];

	for (u16 wanted = 0; wire_crc(status, STATUS_BYTES - 2) != CODE_CLIENT_FAULT; wanted++) {
		status[PACKET_FIELDS] = wanted;
		status[PACKET_FIELDS + 1] = wanted >> 8;
	}
	status[STATUS_BYTES - 2] = field;
	status[STATUS_BYTES - 1] = field >> 8;
	to_hex(hex, status, sizeof(status));
	fixture("raw %s 2", hex);
	redraw(kms, fb);
	wait_until(!fixture_get("raw-windows"));
}

TEST_F(code, that_equals_the_crc_comes_as_its_complement)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();

	fixture_defer("clear-faults");
	send_lookalikes(self->kms, fb, CODE_CLIENT_FAULT);
	EXPECT_EQ(0, counter_since(counters, "client_error_codes"));
	EXPECT_EQ(0, counter_since(counters, "status_lost"));

	send_lookalikes(self->kms, fb, (u16)~CODE_CLIENT_FAULT);
	EXPECT_EQ(2, counter_since(counters, "client_error_codes"));
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}
