// SPDX-License-Identifier: GPL-2.0-only
/*
 * C-PHY: where the driver's calibration settles, and how it follows drift.
 *
 * The tests hold for every method and divisor that the device tree can name.
 */
#include "link_harness.h"

#define BOARD_MBPS	810
#define TOP_MBPS	4000
#define DELAYS		256
/* A divisor with this many working delays leaves margin by any measure. */
#define AMPLE_DELAYS	12

MDDI_FIXTURE(cphy, NEEDS_MODEL);

struct range {
	int first;
	int count;
};

static unsigned int forced_divisor(void)
{
	return board_number(BOARD_PHY("qemu,recovery-divisor"), 0);
}

static bool method_is(const char *name)
{
	return !strcmp(board_text(BOARD_PHY("qemu,calibration"), "symbols"), name);
}

/* The delays with which the host's receiver works now, by the formulas of cphy.rst. */
static struct range working_range(unsigned int divisor)
{
	u64 symbol_ps = 16 * NSEC_PER_SEC / 7 / fixture_get("rate-kbps");
	u64 percent = fixture_get("cphy-host-delay-percent");
	u64 skew_ps = fixture_get("cphy-skew-ps");
	struct range range = {};

	for (int delay = DELAYS - 1; delay >= 0; delay--) {
		u64 loop_ps = (700 + 50 * delay) * percent / 100;

		if ((divisor - 1) * symbol_ps + skew_ps < loop_ps &&
		    loop_ps + skew_ps / 2 < divisor * symbol_ps) {
			range.first = delay;
			range.count++;
		}
	}
	return range;
}

static void expect_calibrated(struct __test_metadata *_metadata, unsigned int rate_mbps)
{
	unsigned int divisor = fixture_get("cphy-host-divisor");
	int delay = fixture_get("cphy-host-delay");
	struct range range = working_range(divisor);
	int last = range.first + range.count - 1;
	int aim = method_is("step-back") ? last - range.count / 4 : (range.first + last) / 2;
	/* The ratio is right a little beyond both ends of the range. */
	int slack = 1 + fixture_get("cphy-skew-ps") / 2 / fixture_get("cphy-host-delay-percent");

	TH_LOG("%u Mbit/s: divisor %u, delay %d of %d to %d", rate_mbps, divisor, delay,
	       range.first, last);
	EXPECT_EQ(rate_mbps * 1000, link_pair_rate_kbps());
	EXPECT_GE(delay, max(range.first, aim - slack));
	EXPECT_LE(delay, min(last, aim + slack));

	if (forced_divisor()) {
		EXPECT_EQ(forced_divisor(), divisor);
		return;
	}
	for (unsigned int lower = 1; lower < divisor; lower++)
		EXPECT_LT(working_range(lower).count, AMPLE_DELAYS);
}

/* A frame goes out and packets come back, with no error and no need for training. */
static void expect_clean_link(struct __test_metadata *_metadata, struct kms *kms, struct fb *fb)
{
	const char *mark = fixture_mark();

	redraw(kms, fb);
	expect_no_glitch(_metadata, kms, mark, 1);
	expect_delivery(_metadata, 3);
	EXPECT_EQ(0, fixture_since(mark, "damaged-packets"));
	EXPECT_EQ(0, fixture_since(mark, "cphy-reverse-trainings"));
}

static struct fb *start_at(struct __test_metadata *_metadata, struct kms *kms,
			   unsigned int rate_mbps)
{
	struct fb *fb;

	client_replace("max-rate-mbps=%u", rate_mbps);
	wait_until(kms_connected(kms));
	fb = show_noise(kms, XRGB8888);
	expect_calibrated(_metadata, rate_mbps);
	return fb;
}

TEST_F(cphy, settles_inside_the_working_range)
{
	expect_clean_link(_metadata, self->kms, start_at(_metadata, self->kms, BOARD_MBPS));
}

TEST_F(cphy, counts_against_the_reference_that_the_board_names)
{
	const char *mark = fixture_mark();

	start_at(_metadata, self->kms, BOARD_MBPS);
	EXPECT_GT(fixture_since(mark, "cphy-forward-trainings"), 0);
	EXPECT_GT(fixture_since(mark, "cphy-reverse-trainings"), 0);
	EXPECT_EQ(method_is("oscillator"), fixture_get("cphy-oscillator"));
}

TEST_F(cphy, stays_clear_of_the_doubled_clock)
{
	client_set("cphy-skew-ps=1010");
	expect_clean_link(_metadata, self->kms, start_at(_metadata, self->kms, BOARD_MBPS));
	EXPECT_GT(working_range(1).first, 0);
}

TEST_F(cphy, divides_where_full_rate_cannot_work)
{
	expect_clean_link(_metadata, self->kms, start_at(_metadata, self->kms, TOP_MBPS));
	EXPECT_EQ(0, working_range(1).count);
	EXPECT_GT(fixture_get("cphy-host-divisor"), 1);
	EXPECT_GT(fixture_get("cphy-client-divisor"), 1);
}

TEST_F(cphy, calibrates_for_each_new_rate)
{
	struct fb *fb = start_at(_metadata, self->kms, TOP_MBPS);

	link_override("max_pair_rate_kbps", 1600000);
	expect_calibrated(_metadata, 1600);
	expect_clean_link(_metadata, self->kms, fb);
}

static void follow_drift(struct __test_metadata *_metadata, struct kms *kms, const char *end)
{
	/* At the top rate, twice the shortest loop is too long for a divisor of 2. */
	static const unsigned int percents[] = { 50, 100, 200, 100 };
	unsigned int steps = forced_divisor() == 2 ? 2 : ARRAY_SIZE(percents);
	struct fb *fb = start_at(_metadata, kms, TOP_MBPS);

	for (unsigned int i = 0; i < steps; i++) {
		const char *mark = fixture_mark();

		client_set("cphy-%s-delay-percent=%u", end, percents[i]);
		redraw(kms, fb);
		EXPECT_GT(fixture_since(mark, "damaged-packets"), 0);
		EXPECT_GT(fixture_since(mark, "cphy-forward-trainings"), 0);
		EXPECT_GT(fixture_since(mark, "cphy-reverse-trainings"), 0);
		EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
		expect_calibrated(_metadata, TOP_MBPS);
		expect_clean_link(_metadata, kms, fb);
	}
}

TEST_F(cphy, follows_drift_in_the_host)
{
	follow_drift(_metadata, self->kms, "host");
}

TEST_F(cphy, follows_drift_in_the_client)
{
	follow_drift(_metadata, self->kms, "client");
}

TEST_F(cphy, slows_down_when_the_skew_closes_the_eye)
{
	may_complain();
	client_replace("max-rate-mbps=%u cphy-skew-ps=450", TOP_MBPS);
	wait_until(kms_connected(self->kms));
	show_noise(self->kms, XRGB8888);
	EXPECT_LT(link_pair_rate_kbps(), TOP_MBPS * 1000);
	EXPECT_GT(link_pair_rate_kbps(), TOP_MBPS * 1000 / 2);
}
