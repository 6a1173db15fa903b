// SPDX-License-Identifier: GPL-2.0-only
/* The embedded clock: a client that is only described, changes of rate, and lost locks. */
#include "harness.h"

/* 0 unless the sender trains after a fixed time. */
static u64 fixed_wait_ns(void)
{
	return board_number(BOARD_PHY("qemu,notice-us"), 0) * NSEC_PER_USEC;
}

/* A wake-up trains the client too, so these tests keep the link from sleeping. */
static struct fb *show_awake(struct kms *kms)
{
	struct fb *fb = show_noise(kms, XRGB8888);

	link_keep_awake(true);
	wait_until(link_state_is("active") && fixture_get("client-sync"));
	return fb;
}

static void redraw_awake(struct kms *kms, struct fb *fb)
{
	fb_noise(fb);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	screen_wait(fb);
}

static void set_refresh(struct kms *kms, struct fb *fb, unsigned int percent)
{
	kms_connected(kms);
	kms->mode.clock = kms->mode.clock * percent / 100;
	fb_noise(fb);
	kms_modeset(kms, fb);
}

static bool rate_suits_mode(struct kms *kms)
{
	u64 bits = (u64)kms->width * kms->height * client_wire_bits(XRGB8888);
	u64 need_kbps = bits * NSEC_PER_MSEC / kms_refresh_ns(kms);
	u64 rate_kbps = link_get("forward_rate_kbps");

	return rate_kbps * 1000 >= need_kbps * 1019 && rate_kbps * 100 <= need_kbps * 104;
}

static void expect_one_rate(struct __test_metadata *_metadata)
{
	u64 rate_kbps = fixture_get("serdes-client-kbps");

	EXPECT_LE(llabs((s64)(link_get("forward_rate_kbps") - rate_kbps)), 1);
	EXPECT_LE(llabs((s64)(fixture_get("rate-kbps") - rate_kbps)), 1);
}

MDDI_FIXTURE(client, NEEDS_MODEL | NEEDS_DESCRIBED_CLIENT);

TEST_F(client, comes_from_the_device_tree)
{
	u32 bits = board_number("client-bits-per-color", 8);
	u32 width = board_number("client-width", 0);
	struct kms *kms = self->kms;

	show_noise(kms, XRGB8888);
	EXPECT_EQ(bits * 0x111, fixture_get("pixel-format") & 0xfff);

	/* Nothing can tell the driver that this is another one. */
	client_unplug();
	fixture_defer("set frame-rate=%" PRIu64, fixture_get("frame-rate"));
	fixture("set frame-rate=99");
	client_plug();
	wait_until(kms_connected(kms));
	EXPECT_EQ(width, kms->width);
	EXPECT_EQ(board_number("client-height", 0), kms->height);
	EXPECT_EQ(board_number("client-frame-rate-hz", 60), kms->mode.vrefresh);
	EXPECT_EQ(width, link_get("client_width"));
	EXPECT_EQ(0, link_get("reverse_pairs"));
	EXPECT_EQ(0, fixture_get("forward-65"));
}

MDDI_FIXTURE(rate, NEEDS_MODEL | NEEDS_DESCRIBED_CLIENT);

TEST_F(rate, follows_the_mode_in_band)
{
	static const unsigned int percents[] = { 80, 100 };
	struct kms *kms = self->kms;
	struct fb *fb = show_awake(kms);

	EXPECT_TRUE(rate_suits_mode(kms));
	for (size_t i = 0; i < ARRAY_SIZE(percents); i++) {
		const char *mark = fixture_mark(), *end;
		u64 hold, request, train, trained, data;

		set_refresh(kms, fb, percents[i]);
		wait_until(rate_suits_mode(kms));
		redraw_awake(kms, fb);
		expect_one_rate(_metadata);

		end = fixture_mark();
		hold = text_value(end, "serdes-hold-ns");
		request = text_value(end, "serdes-request-ns");
		train = text_value(end, "serdes-train-ns");
		trained = text_value(end, "serdes-trained-ns");
		data = text_value(end, "serdes-data-ns");
		EXPECT_LE(text_value(mark, "time-ns"), hold);
		EXPECT_LT(hold, request);
		EXPECT_LE(request, train);
		EXPECT_LT(train, trained);
		EXPECT_LE(trained, data);
		EXPECT_LT(data, text_value(end, "last-pixel-ns"));
		EXPECT_GE(train - hold, fixed_wait_ns());

		EXPECT_EQ(1, fixture_since(mark, "serdes-notices"));
		EXPECT_EQ(1, fixture_since(mark, "serdes-trainings"));
		EXPECT_EQ(board_has(BOARD_PHY("qemu,notice-by-unlock")),
			  fixture_since(mark, "serdes-pll-holds"));
		EXPECT_EQ(0, fixture_since(mark, "serdes-errors"));
		EXPECT_EQ(0, fixture_since(mark, "serdes-lost-packets"));
		EXPECT_EQ(0, fixture_since(mark, "wakes"));
	}
}

