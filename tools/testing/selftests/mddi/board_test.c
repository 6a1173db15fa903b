// SPDX-License-Identifier: GPL-2.0-only
/* The link is what the device tree asks for, whatever that is. No test replugs the client. */
#include "link_harness.h"

#define TIMED_WAKE_NS	((140 + 40) * NSEC_PER_USEC)
/* Longer than the interval of the polls for a client. */
#define WATCH_MS	1500

MDDI_FIXTURE(board, NEEDS_MODEL);

TEST_F(board, sets_the_links_defaults)
{
	u32 rate_hz = board_number("subframe-rate-hz", 0);

	show_noise(self->kms, XRGB8888);
	EXPECT_EQ(board_has("fast-reverse-timing"), link_get("fast_reverse_timing"));
	EXPECT_EQ(rate_hz, link_get("subframe_rate_hz"));
	EXPECT_EQ(rate_hz ? link_get("forward_rate_kbps") * 125 / rate_hz : 0,
		  fixture_get("subframe-length"));
	EXPECT_LE(fixture_get("rate-kbps"), board_number("max-pair-rate-bps", UINT32_MAX) / 1000);
}

TEST_F(board, chooses_the_wake_up)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();
	const struct packet_log *log;

	fixture("log-clear");
	redraw(self->kms, fb);
	expect_no_glitch(_metadata, self->kms, mark, 1);
	log = fixture_log();
	ASSERT_GT(log->count, 0);
	if (fixture_since(mark, "wakes") == 1)
		EXPECT_EQ(board_has("timed-wake-up"),
			  log->packets[0].time_ns - fixture_get("wake-ns") >= TIMED_WAKE_NS);

	expect_delivery(_metadata, 3);
	fixture_defer("clear-faults");
	fixture("request-at-wake 0");
	redraw(self->kms, fb);
	EXPECT_EQ(1, fixture_since(mark, "wakes-both"));
}

TEST_F(board, is_polled_only_if_its_client_may_go_unnoticed)
{
	const char *mark;

	show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	if (board_has("detect-gpios") || board_has("non-removable")) {
		sleep_ms(WATCH_MS);
		EXPECT_EQ(0, fixture_since(mark, "wakes"));
	} else {
		wait_until(fixture_since(mark, "wakes"));
	}
}

TEST_F(board, repaints_a_client_that_is_reset_in_its_sleep)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	fixture("client-reset");
	screen_expect(fb);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}
