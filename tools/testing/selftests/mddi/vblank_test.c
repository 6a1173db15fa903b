// SPDX-License-Identifier: GPL-2.0-only
/* Vertical blanks from the timer, and DPMS. */
#include "harness.h"

#define FLIPS		20
/* Events have microseconds. */
#define STAMP_SLACK_NS	(2 * NSEC_PER_USEC)
#define TIMER_LIST_BYTES	65536

static void expect_refreshes(struct kms *kms, u64 count, u64 between_ns)
{
	if (llabs((s64)(between_ns - count * kms_refresh_ns(kms))) > STAMP_SLACK_NS)
		fail("%" PRIu64 " refreshes of %" PRIu64 " ns took %" PRIu64 " ns",
		     count, kms_refresh_ns(kms), between_ns);
}

static void expect_steady(struct __test_metadata *_metadata, struct kms *kms)
{
	u64 first_ns, stamp_ns, first = kms_wait_vblank(kms, 1, &first_ns);

	for (unsigned int i = 1; i <= 10; i++) {
		EXPECT_EQ(first + i, kms_wait_vblank(kms, 1, &stamp_ns));
		expect_refreshes(kms, i, stamp_ns - first_ns);
		EXPECT_LT(now_ns() - stamp_ns, NSEC_PER_MSEC);
	}
}

static bool timer_runs(void)
{
	static char timers[TIMER_LIST_BYTES];

	if (file_try_read("/proc/timer_list", timers, sizeof(timers)))
		fail("cannot read /proc/timer_list");
	return strstr(timers, "mddi_vblank");
}

MDDI_FIXTURE(vblanks, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(vblanks, come_at_the_refresh)
{
	show_noise(self->kms, XRGB8888);
	expect_steady(_metadata, self->kms);
}

TEST_F(vblanks, follow_a_lower_refresh)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);
	u32 clock = kms->mode.clock;

	kms->mode.clock = clock * 2;
	EXPECT_EQ(-EINVAL, kms_try_modeset(kms, fb));
	kms->mode.clock = clock * 2 / 5;
	kms_modeset(kms, fb);
	screen_expect(fb);
	expect_steady(_metadata, kms);
}

TEST_F(vblanks, go_on_without_a_client)
{
	show_noise(self->kms, XRGB8888);
	client_unplug();
	expect_steady(_metadata, self->kms);
}

TEST_F(vblanks, are_counted_without_interrupts)
{
	struct kms *kms = self->kms;
	u64 first, last, first_ns, last_ns;
	const char *mark;

	show_noise(kms, XRGB8888);
	first = kms_wait_vblank(kms, 1, &first_ns);
	mark = fixture_mark();
	sleep_ms(1000);
	EXPECT_FALSE(timer_runs());
	EXPECT_EQ(0, fixture_since(mark, "interrupts"));

	last = kms_wait_vblank(kms, 0, &last_ns);
	expect_refreshes(kms, last - first, last_ns - first_ns);
	EXPECT_LT(now_ns() - last_ns, kms_refresh_ns(kms) + NSEC_PER_MSEC);

	ASSERT_EQ(0, drmCrtcQueueSequence(kms->fd, kms->crtc, DRM_CRTC_SEQUENCE_RELATIVE, 1000,
					  NULL, 0));
	EXPECT_TRUE(timer_runs());
}

TEST_F(vblanks, each_takes_one_flip)
{
	struct drm_mode_rect clip = rect(0, 0, 8, 8);
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);
	u64 first_ns, first = kms_wait_vblank(kms, 1, &first_ns);

	for (unsigned int i = 1; i <= FLIPS; i++) {
		ASSERT_EQ(0, kms_try_flip(kms, fb, &clip, 1, KMS_ASYNC));
		expect_refreshes(kms, i, kms_wait_event(kms) - first_ns);
		EXPECT_EQ(first + i, kms->flip_sequence);
	}
}

TEST_F(vblanks, from_the_timer_do_not_stop_tears)
{
	struct kms *kms = self->kms;
	struct fb *fbs[2];
	const char *mark;

	client_replace("width=160 height=120 frame-rate=60 max-rate-mbps=20");
	fbs[0] = show_noise(kms, XRGB8888);
	fbs[1] = kms_fb(kms, XRGB8888);
	mark = fixture_mark();
	for (int i = 1; i <= FLIPS; i++)
		kms_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC);
	screen_expect(fbs[FLIPS % 2]);
	EXPECT_GT(fixture_since(mark, "tears"), 0);
}

MDDI_FIXTURE(dpms, NEEDS_MODEL);

TEST_F(dpms, blanks_and_restores)
{
	static const int levels[] = {
		DRM_MODE_DPMS_STANDBY, DRM_MODE_DPMS_SUSPEND, DRM_MODE_DPMS_OFF,
	};
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);

	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		u64 stamp_ns, before = kms_wait_vblank(kms, 1, &stamp_ns);
		drmVBlank wait = { .request = { DRM_VBLANK_RELATIVE, 1 } };

		kms_set_dpms(kms, levels[i]);
		screen_expect(NULL);
		EXPECT_EQ(0, kms_get(kms, kms->crtc, "ACTIVE"));
		EXPECT_NE(0, drmWaitVBlank(kms->fd, &wait));
		EXPECT_FALSE(timer_runs());

		fb_noise(fb);
		kms_set_dpms(kms, DRM_MODE_DPMS_ON);
		screen_expect(fb);
		EXPECT_GT(kms_wait_vblank(kms, 1, &stamp_ns), before);
	}
}

TEST_F(dpms, off_ends_a_wait)
{
	struct drm_event_crtc_sequence event;
	struct kms *kms = self->kms;

	show_noise(kms, XRGB8888);
	ASSERT_EQ(0, drmCrtcQueueSequence(kms->fd, kms->crtc, DRM_CRTC_SEQUENCE_RELATIVE, 100000,
					  NULL, 0));
	kms_set_dpms(kms, DRM_MODE_DPMS_OFF);
	ASSERT_TRUE(kms_event_pending(kms));
	ASSERT_EQ(sizeof(event), read(kms->fd, &event, sizeof(event)));
	EXPECT_EQ(DRM_EVENT_CRTC_SEQUENCE, event.base.type);
}
