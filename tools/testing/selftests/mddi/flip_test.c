// SPDX-License-Identifier: GPL-2.0-only
/* When flips complete, and what may be done with the buffers then. */
#include "harness.h"

#define SLOW_FRAME_MS	300

/*
 * Some tests must catch the driver in the middle of a frame. A busy machine can
 * miss that moment, but a wrong driver has none, so they try a few times.
 */
#define ATTEMPTS	8

/* A lower bound, which no slow machine can break. */
static void expect_paced(struct __test_metadata *_metadata, struct kms *kms, u32 flags,
			 unsigned int flips)
{
	struct drm_mode_rect clip = rect(0, 0, 1, 1);
	struct fb *fb = kms_start(kms, XRGB8888);
	u64 start_ns;

	link_wait_asleep();
	start_ns = now_ns();
	for (unsigned int i = 0; i < flips; i++)
		kms_flip(kms, fb, &clip, 1, flags);
	EXPECT_GE(now_ns() - start_ns, (flips - 1) * kms_refresh_ns(kms) - PACE_SLACK_NS);
}

MDDI_FIXTURE(flips, ANY_BOARD);

TEST_F(flips, are_paced)
{
	expect_paced(_metadata, self->kms, KMS_ASYNC, 20);
}

TEST_F(flips, have_rising_time_stamps)
{
	struct kms *kms = self->kms;
	struct fb *fbs[] = { kms_start(kms, XRGB8888), kms_fb(kms, XRGB8888) };
	u64 last_ns = now_ns();

	for (int i = 1; i <= 6; i++) {
		u64 stamp_ns;

		ASSERT_EQ(0, kms_try_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC));
		stamp_ns = kms_wait_event(kms);
		EXPECT_GT(stamp_ns, last_ns);
		EXPECT_LE(stamp_ns, now_ns());
		last_ns = stamp_ns;
	}
	screen_expect(fbs[0]);
	EXPECT_FALSE(kms_event_pending(kms));
}

MDDI_FIXTURE(slow_client, NEEDS_MODEL);

/* At 60 Hz an emulated processor may be too slow to outrun the refresh. */
TEST_F(slow_client, paces_every_kind_of_commit)
{
	struct kms *kms = self->kms;

	client_replace("frame-rate=10");
	wait_until(kms_connected(kms) && kms->mode.vrefresh == 10);
	expect_paced(_metadata, kms, KMS_ASYNC, 5);
	expect_paced(_metadata, kms, 0, 5);
}

/* The DRM helpers warn if they wait over 100 ms for a vblank. */
TEST_F(slow_client, is_waited_for_however_long_it_takes)
{
	struct kms *kms = self->kms;

	client_replace("frame-rate=4");
	wait_until(kms_connected(kms) && kms->mode.vrefresh == 4);
	expect_paced(_metadata, kms, 0, 3);
}

MDDI_FIXTURE(slow_link, NEEDS_MODEL);

static struct fb *start_slow(struct kms *kms)
{
	return show_noise_slowly(kms, XRGB8888, SLOW_FRAME_MS);
}

TEST_F(slow_link, next_flip_queues_behind_a_frame)
{
	struct kms *kms = self->kms;
	struct fb *first = start_slow(kms), *second = kms_fb(kms, XRGB8888);
	u64 frame_pixels = kms->width * kms->height;
	bool caught = false;

	for (int i = 0; i < ATTEMPTS && !caught; i++) {
		u64 pixels = fixture_get("pixels");
		int ret;

		/* The event comes as the frame starts, and the next call does not block. */
		kms_flip(kms, first, NULL, 0, KMS_ASYNC);
		ASSERT_EQ(0, kms_try_flip(kms, second, NULL, 0, KMS_ASYNC));
		ret = kms_try_flip(kms, second, NULL, 0, KMS_ASYNC);
		caught = ret == -EBUSY && fixture_get("pixels") - pixels < frame_pixels;

		kms_wait_event(kms);
		EXPECT_GE(fixture_get("pixels") - pixels, frame_pixels);
		if (!ret)
			kms_wait_event(kms);
		screen_expect(second);
	}
	EXPECT_TRUE(caught);
}

