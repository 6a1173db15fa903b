// SPDX-License-Identifier: GPL-2.0-only
/* Hot plug on a board that has no detect line. */
#include "link_harness.h"

MDDI_FIXTURE(polling, NEEDS_MODEL | NEEDS_POLLING);

TEST_F(polling, finds_a_client_gone_and_another_come)
{
	struct kms *kms = self->kms;
	int uevents;

	show_noise(kms, XRGB8888);
	uevents = uevent_open();
	client_unplug();
	wait_until(uevent_saw_hotplug(uevents) && !kms_connected(kms));

	client_set("width=200 height=100");
	client_plug();
	wait_until(uevent_saw_hotplug(uevents) && kms_connected(kms));
	EXPECT_EQ(200, kms->width);
	show_noise(kms, XRGB8888);
}

TEST_F(polling, says_once_that_nobody_is_there)
{
	const char *mark;
	int kmsg;

	kmsg = kmsg_open();
	client_unplug();
	mark = fixture_mark();
	wait_until(fixture_since(mark, "wakes") >= 2);
	EXPECT_EQ(1, kmsg_count(kmsg, LOG_INFO, false));
	EXPECT_TRUE(link_state_is("down"));
	close(kmsg);
}

TEST_F(polling, sends_no_pixels_and_lets_the_link_sleep)
{
	const char *mark;

	show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	wait_until(fixture_since(mark, "hibernations") >= 2);
	EXPECT_GE(fixture_since(mark, "reverse-70"), 2);
	expect_no_glitch(_metadata, self->kms, mark, 0);
}

TEST_F(polling, notices_a_replug_between_two_polls)
{
	struct fb *fb;

	fb = show_noise(self->kms, XRGB8888);
	client_set("attached=0");
	client_set("attached=1");
	screen_expect(fb);
}

TEST_F(polling, notices_an_unplug_in_the_middle_of_a_frame)
{
	struct fb *fb;

	fb = prepare_flight(self->kms);
	take_off(self->kms, fb);
	client_unplug();
	kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
	client_plug();
	screen_expect(fb);
}
