// SPDX-License-Identifier: GPL-2.0-only
/* Hibernation, the three ways out of it, and system suspend. */
#include "harness.h"

#define CONTROL		LINK_DIR "/power/control"
#define DELAY		LINK_DIR "/power/autosuspend_delay_ms"
#define QUIET_MS	500

MDDI_FIXTURE(runtime_pm, ANY_BOARD);

TEST_F(runtime_pm, control_keeps_the_link_awake)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	file_override(DELAY, "0");
	file_override(CONTROL, "on");
	wait_until(link_state_is("active"));
	flip_one_pixel(self->kms, fb);
	sleep_ms(200);
	EXPECT_TRUE(link_state_is("active"));

	file_write(CONTROL, "auto");
	screen_expect(fb);
}

TEST_F(runtime_pm, waits_for_the_delay)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	u64 start_ns = now_ns();

	file_override(DELAY, "400");
	flip_one_pixel(self->kms, fb);
	wait_until(link_state_is("active") || now_ns() - start_ns > 400 * NSEC_PER_MSEC);
	link_wait_asleep();
	EXPECT_GE(now_ns() - start_ns, 400 * NSEC_PER_MSEC);
}

MDDI_FIXTURE(hibernation, NEEDS_MODEL);

TEST_F(hibernation, of_an_idle_screen_is_silent)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const struct packet_log *log = fixture_log();
	const char *mark = fixture_mark();

	ASSERT_GT(log->count, 0);
	EXPECT_EQ(PACKET_SHUTDOWN, log->packets[log->count - 1].type);
	EXPECT_EQ(0, fixture_get("client-awake"));

	/* Looking at the link is no reason to wake it. */
	kms_connected(self->kms);
	link_get("forward_rate_kbps");
	link_counter("host_wakeups");
	sleep_ms(QUIET_MS);

	EXPECT_EQ(0, fixture_since(mark, "packets"));
	EXPECT_EQ(0, fixture_since(mark, "link-bits"));
	EXPECT_EQ(0, fixture_since(mark, "interrupts"));
	EXPECT_EQ(0, fixture_since(mark, "register-accesses"));
	screen_expect(fb);
}

TEST_F(hibernation, ends_for_the_host)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	u64 wakeups = link_counter("host_wakeups");
	const char *mark = fixture_mark();

	flip_one_pixel(self->kms, fb);
	screen_expect(fb);
	EXPECT_EQ(1, fixture_since(mark, "wakes"));
	EXPECT_EQ(1, fixture_since(mark, "wakes-host"));
	EXPECT_EQ(1, fixture_since(mark, "hibernations"));
	EXPECT_EQ(1, link_counter("host_wakeups") - wakeups);
}

TEST_F(hibernation, ends_for_the_client)
{
	u64 wakeups = link_counter("client_wakeups");
	const char *mark = fixture_mark();

	fixture("request");
	wait_until(fixture_since(mark, "hibernations"));
	link_wait_asleep();
	EXPECT_EQ(1, fixture_since(mark, "wakes"));
	EXPECT_EQ(1, fixture_since(mark, "wakes-client"));
	EXPECT_GE(fixture_since(mark, "reverse-70"), 1);
	EXPECT_EQ(1, link_counter("client_wakeups") - wakeups);
}

TEST_F(hibernation, ends_for_both_at_once)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	fixture("request-at-wake 0");
	flip_one_pixel(self->kms, fb);
	screen_expect(fb);
	EXPECT_EQ(1, fixture_since(mark, "wakes-both"));
	EXPECT_GE(fixture_since(mark, "reverse-70"), 1);
}

/* From within the shutdown to well into the driver's own way to sleep. */
TEST_F(hibernation, loses_no_request_made_as_it_begins)
{
	static const unsigned int delays_ns[] = { 0, 500, 5000, 50000, 500000, 2000000 };
	struct fb *fb = show_noise(self->kms, XRGB8888);

	for (size_t i = 0; i < ARRAY_SIZE(delays_ns); i++) {
		const char *mark = fixture_mark();
		const struct packet_log *log;
		unsigned int shutdown;

		fixture("log-clear");
		fixture("request-at-shutdown %u", delays_ns[i]);
		flip_one_pixel(self->kms, fb);
		wait_until(fixture_since(mark, "hibernations") >= 2);
		link_wait_asleep();

		log = fixture_log();
		shutdown = log_find(log, 0, PACKET_SHUTDOWN);
		EXPECT_EQ(1, fixture_since(mark, "wakes-client"));
		EXPECT_LT(log_find(log, shutdown, PACKET_STATUS), log->count)
			TH_LOG("no poll for a request %u ns after the shutdown", delays_ns[i]);
	}
	screen_expect(fb);
}

/* With no delay, flips and the client's packets keep running into shutdowns. */
TEST_F(hibernation, races_with_both_ends)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	u64 unknown = link_counter("reverse_unknown");
	const char *mark = fixture_mark();
	const unsigned int rounds = 40;

	file_override(DELAY, "0");
	fixture_defer("send-clear");
	for (unsigned int i = 0; i < rounds; i++) {
		struct drm_mode_rect clip = rect(i % self->kms->width, 0, 1, 1);

		fb_noise_rect(fb, clip);
		fixture("send %d 30 1", PACKET_RESERVED);
		if (i % 4 == 0)
			wait_until(!fixture_get("pending-bytes") && !fixture_get("state"));
		kms_flip(self->kms, fb, &clip, 1, KMS_ASYNC);
		usleep(random() % 3000);
	}
	wait_until(!fixture_get("pending-bytes"));
	screen_expect(fb);
	EXPECT_EQ(rounds, link_counter("reverse_unknown") - unknown);
	EXPECT_GE(fixture_since(mark, "hibernations"), rounds / 4);
}

MDDI_FIXTURE(suspend, NEEDS_PM_TEST);

TEST_F(suspend, from_hibernation)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	suspend_devices();
	screen_expect(fb);
	redraw(self->kms, fb);
}

TEST_F(suspend, from_an_active_link)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	file_override(CONTROL, "on");
	suspend_devices();
	wait_until(link_state_is("active"));
	file_write(CONTROL, "auto");
	screen_expect(fb);
}

MDDI_FIXTURE(suspend_client, NEEDS_MODEL | NEEDS_PM_TEST);

TEST_F(suspend_client, loses_power_and_gets_its_picture_back)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	suspend_devices();
	screen_expect(fb);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}

TEST_F(suspend_client, with_frames_in_flight)
{
	struct kms *kms = self->kms;
	struct fb *second = queue_two_frames(kms);

	suspend_devices();
	kms_wait_event(kms);
	screen_expect(second);
}

TEST_F(suspend_client, that_is_absent)
{
	show_noise(self->kms, XRGB8888);
	client_unplug();
	suspend_devices();
	EXPECT_FALSE(kms_connected(self->kms));
	client_plug();
	show_noise(self->kms, XRGB8888);
}
