// SPDX-License-Identifier: GPL-2.0-only
/* The serializer that the controller reports decides the top rate, and adds to the round trip. */
#include "link_harness.h"

#define CLIENT_PULSE_PS		1000
/* The PLL's steps are finer than this part of a rate. */
#define PLL_STEPS		200

/* Nobody may use the link between the change and the driver's reading of it. */
static struct kms *fit_serializer(struct kms *kms, unsigned int design)
{
	kms_close(kms);
	defer(probe_again, NULL);
	client_unplug();
	client_set("serializer=%u", design);
	link_probe_again();
	client_plug();
	return kms_open();
}

static u64 top_rate_kbps(void)
{
	u64 bit_ps = board_number("link-skew-ps", 0) + fixture_get("serializer-skew-ps") +
		     CLIENT_PULSE_PS;
	u64 ceiling_kbps = min_t(u64, board_number("max-pair-rate-bps", UINT32_MAX) / 1000,
				 fixture_get("max-rate-mbps") * 1000);

	return min_t(u64, ceiling_kbps, NSEC_PER_SEC / bit_ps);
}

MDDI_FIXTURE(serializer, NEEDS_MODEL);

FIXTURE_VARIANT(serializer) { unsigned int design, latency_clocks; };
FIXTURE_VARIANT_ADD(serializer, gray_code) { 0, 0 };
FIXTURE_VARIANT_ADD(serializer, xor) { 1, 1 };
FIXTURE_VARIANT_ADD(serializer, multiplexer) { 2, 2 };

TEST_F(serializer, sets_the_rate_and_the_round_trip)
{
	struct kms *kms = fit_serializer(self->kms, variant->design);
	struct fb *fb = show_noise(kms, XRGB8888);
	u64 rate_kbps = fixture_get("rate-kbps"), top_kbps = top_rate_kbps();
	const char *mark = fixture_mark();

	TH_LOG("%" PRIu64 " kbit/s, %" PRIu64 " clocks", rate_kbps, link_get("round_trip_clocks"));
	EXPECT_LE(rate_kbps, top_kbps);
	EXPECT_GE(rate_kbps, top_kbps - top_kbps / PLL_STEPS);
	EXPECT_EQ(0, link_counter("slowdowns"));
	EXPECT_EQ(cable_trip_clocks() + variant->latency_clocks, link_get("round_trip_clocks"));

	redraw(kms, fb);
	expect_no_glitch(_metadata, kms, mark, 1);
	expect_delivery(_metadata, 3);
}
