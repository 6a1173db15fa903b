// SPDX-License-Identifier: GPL-2.0-only
/* Types II to IV: handoffs, what makes them fall back, and skew calibration. */
#include "link_harness.h"

#define WIDE_CLIENT		"forward-pairs=8 reverse-pairs=8 max-rate-mbps=450"
#define TOP_RATE_KBPS		450000
#define CALIBRATION_KBPS	50000
#define HANDOFF_REVERSE		0x80

MDDI_FIXTURE(client, NEEDS_MODEL | NEEDS_EIGHT_PAIRS);

FIXTURE_VARIANT(client) {
	const char *settings;
	unsigned int forward;
	unsigned int reverse;
	/* The reason for a narrower type, as the driver counts it. */
	const char *counter;
};

FIXTURE_VARIANT_ADD(client, of_type_1) { "forward-pairs=1 reverse-pairs=1", 1, 1 };
FIXTURE_VARIANT_ADD(client, of_types_2_and_3) { "forward-pairs=2 reverse-pairs=4", 2, 4 };
FIXTURE_VARIANT_ADD(client, of_types_3_and_2) { "forward-pairs=4 reverse-pairs=2", 4, 2 };
FIXTURE_VARIANT_ADD(client, of_types_4_and_1) { "reverse-pairs=1", 8, 1 };
FIXTURE_VARIANT_ADD(client, of_types_1_and_4) { "forward-pairs=1", 1, 8 };
FIXTURE_VARIANT_ADD(client, on_a_long_cable) { "cable-ns=200", 8, 8 };
FIXTURE_VARIANT_ADD(client, refusing_forward) { "refuse-forward=12", 2, 8, "handoffs_refused" };
FIXTURE_VARIANT_ADD(client, refusing_reverse) { "refuse-reverse=14", 8, 1, "handoffs_refused" };
FIXTURE_VARIANT_ADD(client, never_answering) { "handoff-ack=0", 1, 1, "handoffs_unanswered" };

TEST_F(client, gets_the_widest_types)
{
	const char *counters;

	counters = debugfs_text("counters");
	client_set(WIDE_CLIENT);
	client_replace("%s", variant->settings);
	show_noise(self->kms, XRGB8888);

	expect_pairs(_metadata, variant->forward, variant->reverse);
	EXPECT_TRUE(timing_is_classic());
	if (variant->forward > 1)
		EXPECT_EQ(variant->forward * TOP_RATE_KBPS, link_get("forward_rate_kbps"));
	if (variant->counter)
		EXPECT_GT(counter_since(counters, variant->counter), 0);
	expect_delivery(_metadata, 5);
}

MDDI_FIXTURE(type, NEEDS_MODEL | NEEDS_EIGHT_PAIRS);

static const struct packet_log *log_bring_up(struct kms *kms, const char *settings)
{
	client_unplug();
	client_set(WIDE_CLIENT " %s", settings);
	fixture("log-clear");
	client_plug();
	show_noise(kms, XRGB8888);
	return fixture_log();
}

TEST_F(type, is_handed_off_and_calibrated_before_the_rate_rises)
{
	const struct packet_log *log;
	unsigned int at;

	log = log_bring_up(self->kms, "");

	at = log_find(log, 0, PACKET_CAPABILITY);
	for (unsigned int type = 4; type <= (HANDOFF_REVERSE | 4); type += HANDOFF_REVERSE) {
		for (int step = PACKET_HANDOFF_REQUEST; step <= PACKET_HANDOFF_PERFORM; step++) {
			at = log_find(log, at, step);
			ASSERT_LT(at + 1, log->count);
			EXPECT_EQ(type, log->packets[at].bytes[PACKET_FIELDS]);
		}
		EXPECT_EQ(PACKET_HEADER, log->packets[at + 1].type);
	}

	at = log_find(log, at, PACKET_CALIBRATION);
	ASSERT_LT(at, log_find(log, 0, PACKET_VIDEO));
	EXPECT_LE(log->packets[at].rate_kbps, 8 * CALIBRATION_KBPS);
	for (unsigned int i = 0; i < at; i++)
		EXPECT_LE(log->packets[i].rate_kbps, 8 * CALIBRATION_KBPS);
	at = log_find(log, at, PACKET_ROUND_TRIP);
	ASSERT_LT(at, log->count);
	EXPECT_EQ(8 * TOP_RATE_KBPS, log->packets[at].rate_kbps);
	EXPECT_EQ(1, fixture_get("client-calibrated"));
}

