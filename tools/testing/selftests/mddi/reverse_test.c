// SPDX-License-Identifier: GPL-2.0-only
/* The reverse link: the size of its windows, and whatever arrives in them. */
#include "lib/wire.h"

#include "harness.h"

/* A status, a capability and some slack: the most that a poll should make room for. */
#define POLL_BYTES	128

static void cancel_later(void)
{
	fixture_defer("send-clear");
	fixture_defer("want 0 0");
	fixture_defer("raw 00 0");
}

/* Has the client send packets that no driver knows, and returns the counters before. */
static const char *deliver(struct __test_metadata *_metadata, unsigned int bytes,
			   unsigned int count)
{
	u64 unknown = link_counter("reverse_unknown");
	const char *mark = fixture_mark();

	cancel_later();
	fixture("send %d %u %u", PACKET_RESERVED, bytes, count);
	wait_until(!fixture_get("pending-bytes"));
	link_wait_asleep();
	EXPECT_EQ(count, fixture_since(mark, "delivered-packets"));
	EXPECT_EQ(count, link_counter("reverse_unknown") - unknown);
	return mark;
}

static u64 windows_since(const char *mark)
{
	return fixture_since(mark, "forward-65");
}

MDDI_FIXTURE(window, NEEDS_MODEL);

TEST_F(window, is_small_while_the_client_wants_nothing)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	redraw(self->kms, fb);
	ASSERT_GT(windows_since(mark), 0);
	EXPECT_LE(fixture_since(mark, "window-bytes"), windows_since(mark) * POLL_BYTES);
}

TEST_F(window, fits_the_request)
{
	static const unsigned int sizes[] = { 5, 200, 1500 };

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		const char *mark;

		/* Behind a long cable the divisor is large, and no window holds the last. */
		if (i && 2 * fixture_get("divisor") * (sizes[i] + POLL_BYTES) > UINT16_MAX)
			break;
		mark = deliver(_metadata, sizes[i], 1);
		EXPECT_LE(windows_since(mark), 4);
		EXPECT_LE(fixture_since(mark, "window-bytes"),
			  sizes[i] + windows_since(mark) * POLL_BYTES);
	}
}

/* Far more than a window or a host's buffer holds, in packets that divide neither. */
TEST_F(window, repeats_for_a_long_stream)
{
	const char *mark = deliver(_metadata, 251, 600);

	EXPECT_LE(fixture_since(mark, "window-bytes"), 2 * 251 * 600);
}

/* Windows of one size would always meet the ring's end at the same place. */
TEST_F(window, may_wrap_in_the_hosts_ring)
{
	for (unsigned int i = 0; i < 16; i++)
		deliver(_metadata, 200 + 7 * i, 11);
}

TEST_F(window, follows_a_short_status)
{
	u64 malformed = link_counter("reverse_malformed");

	client_replace("short-status=1");
	deliver(_metadata, 300, 2);
	EXPECT_EQ(malformed, link_counter("reverse_malformed"));
}

static void expect_display_works(struct kms *kms, struct fb *fb)
{
	for (int i = 0; i < 3; i++) {
		fb_noise(fb);
		kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
		screen_wait(fb);
	}
}

TEST_F(window, of_a_lying_client_leaves_room_for_pictures)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	cancel_later();
	fixture("want 0xffffff %d", ENDLESS);
	expect_display_works(self->kms, fb);
	/* It asks and asks, and sends nothing. That must not keep the link awake. */
	link_wait_asleep();
}

TEST_F(window, too_small_for_a_packet_does_not_stop_pictures)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	cancel_later();
	fixture("send %d 65537 1", PACKET_RESERVED);
	expect_display_works(self->kms, fb);
	EXPECT_EQ(65537, fixture_get("pending-bytes"));
}

/* Puts bytes into the next windows, and has the client ask for them. */
static void inject(const char *command, const u8 *bytes, size_t count, bool add_crc,
		   unsigned int windows)
{
	u16 crc = wire_crc(bytes, count);
	char hex[128];

	to_hex(hex, bytes, count);
	if (add_crc)
		to_hex(hex + 2 * count, (u8[]){ crc, crc >> 8 }, 2);
	fixture("%s %s %u", command, hex, windows);
	/* The client can only ask while the link sleeps. */
	wait_until(fixture("request") && !fixture_get("raw-windows"));
}

MDDI_FIXTURE(garbage, NEEDS_MODEL);

FIXTURE_VARIANT(garbage) {
	const char *command;
	const char *counter;
	size_t count;
	u8 bytes[16];
	bool add_crc;
};

FIXTURE_VARIANT_ADD(garbage, empty_window) { "raw", "status_lost", 2, { 0, 0 } };
FIXTURE_VARIANT_ADD(garbage, no_room_for_crc) {
	"raw", "reverse_malformed", 4, { 2, 0, PACKET_STATUS, 0 }
};

FIXTURE_VARIANT_ADD(garbage, longer_than_window) {
	"raw", "reverse_malformed", 5, { 0xff, 0x7f, PACKET_STATUS, 1, 2 }
};

FIXTURE_VARIANT_ADD(garbage, line_stuck_high) { "raw-flood", "reverse_malformed", 1, { 0xff } };
FIXTURE_VARIANT_ADD(garbage, status_without_fields) {
	"raw", "status_lost", 3, { 3, 0, PACKET_STATUS }, true
};

FIXTURE_VARIANT_ADD(garbage, status_with_bad_crc) {
	"raw", "reverse_crc_errors", 10, { 8, 0, PACKET_STATUS, 0xff, 0xff, 0xff, 9, 1, 0x12, 0x34 }
};

FIXTURE_VARIANT_ADD(garbage, packets_of_the_host) {
	"raw-flood", "status_lost", 3, { 3, 0, PACKET_SHUTDOWN }, true
};

TEST_F(garbage, is_counted_and_does_no_harm)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	u64 counted = link_counter(variant->counter);
	const char *mark = fixture_mark();

	cancel_later();
	inject(variant->command, variant->bytes, variant->count, variant->add_crc, 1);
	wait_until(link_counter(variant->counter) > counted);
	screen_expect(fb);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	deliver(_metadata, 40, 1);
}

MDDI_FIXTURE(parser, NEEDS_MODEL);

/* Right CRCs and plausible lengths take random bytes past the first checks. */
TEST_F(parser, survives_random_packets)
{
	static const u8 types[] = { 0, PACKET_VIDEO, 2, 56, PACKET_ENCAPSULATION,
				    PACKET_CAPABILITY, 67, 74, 76, PACKET_HEADER };
	struct fb *fb = show_noise(self->kms, XRGB8888);

	file_override(LINK_DIR "/power/autosuspend_delay_ms", "0");
	cancel_later();
	for (int i = 0; i < 50; i++) {
		size_t count = PACKET_FIELDS + random() % 12;
		u8 bytes[16];

		for (size_t n = 0; n < count; n++)
			bytes[n] = random();
		bytes[0] = random() % 4 ? count : random() % 32;
		bytes[1] = 0;
		bytes[2] = types[i % ARRAY_SIZE(types)];
		/* The first window is a poll. Its request makes room in the second. */
		fixture("want 64");
		inject(i % 3 ? "raw-after-status" : "raw-flood", bytes, count, true, 2);
	}
	redraw(self->kms, fb);
}
