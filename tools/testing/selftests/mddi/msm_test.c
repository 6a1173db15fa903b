// SPDX-License-Identifier: GPL-2.0-only
/* Qualcomm's MSM host core: its reverse ring, its quirks and its versions. */
#include "lib/binding.h"

#include "link_harness.h"

/* Enough status packets to go round any ring a few times */
#define MOST_FRAMES	2000

MDDI_FIXTURE(msm, NEEDS_MODEL | NEEDS_MSM);

TEST_F(msm, measures_again_when_the_first_round_trip_fails)
{
	const struct packet_log *log;
	const char *mark;
	unsigned int second;

	client_unplug();
	client_set("bridge-needs-rtd=on");
	mark = fixture_mark();
	fixture("log-clear");
	client_plug();
	log = fixture_log();
	show_noise(self->kms, XRGB8888);

	second = log_find(log, log_find(log, 0, PACKET_ROUND_TRIP) + 1, PACKET_ROUND_TRIP);
	EXPECT_LT(second, log_find(log, 0, PACKET_ENCAPSULATION));
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}

TEST_F(msm, reads_a_packet_that_wraps_in_the_ring)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *counters = debugfs_text("counters");
	const char *mark = fixture_mark();
	unsigned int frames;

	for (frames = 0; fixture_since(mark, "msm-split-packets") < 2; frames++) {
		ASSERT_LT(frames, MOST_FRAMES);
		flip_one_pixel(self->kms, fb);
	}
	screen_expect(fb);
	/* A status that was misread would have cost a repair. */
	EXPECT_EQ(frames, fixture_since(mark, "pixels"));
	EXPECT_EQ(0, fixture_since(mark, "msm-overflows"));
	EXPECT_EQ(0, counter_since(counters, "reverse_crc_errors"));
	EXPECT_EQ(0, counter_since(counters, "reverse_unknown"));
}

TEST_F(msm, takes_an_interrupt_without_a_packet)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	/* On a slow link the handler runs long before the window ends. */
	link_slow_down(7680);
	set_fault("empty-irq", ENDLESS);
	redraw(self->kms, fb);
	EXPECT_GT(fixture_since(mark, "struck-empty-irq"), 0);
	expect_no_glitch(_metadata, self->kms, mark, 1);
}

TEST_F(msm, takes_a_window_without_a_packet)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	fixture_defer("clear-faults");
	fixture("raw 0000");
	redraw(self->kms, fb);
	EXPECT_EQ(0, fixture_get("raw-windows"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

/* The harness fails a test in which a register was touched without the clock. */
TEST_F(msm, is_left_alone_without_its_clock)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	/* A change of rate gates the clock, and so does system sleep. */
	link_slow_down(30720);
	redraw(self->kms, fb);
	file_override(HOST_DIR "/power/wakeup", "disabled");
	suspend_to_idle(1);
	screen_expect(fb);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
	redraw(self->kms, fb);

	kms_close(self->kms);
	unbind_device(HOST_DIR);
	EXPECT_EQ(0, fixture_get("clock"));
	EXPECT_EQ(0, fixture_get("msm-pads"));
	mark = fixture_mark();
	client_set("attached=0");
	client_set("attached=1");
	sleep_ms(100);
	EXPECT_EQ(0, fixture_since(mark, "register-accesses"));
	rebind(NULL);
	show_noise(kms_open(), XRGB8888);
}

TEST_F(msm, repeats_a_frame_after_an_underrun)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	may_complain();
	set_fault("underrun", 1);
	redraw(self->kms, fb);
	EXPECT_EQ(1, fixture_since(mark, "struck-underrun"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(0, fixture_since(mark, "resets"));
}

TEST_F(msm, gets_out_of_both_states_at_once)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	set_fault("both-states", 1);
	redraw(self->kms, fb);
	EXPECT_EQ(1, fixture_since(mark, "struck-both-states"));
	redraw(self->kms, fb);
	expect_no_glitch(_metadata, self->kms, mark, 2);
	EXPECT_EQ(0, fixture_since(mark, "resets"));
}

/* A row that changes after its frame has started still arrives, unless it was copied. */
TEST_F(msm, sends_rgb565_straight_from_the_framebuffer)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise_slowly(kms, RGB565, 400);
	const char *mark;
	unsigned int row;

	link_wait_asleep();
	mark = fixture_mark();
	take_off(kms, fb);

	/* The core has yet to read this row, but a driver that copies would already have. */
	row = fixture_since(mark, "pixels") / kms->width % kms->height + 24;
	fb_noise_rect(fb, rect(0, row, kms->width, 1));
	link_wait_asleep();
	screen_expect(fb);
	EXPECT_EQ(0x5565, fixture_get("pixel-format"));
}

MDDI_FIXTURE(core, NEEDS_MODEL | NEEDS_MSM);

FIXTURE_VARIANT(core) { unsigned int version; };
FIXTURE_VARIANT_ADD(core, 0x07) { 0x07 };
FIXTURE_VARIANT_ADD(core, 0x09) { 0x09 };
FIXTURE_VARIANT_ADD(core, 0x18) { 0x18 };
FIXTURE_VARIANT_ADD(core, 0x28) { 0x28 };
FIXTURE_VARIANT_ADD(core, 0x30) { 0x30 };

TEST_F(core, works_through_hibernation_and_a_replug)
{
	const char *mark;
	struct kms *kms;
	struct fb *fb;

	kms_close(self->kms);
	defer(probe_again, NULL);
	fixture_defer("set core-version=%" PRIu64, fixture_get("core-version"));
	unbind_device(HOST_DIR);
	fixture("set core-version=%u", variant->version);
	mark = fixture_mark();
	rebind(NULL);

	kms = kms_open();
	fb = show_noise(kms, XRGB8888);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
	mark = fixture_mark();
	redraw(kms, fb);
	expect_no_glitch(_metadata, kms, mark, 1);

	client_unplug();
	client_plug();
	screen_expect(fb);
	EXPECT_EQ(0, fixture_since(mark, "msm-overflows"));
}