TEST_F(rate, follows_a_mode_that_is_set_in_hibernation)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);
	const char *mark = fixture_mark();

	set_refresh(kms, fb, 80);
	wait_until(rate_suits_mode(kms));
	screen_expect(fb);
	expect_one_rate(_metadata);
	EXPECT_EQ(0, fixture_since(mark, "serdes-lost-packets"));
}

/* A fixed wait that is too short takes the last "trained" for the next. */
TEST_F(rate, changes_for_a_slow_client)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_awake(kms);
	const char *mark = fixture_mark();

	client_set("serdes-react-ns=%" PRIu64, (u64)(fixed_wait_ns() + 3 * NSEC_PER_MSEC));
	set_refresh(kms, fb, 80);
	wait_until(rate_suits_mode(kms));
	redraw_awake(kms, fb);
	expect_one_rate(_metadata);
	EXPECT_EQ(fixed_wait_ns() > 0, fixture_since(mark, "serdes-unasked"));
	if (!fixed_wait_ns())
		EXPECT_EQ(0, fixture_since(mark, "serdes-lost-packets"));
}

TEST_F(rate, comes_back_if_the_client_never_locks)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_awake(kms);
	u64 old_kbps;
	const char *mark;
	int kmsg;

	set_refresh(kms, fb, 80);
	wait_until(rate_suits_mode(kms));
	screen_wait(fb);
	old_kbps = link_get("forward_rate_kbps");

	may_complain();
	kmsg = kmsg_open();
	defer_close(kmsg);
	client_set("serdes-stuck=on");
	mark = fixture_mark();
	set_refresh(kms, fb, 100);
	wait_until(kmsg_count(kmsg, LOG_WARNING, true));
	redraw_awake(kms, fb);
	wait_until(link_get("forward_rate_kbps") == old_kbps);
	EXPECT_LE(llabs((s64)(fixture_get("serdes-client-kbps") - old_kbps)), 1);
	EXPECT_GE(fixture_since(mark, "serdes-trainings"), 1);
	EXPECT_EQ(0, fixture_since(mark, "serdes-lost-packets"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));

	client_set("serdes-stuck=off");
	wait_until(rate_suits_mode(kms));
	redraw_awake(kms, fb);
}

MDDI_FIXTURE(retraining, NEEDS_MODEL | NEEDS_DESCRIBED_CLIENT);

FIXTURE_VARIANT(retraining) { const char *command; };
FIXTURE_VARIANT_ADD(retraining, client_lock) { "fault cdr-unlock 1" };
FIXTURE_VARIANT_ADD(retraining, sender_lock) { "fault pll-unlock 1" };
FIXTURE_VARIANT_ADD(retraining, client_reset) { "client-reset" };
FIXTURE_VARIANT_ADD(retraining, damaged_pixels) { "damage forward 1 40" };
FIXTURE_VARIANT_ADD(retraining, damaged_length) { "damage forward 1 1" };

/* Only a repaint of the whole screen can remove the paint. */
TEST_F(retraining, is_followed_by_a_repaint)
{
	struct drm_mode_rect clip = rect(0, 0, 8, 8);
	struct kms *kms = self->kms;
	struct fb *fb = show_awake(kms);
	u64 rate_kbps = link_get("forward_rate_kbps");
	const char *mark = fixture_mark();

	fixture_defer("clear-faults");
	fixture("paint 0xff00ff");
	fixture("%s", variant->command);
	fb_noise_rect(fb, clip);
	kms_flip(kms, fb, &clip, 1, KMS_ASYNC);
	screen_wait(fb);
	EXPECT_EQ(1, fixture_since(mark, "serdes-trainings"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(rate_kbps, link_get("forward_rate_kbps"));

	link_keep_awake(false);
	screen_expect(fb);
}
