// SPDX-License-Identifier: GPL-2.0-only
/* The tearing-effect line. vblank_test.c has the same flips tearing without it. */
#include "harness.h"

#define FLIPS		20
#define PHASE_SLACK_NS	(200 * NSEC_PER_USEC)

MDDI_FIXTURE(line, NEEDS_MODEL | NEEDS_ICOUNT | NEEDS_TEAR_LINE);

/* The client's first blanking begins as it gains power. */
TEST_F(line, sets_the_vblanks)
{
	struct kms *kms = self->kms;

	show_noise(kms, XRGB8888);
	for (int i = 0; i < 3; i++) {
		u64 edge_ns, link_ns;

		client_unplug();
		sleep_ms(5);
		client_plug();
		link_wait_asleep();

		kms_wait_vblank(kms, 3, &edge_ns);
		link_ns = fixture_get("time-ns") - fixture_get("power-on-ns");
		edge_ns += link_ns - now_ns() + PHASE_SLACK_NS;
		EXPECT_LE(edge_ns % kms_refresh_ns(kms), 2 * PHASE_SLACK_NS);
	}
}

TEST_F(line, does_not_interrupt_an_idle_screen)
{
	const char *mark;

	show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	sleep_ms(500);
	EXPECT_EQ(0, fixture_since(mark, "interrupts"));
}

TEST_F(line, that_is_broken_stops_nothing)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	client_set("tearing-effect=0");
	for (int i = 0; i < 3; i++)
		redraw(self->kms, fb);
}

MDDI_FIXTURE(link, NEEDS_MODEL | NEEDS_ICOUNT | NEEDS_TEAR_LINE);

/* A frame of 160x120 takes one refresh at 28 Mbit/s. */
FIXTURE_VARIANT(link) {
	unsigned int rate_mbps;
	unsigned int blanking_percent;
	unsigned int refreshes;
};

FIXTURE_VARIANT_ADD(link, far_faster_than_the_scan) { 400, 10, 1 };
FIXTURE_VARIANT_ADD(link, faster_than_the_scan) { 40, 5, 1 };
FIXTURE_VARIANT_ADD(link, slower_than_the_scan) { 20, 7, 2 };

static struct fb *start(struct kms *kms, const FIXTURE_VARIANT(link) * variant)
{
	client_replace("width=160 height=120 frame-rate=60 max-rate-mbps=%u blanking-percent=%u",
		       variant->rate_mbps, variant->blanking_percent);
	return show_noise(kms, XRGB8888);
}

TEST_F(link, whole_frames_do_not_tear)
{
	struct kms *kms = self->kms;
	struct fb *fbs[] = { start(kms, variant), kms_fb(kms, XRGB8888) };
	const char *mark = fixture_mark();
	u64 start_ns = now_ns();

	for (int i = 1; i <= FLIPS; i++)
		kms_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC);
	EXPECT_LE(now_ns() - start_ns, (FLIPS * variant->refreshes + 2) * kms_refresh_ns(kms));
	screen_expect(fbs[FLIPS % 2]);
	EXPECT_GE(fixture_since(mark, "updates"), FLIPS);
	EXPECT_EQ(0, fixture_since(mark, "tears"));
}

/* At any moment of the scan, and at times from a sleeping link. */
TEST_F(link, scattered_damage_does_not_tear)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, variant);
	const char *mark = fixture_mark();

	for (int i = 0; i < FLIPS; i++) {
		struct drm_mode_rect clips[] = {
			rect(100, 100 - i, 50, 20), rect(i, i, 60, 30), rect(70, 40, 9, 3 * i + 1),
		};

		for (size_t n = 0; n < ARRAY_SIZE(clips); n++)
			fb_noise_rect(fb, clips[n]);
		kms_flip(kms, fb, clips, ARRAY_SIZE(clips), KMS_ASYNC);
		sleep_ms(7 * i);
	}
	screen_expect(fb);
	EXPECT_GE(fixture_since(mark, "updates"), FLIPS);
	EXPECT_EQ(0, fixture_since(mark, "tears"));
}
