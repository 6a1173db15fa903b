// SPDX-License-Identifier: GPL-2.0-only
/* The recovery ladder: each trouble takes the steps that it needs, and no more. */
#include "link_harness.h"

enum { MEASURE = 1, RESYNC = 2, SLOW_DOWN = 4, POWER_CYCLE = 8, GIVE_UP = 16 };

static unsigned int steps_since(const char *counters)
{
	static const char *const names[] = {
		"remeasures", "resyncs", "slowdowns", "power_cycles", "failures",
	};
	unsigned int steps = 0;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		steps |= !!counter_since(counters, names[i]) << i;
	return steps;
}

static u64 request_limit(void)
{
	return text_value(debugfs_text("recovery"), "request_limit_bytes");
}

static bool link_status_is_bad(struct kms *kms)
{
	return kms_get(kms, kms->connector, "link-status") == DRM_MODE_LINK_STATUS_BAD;
}

MDDI_FIXTURE(ladder, NEEDS_MODEL);

TEST_F(ladder, only_repaints_under_noise_in_pieces_that_shrink)
{
	const char *counters;
	struct fb *fb;
	u64 limit;

	client_replace("width=320 height=240");
	fb = show_noise(self->kms, XRGB8888);
	counters = debugfs_text("counters");
	limit = request_limit();

	fixture_defer("clear-faults");
	fixture("damage forward %d 40 12", PACKET_VIDEO);
	redraw(self->kms, fb);
	EXPECT_EQ(0, steps_since(counters));
	EXPECT_GT(counter_since(counters, "damaged_requests"), 0);
	EXPECT_LT(request_limit(), limit / 4);

	limit = request_limit();
	redraw(self->kms, fb);
	EXPECT_GT(request_limit(), limit);
}

TEST_F(ladder, gets_an_exact_picture_through_bit_errors)
{
	const char *mark;
	struct fb *fb;

	client_replace("width=320 height=240");
	fb = show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	for (int seed = 1; seed <= 3; seed++) {
		client_set("ber=1e-5 seed=%d", seed);
		redraw(self->kms, fb);
	}
	EXPECT_GT(fixture_since(mark, "crc-errors"), 20);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

TEST_F(ladder, measures_a_cable_that_has_grown)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();

	client_set("cable-ns=%" PRIu64, fixture_get("cable-ns") + 90);
	redraw(self->kms, fb);
	/* Both ends drive the old turn-around, which may cost a wide client its type. */
	EXPECT_EQ(MEASURE | (fixture_since(mark, "type-fallbacks") ? RESYNC : 0),
		  steps_since(counters));
	EXPECT_TRUE(timing_is_classic());
}

/* An active link gives the client no way to ask, so only its silence tells. */
TEST_F(ladder, resynchronises_a_client_that_was_reset)
{
	u64 rate_kbps = link_get("forward_rate_kbps");
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();

	link_keep_awake(true);
	wait_until(fixture_get("client-sync"));
	fixture("client-reset");
	screen_wait(fb);
	link_keep_awake(false);
	screen_expect(fb);
	EXPECT_EQ(MEASURE | RESYNC, steps_since(counters));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(rate_kbps, link_get("forward_rate_kbps"));
}

TEST_F(ladder, slows_down_and_climbs_back)
{
	u64 top_kbps = link_pair_rate_kbps(), good_mbps = top_kbps / 2000;
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark;

	client_set("ber=0.02 ber-above-mbps=%" PRIu64, good_mbps);
	redraw(self->kms, fb);
	EXPECT_EQ(MEASURE | RESYNC | SLOW_DOWN, steps_since(counters));
	wait_until(link_pair_rate_kbps() <= good_mbps * 1000 &&
		   link_pair_rate_kbps() >= good_mbps * 700);

	link_wait_asleep();
	client_set("ber=0");
	mark = fixture_mark();
	wait_until(counter_since(counters, "climbs") && link_pair_rate_kbps() == top_kbps);
	screen_expect(fb);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_FALSE(link_status_is_bad(self->kms));
}

TEST_F(ladder, gives_a_poor_cable_a_slow_link_from_the_start)
{
	u64 good_kbps;

	client_replace("skew-ps=9000");
	show_noise(self->kms, XRGB8888);
	good_kbps = 1000000000 / fixture_get("shortest-bit-ps");
	wait_until(link_pair_rate_kbps() <= good_kbps && link_pair_rate_kbps() >= good_kbps / 2);
}

/* The client spoils its CRCs, with a code that means nothing, until it loses power. */
TEST_F(ladder, takes_each_step_up_to_a_power_cycle)
{
	static const char *const steps[] = { "measure", "resync", "slow-down", "power-cycle" };
	u64 rate_kbps = link_get("forward_rate_kbps");
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters"), *mark = fixture_mark(), *trace;

	trace_start("mddi_recover");
	fixture_defer("clear-faults");
	fixture("client-fault 0x1234");
	redraw(self->kms, fb);

	trace = trace_text();
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		trace = text_after(trace, "mddi_recover: mddi0 %s ", steps[i]);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(0, counter_since(counters, "failures"));
	EXPECT_EQ(rate_kbps, link_get("forward_rate_kbps"));
}

/* Polls get through at any rate, so a climb would succeed and the descent start again. */
TEST_F(ladder, does_not_climb_on_its_way_down)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters");

	may_complain();
	fixture_defer("clear-faults");
	fixture("damage forward %d 22 1000000", PACKET_VIDEO);
	kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(counter_since(counters, "failures"));
	fixture("clear-faults");
	EXPECT_EQ(0, counter_since(counters, "climbs"));
	screen_expect(fb);
}

TEST_F(ladder, resets_a_host_that_cannot_read_and_spares_the_rate)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters");

	fixture_defer("clear-faults");
	fixture("fault dma-error 20");
	redraw(self->kms, fb);
	EXPECT_EQ(POWER_CYCLE, steps_since(counters));
}

TEST_F(ladder, gives_up_with_a_bad_link_status_and_comes_back)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);
	int uevents = uevent_open(), kmsg = kmsg_open();
	const char *dump;

	may_complain();
	coredump_discard();
	ASSERT_FALSE(link_status_is_bad(kms));
	client_set("mute=1");
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(uevent_saw_hotplug(uevents) && link_status_is_bad(kms));
	EXPECT_TRUE(link_state_is("failed"));
	EXPECT_TRUE(kms_connected(kms));
	wait_until(!fixture_get("powered"));

	wait_until((dump = coredump_text()));
	text_after(dump, "last_step give-up\n");
	text_after(dump, "last_error the client does not answer");
	text_after(dump, "client %ux%u", kms->width, kms->height);
	EXPECT_EQ(link_counter("failures"), text_value(dump, "failures"));
	coredump_discard();

	/* Flips go on. A modeset clears the status, and the next attempt sets it again. */
	fb_noise(fb);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	ASSERT_EQ(0, drmModeSetCrtc(kms->fd, kms->crtc, fb->id, 0, 0, &kms->connector, 1,
				    &kms->mode));
	wait_until(uevent_saw_hotplug(uevents) && link_status_is_bad(kms));
	EXPECT_EQ(1, kmsg_count(kmsg, LOG_INFO, false));
	EXPECT_EQ(NULL, coredump_text());
	close(kmsg);

	client_set("mute=0");
	wait_until(uevent_saw_hotplug(uevents) && !link_status_is_bad(kms));
	screen_expect(fb);
}
