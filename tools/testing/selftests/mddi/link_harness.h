/* SPDX-License-Identifier: GPL-2.0-only */
/* What the tests of the link layer share beyond harness.h. */
#ifndef MDDI_SELFTESTS_LINK_HARNESS_H
#define MDDI_SELFTESTS_LINK_HARNESS_H

#include "lib/instruments.h"
#include "lib/wire.h"

#include "harness.h"

#define FLIGHT_MS	300

/* Returns when some of a new picture in @fb has been sent, and most has not. */
static inline void take_off(struct kms *kms, struct fb *fb)
{
	for (int i = 0; i < 8; i++) {
		const char *mark = fixture_mark();

		fb_noise(fb);
		kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
		wait_until(fixture_since(mark, "pixels"));
		if (fixture_since(mark, "pixels") < kms->width * kms->height / 2)
			return;
		screen_wait(fb);
	}
	fail("every frame was over before it was seen to start");
}

/* Shows a picture, and lowers the rate until the next takes about FLIGHT_MS. */
static inline struct fb *prepare_flight(struct kms *kms)
{
	struct fb *fb;
	u64 bits;

	client_need_room();
	fb = show_noise(kms, XRGB8888);
	bits = (u64)kms->width * kms->height * client_wire_bits(XRGB8888);
	link_slow_down(bits / FLIGHT_MS / link_get("forward_pairs"));
	return fb;
}

/* For defer(), in a test that changes what the host's driver only reads in its probe. */
static inline void probe_again(void *unused)
{
	link_probe_again();
	wait_until(link_is_up());
}

/* Since @mark the client has seen nothing wrong, and exactly @frames whole frames. */
static inline void expect_no_glitch(struct __test_metadata *_metadata, struct kms *kms,
				    const char *mark, u64 frames)
{
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(0, fixture_since(mark, "crc-errors"));
	EXPECT_EQ(0, fixture_since(mark, "sync-losses"));
	EXPECT_EQ(frames * kms->width * kms->height, fixture_since(mark, "pixels"));
	EXPECT_EQ(frames * kms->width * kms->height, fixture_since(mark, "pixels-drawn"));
}

/* Both ends and sysfs agree on the types. */
static inline void expect_pairs(struct __test_metadata *_metadata, u64 forward, u64 reverse)
{
	EXPECT_EQ(forward, link_get("forward_pairs"));
	EXPECT_EQ(forward, fixture_get("host-forward-pairs"));
	EXPECT_EQ(forward, fixture_get("client-forward-pairs"));
	EXPECT_EQ(reverse, link_get("reverse_pairs"));
	EXPECT_EQ(reverse, fixture_get("host-reverse-pairs"));
	EXPECT_EQ(reverse, fixture_get("client-reverse-pairs"));
}

/* Has the client send packets that no driver knows, all of which must arrive. */
static inline void expect_delivery(struct __test_metadata *_metadata, unsigned int count)
{
	const char *counters = debugfs_text("counters");

	fixture_defer("send-clear");
	fixture("send %d 100 %u", PACKET_RESERVED, count);
	wait_until(!fixture_get("pending-bytes"));
	link_wait_asleep();
	EXPECT_EQ(count, counter_since(counters, "reverse_unknown"));
	EXPECT_EQ(0, counter_since(counters, "reverse_crc_errors"));
}

#endif