TEST_F(type, survives_hibernation)
{
	const char *mark;
	struct fb *fb;

	client_replace(WIDE_CLIENT);
	fb = show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	redraw(self->kms, fb);
	expect_no_glitch(_metadata, self->kms, mark, 1);
	EXPECT_EQ(0, fixture_since(mark, "handoffs") + fixture_since(mark, "calibrations"));
}

/* The model's calibration leaves 450 Mbit/s within reach up to 3207 ps. */
TEST_F(type, runs_as_fast_as_the_skew_allows)
{
	log_bring_up(self->kms, "skew-ps=3200");
	EXPECT_EQ(8 * TOP_RATE_KBPS, link_get("forward_rate_kbps"));

	client_replace("skew-ps=3300");
	show_noise(self->kms, XRGB8888);
	expect_pairs(_metadata, 8, 8);
	EXPECT_LT(link_pair_rate_kbps(), TOP_RATE_KBPS);
	EXPECT_GE(link_pair_rate_kbps(), TOP_RATE_KBPS / 2);
}

TEST_F(type, 4_carries_1080p_at_3600_mbps)
{
	const char *mark;
	struct fb *fb;

	client_replace(WIDE_CLIENT " width=1920 height=1080");
	fb = show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	redraw(self->kms, fb);
	ASSERT_EQ(1920, self->kms->width);
	expect_no_glitch(_metadata, self->kms, mark, 1);
	expect_pairs(_metadata, 8, 8);
	EXPECT_EQ(TOP_RATE_KBPS, fixture_get("rate-kbps"));
	EXPECT_EQ(3600000, link_get("forward_rate_kbps"));
}

TEST_F(type, gives_up_a_dead_pair_and_not_its_rate)
{
	log_bring_up(self->kms, "dead-pairs=0x04");
	wait_until(link_get("forward_rate_kbps") == 2 * TOP_RATE_KBPS &&
		   link_get("reverse_pairs") == 2);
}

TEST_F(type, narrows_when_a_pair_breaks_and_widens_when_it_is_mended)
{
	const char *mark;
	struct fb *fb;

	client_replace(WIDE_CLIENT);
	fb = show_noise(self->kms, XRGB8888);
	mark = fixture_mark();

	client_set("dead-pairs=0x20");
	redraw(self->kms, fb);
	wait_until(link_get("forward_rate_kbps") == 4 * TOP_RATE_KBPS);

	client_set("dead-pairs=0");
	wait_until(link_get("forward_rate_kbps") == 8 * TOP_RATE_KBPS);
	screen_expect(fb);
	expect_pairs(_metadata, 8, 8);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

TEST_F(type, is_calibrated_again_when_the_skew_drifts)
{
	const char *mark;
	struct fb *fb;

	client_replace(WIDE_CLIENT " skew-ps=1400");
	fb = show_noise(self->kms, XRGB8888);
	mark = fixture_mark();

	client_set("skew-ps=2400");
	redraw(self->kms, fb);
	EXPECT_GT(fixture_since(mark, "calibrations"), 0);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(8 * TOP_RATE_KBPS, link_get("forward_rate_kbps"));
}

MDDI_FIXTURE(damaged, NEEDS_MODEL | NEEDS_EIGHT_PAIRS);

FIXTURE_VARIANT(damaged) { const char *direction; unsigned int type; };
FIXTURE_VARIANT_ADD(damaged, request) { "forward", PACKET_HANDOFF_REQUEST };
FIXTURE_VARIANT_ADD(damaged, acknowledge) { "reverse", PACKET_HANDOFF_ACK };
/* The host changes its type and the client does not. */
FIXTURE_VARIANT_ADD(damaged, perform) { "forward", PACKET_HANDOFF_PERFORM };
FIXTURE_VARIANT_ADD(damaged, calibration) { "forward", PACKET_CALIBRATION };

TEST_F(damaged, packet_only_delays_the_widest_type)
{
	const char *mark;

	client_unplug();
	client_set(WIDE_CLIENT);
	mark = fixture_mark();
	fixture_defer("clear-faults");
	fixture("damage %s %u %d", variant->direction, variant->type, PACKET_FIELDS);
	client_plug();

	wait_until(link_get("forward_rate_kbps") == 8 * TOP_RATE_KBPS);
	show_noise(self->kms, XRGB8888);
	expect_pairs(_metadata, 8, 8);
	EXPECT_EQ(1, fixture_since(mark, "damaged-packets"));
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}
