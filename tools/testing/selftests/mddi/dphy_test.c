// SPDX-License-Identifier: GPL-2.0-only
/* The D-PHY's driver does what its device tree asks, for a client without an oscillator. */
#include "link_harness.h"

#define DEFAULT_COMMAND		0x9f
#define LOW_POWER_KBPS		10000
#define WAKE_UP_NS		NSEC_PER_MSEC

MDDI_FIXTURE(dphy, NEEDS_MODEL | NEEDS_ICOUNT | NEEDS_DPHY);

static u64 clocks_of(u64 commands)
{
	return commands ? 8 * commands + 3 : 0;
}

/* A client that needs more clocks must not be left behind for the next test. */
static void need_clocks(u64 clocks)
{
	fixture_defer("set dphy-clocks=%" PRIu64, fixture_get("dphy-clocks"));
	fixture("set dphy-clocks=%" PRIu64, clocks);
}

/* Sends a new picture, and returns once the lanes rest with no window behind it. */
static const char *send_update_alone(struct kms *kms, struct fb *fb)
{
	const char *mark = fixture_mark();

	fixture_defer("clear-faults");
	fixture("fault hold-reverse 1");
	fb_noise(fb);
	kms_flip(kms, fb, NULL, 0, DRM_MODE_ATOMIC_NONBLOCK);
	wait_until(fixture_since(mark, "pixels") >= kms->width * kms->height &&
		   fixture_get("dphy-resting"));
	return mark;
}

TEST_F(dphy, sends_the_fewest_commands_that_suffice)
{
	u32 clocks = board_number(BOARD_PHY("qemu,client-clocks"), 0);
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();
	u64 count;

	ASSERT_EQ(clocks, fixture_get("dphy-clocks"));
	redraw(self->kms, fb);
	count = fixture_get("dphy-last-count");
	EXPECT_EQ(clocks_of(count), fixture_get("dphy-last-clocks"));
	EXPECT_GE(clocks_of(count), clocks);
	if (count) {
		EXPECT_LT(clocks_of(count - 1), clocks);
		EXPECT_EQ(board_number(BOARD_PHY("qemu,clocking-command"), DEFAULT_COMMAND),
			  fixture_get("dphy-last-command"));
	}
	EXPECT_EQ(0, fixture_get("dphy-escape-errors"));
	expect_no_glitch(_metadata, self->kms, mark, 1);
}

TEST_F(dphy, the_commands_alone_put_an_update_on_the_screen)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark;

	need_clocks(fixture_get("dphy-last-clocks"));
	mark = send_update_alone(self->kms, fb);
	EXPECT_EQ(0, fixture_get("dphy-waiting"));
	screen_wait(fb);
	EXPECT_EQ(0, fixture_since(mark, "forward-65"));
	expect_no_glitch(_metadata, self->kms, mark, 1);
}

TEST_F(dphy, one_command_fewer_leaves_the_update_waiting_for_other_traffic)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark;
	u64 packets;

	/* The driver's commands are now one short, and its window goes unanswered. */
	may_complain();
	need_clocks(fixture_get("dphy-last-clocks") + 1);
	mark = send_update_alone(self->kms, fb);
	packets = fixture_get("packets");
	sleep_ms(2);
	ASSERT_EQ(packets, fixture_get("packets"));
	EXPECT_EQ(1, fixture_get("dphy-waiting"));
	EXPECT_LT(fixture_since(mark, "pixels-drawn"), fixture_since(mark, "pixels"));

	/* The window goes out, and no repaint can follow it. */
	fixture("fault hold-reverse 0");
	fixture("fault stall 1");
	screen_wait(fb);
	EXPECT_EQ(1, fixture_since(mark, "forward-65"));
	expect_no_glitch(_metadata, self->kms, mark, 1);
}

TEST_F(dphy, pixels_go_in_bursts_on_all_lanes_and_the_rest_at_low_power)
{
	u32 kbps = board_number("max-pair-rate-bps", 0) / 1000;
	u32 lanes = board_number("data-pairs", 1);
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();
	const struct packet_log *log;

	fixture("log-clear");
	redraw(self->kms, fb);
	EXPECT_EQ(lanes, fixture_get("lanes"));
	EXPECT_EQ(lanes, link_get("forward_pairs"));
	EXPECT_EQ(lanes * kbps, link_get("forward_rate_kbps"));
	EXPECT_GT(fixture_since(mark, "dphy-turnarounds"), 0);
	EXPECT_EQ(0, fixture_since(mark, "dphy-bursts-lost"));
	EXPECT_EQ(0, fixture_since(mark, "fillers"));

	log = fixture_log();
	ASSERT_LT(log_find(log, 0, PACKET_VIDEO), log->count);
	EXPECT_EQ(lanes * kbps, log->packets[log_find(log, 0, PACKET_VIDEO)].rate_kbps);
	for (const struct packet *p = log->packets; p < log->packets + log->count; p++)
		if (p->reverse || p->type == PACKET_ENCAPSULATION || p->type == PACKET_SHUTDOWN)
			EXPECT_EQ(LOW_POWER_KBPS, p->rate_kbps);
}

TEST_F(dphy, keeps_the_burst_timings_at_any_rate)
{
	static const u32 rates_kbps[] = { 80000, 81000, 133000, 333000, 466750, 499000 };
	struct fb *fb = show_noise(self->kms, XRGB8888);

	for (size_t i = 0; i < ARRAY_SIZE(rates_kbps); i++) {
		const char *mark = fixture_mark();

		link_override("max_pair_rate_kbps", rates_kbps[i]);
		redraw(self->kms, fb);
		EXPECT_LE(fixture_get("rate-kbps"), rates_kbps[i]);
		EXPECT_GE(fixture_get("rate-kbps"), rates_kbps[i] * 99 / 100);
		EXPECT_GT(fixture_since(mark, "dphy-bursts"), 0);
		EXPECT_EQ(0, fixture_since(mark, "crc-errors"));
	}
}

TEST_F(dphy, uses_low_power_data_below_its_slowest_burst)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark;

	link_override("max_pair_rate_kbps", 79000);
	link_wait_asleep();
	mark = fixture_mark();
	redraw(self->kms, fb);
	EXPECT_EQ(0, fixture_since(mark, "dphy-bursts"));
	/* Each lane's share is a whole number. */
	EXPECT_LT(labs((long)link_get("forward_rate_kbps") - LOW_POWER_KBPS), fixture_get("lanes"));
}

TEST_F(dphy, brings_a_client_up_at_low_power)
{
	const struct packet_log *log;
	unsigned int told;

	client_unplug();
	fixture("log-clear");
	client_plug();
	log = fixture_log();
	told = log_find(log, 0, PACKET_CAPABILITY);
	ASSERT_LT(told, log->count);
	for (unsigned int i = 0; i <= told; i++)
		EXPECT_LE(log->packets[i].rate_kbps, LOW_POWER_KBPS);
}

TEST_F(dphy, answers_the_wake_line)
{
	const struct packet_log *log;
	const char *mark;

	show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	fixture("log-clear");
	expect_delivery(_metadata, 3);
	ASSERT_EQ(1, fixture_since(mark, "wakes"));
	EXPECT_EQ(1, fixture_since(mark, "wakes-client"));
	log = fixture_log();
	EXPECT_GE(log->packets[0].time_ns - fixture_get("wake-ns"), WAKE_UP_NS);
}
