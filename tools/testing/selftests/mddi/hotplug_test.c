// SPDX-License-Identifier: GPL-2.0-only
/* Clients that come, go and change while the DRM file stays open. */
#include "harness.h"

MDDI_FIXTURE(hotplug, NEEDS_MODEL);

TEST_F(hotplug, is_announced)
{
	int uevents = uevent_open();

	client_unplug();
	wait_until(uevent_saw_hotplug(uevents));
	EXPECT_FALSE(kms_connected(self->kms));

	client_plug();
	wait_until(uevent_saw_hotplug(uevents));
	EXPECT_TRUE(kms_connected(self->kms));
}

/* The client lost its memory, and a compositor that sees no change commits nothing. */
TEST_F(hotplug, of_the_same_client_restores_the_picture)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	client_unplug();
	client_plug();
	screen_expect(fb);
}

TEST_F(hotplug, lets_flips_complete_without_a_client)
{
	struct kms *kms = self->kms;
	struct fb *fbs[] = { show_noise(kms, XRGB8888), kms_fb(kms, XRGB8888) };
	u64 start_ns;

	client_unplug();
	start_ns = now_ns();
	for (int i = 1; i <= 5; i++)
		kms_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC);
	EXPECT_GE(now_ns() - start_ns, 4 * kms_refresh_ns(kms) - PACE_SLACK_NS);

	client_plug();
	screen_expect(fbs[1]);
}

TEST_F(hotplug, in_the_middle_of_a_frame)
{
	struct kms *kms = self->kms;
	struct fb *second = queue_two_frames(kms);

	client_unplug();
	kms_wait_event(kms);
	client_plug();
	screen_expect(second);
}

TEST_F(hotplug, bounces_during_flips)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);

	/* A bring-up that loses its client half way may say so. */
	may_complain();
	for (int i = 0; i < 24; i++) {
		ASSERT_EQ(0, kms_try_flip(kms, fb, NULL, 0, KMS_ASYNC));
		client_set("attached=%d", i % 2);
		usleep(random() % (1000 << i % 8));
		kms_wait_event(kms);
	}
	screen_expect(fb);
	EXPECT_TRUE(kms_connected(kms));
}

/* Too short for a debounced line to show, and long enough to cost the client its power. */
TEST_F(hotplug, for_an_instant)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	client_set("attached=0");
	client_set("attached=1");
	screen_expect(fb);
}

/* Until the compositor reacts, its mode is too large, and no pixel may go off the screen. */
TEST_F(hotplug, of_a_smaller_client_under_the_old_mode)
{
	struct kms *kms = self->kms;
	struct fb *fb;

	client_need_room();
	fb = show_noise(kms, XRGB8888);
	client_replace("width=101 height=57");
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	link_wait_asleep();

	wait_until(kms_connected(kms) && kms->width == 101);
	show_noise(kms, XRGB8888);
}

TEST_F(hotplug, follows_a_change_of_size)
{
	struct kms *kms = self->kms;
	u32 width = kms->width / 2 + 7, height = kms->height + 3;
	int uevents;

	show_noise(kms, XRGB8888);
	uevents = uevent_open();
	client_set("width=%u height=%u", width, height);
	wait_until(uevent_saw_hotplug(uevents));
	wait_until(kms_connected(kms) && kms->width == width && kms->height == height);
	show_noise(kms, XRGB8888);
}

TEST_F(hotplug, follows_a_change_of_depth)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	client_set("red-bits=3 green-bits=4 blue-bits=2");
	wait_until(fixture_since(mark, "reverse-66"));
	screen_expect(fb);
	redraw(self->kms, fb);
	EXPECT_EQ(client_wire_format(XRGB8888), fixture_get("pixel-format"));
}

TEST_F(hotplug, keeps_the_picture_when_a_change_is_none)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	fixture("capability-change");
	wait_until(fixture_since(mark, "reverse-66"));
	screen_expect(fb);
	EXPECT_TRUE(kms_connected(self->kms));
}