TEST_F(slow_link, frames_go_back_to_back)
{
	struct kms *kms = self->kms;
	struct fb *fbs[] = { start_slow(kms), kms_fb(kms, XRGB8888) };
	u64 percent = 0;

	kms_flip(kms, fbs[1], NULL, 0, KMS_ASYNC);
	for (int i = 0; i < ATTEMPTS && percent < 90; i++) {
		const char *before = fixture_mark(), *after;

		kms_flip(kms, fbs[0], NULL, 0, KMS_ASYNC);
		kms_flip(kms, fbs[1], NULL, 0, KMS_ASYNC);
		after = fixture_mark();
		percent = 100 * fixture_between(before, after, "video-bytes") * 8 * NSEC_PER_MSEC /
			  (fixture_between(before, after, "accounted-ns") *
			   link_get("forward_rate_kbps"));
	}
	EXPECT_GE(percent, 90);
	screen_expect(fbs[1]);
}

/* What a whole frame still had to read from its buffer would show on the client. */
TEST_F(slow_link, old_buffer_is_free_when_a_flip_completes)
{
	static const u32 flags[] = { KMS_ASYNC, 0 };
	struct drm_mode_rect clip = rect(0, 0, 8, 8);
	struct kms *kms = self->kms;
	struct fb *old = start_slow(kms), *new = kms_fb(kms, XRGB8888);

	for (size_t i = 0; i < ARRAY_SIZE(flags); i++) {
		fb_noise(old);
		fb_copy(new, old);
		fb_noise_rect(new, clip);

		kms_flip(kms, old, NULL, 0, flags[i]);
		kms_flip(kms, new, &clip, 1, flags[i]);
		fb_noise_rect(old, rect(0, 0, kms->width, kms->height));
		screen_expect(new);
	}
}

/*
 * Each buffer is right only in its own stripe, so damage read from another one
 * shows. The first stripe is more than the driver queues at once.
 */
TEST_F(slow_link, damage_stays_with_its_buffer)
{
	static const u32 percent[] = { 0, 88, 91, 94, 97, 100 };
	struct kms *kms = self->kms;
	struct fb *expected = fb_snapshot(show_noise_slowly(kms, XRGB8888, 1200));
	struct drm_mode_rect stripes[ARRAY_SIZE(percent) - 1];
	struct fb *fbs[ARRAY_SIZE(stripes)];

	for (size_t i = 0; i < ARRAY_SIZE(fbs); i++) {
		u32 top = kms->height * percent[i] / 100;
		u32 rows = kms->height * percent[i + 1] / 100 - top;

		stripes[i] = rect(0, top, kms->width, rows);
		fbs[i] = kms_fb(kms, XRGB8888);
		memcpy(fb_at(expected, 0, top), fb_at(fbs[i], 0, top), rows * expected->pitch);
	}
	for (size_t i = 0; i < ARRAY_SIZE(fbs); i++)
		kms_flip(kms, fbs[i], &stripes[i], 1, KMS_ASYNC);
	screen_expect(expected);
}

/* DRM waits 10 s for a flip, and then complains. This frame takes 25 s. */
TEST_F(slow_link, flips_do_not_outlast_drms_patience)
{
	struct kms *kms = self->kms;
	u32 width = 1024 * link_get("forward_pairs");
	const char *mark;
	struct fb *fb;

	kms_set_active(kms, false);
	client_replace("width=%u height=1024 max-rate-mbps=1", width);
	wait_until(kms_connected(kms) && kms->width == width);
	mark = fixture_mark();
	fb = kms_start(kms, XRGB8888);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	EXPECT_GT(fixture_since(mark, "pixels-drawn"), 0);
}

TEST_F(slow_link, file_closes_with_flips_pending)
{
	queue_two_frames(self->kms);
	kms_close(self->kms);
	show_noise(kms_open(), XRGB8888);
}
