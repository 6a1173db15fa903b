// SPDX-License-Identifier: GPL-2.0-only
/* Fields and alternate pixels, on links that are too slow for whole frames. */
#include "lib/colour.h"
#include "lib/wire.h"

#include "harness.h"

#define VIDEO_ATTRIBUTES	(PACKET_FIELDS + 2)
#define VIDEO_V1_ATTRIBUTES	8
#define ALTERNATE_ROWS		0x04
#define ALTERNATE_COLUMNS	0x08

#define FLIPS			24

static void use_fields(struct kms *kms)
{
	wait_until(kms_connected(kms));
	if (!kms_try_mode(kms, DRM_MODE_FLAG_INTERLACE, 60))
		fail("there is no interlaced mode");
}

/* Some PHYs and clocks have no rate near the client's limit. */
static void need_client_rate(void)
{
	if (link_get("forward_rate_kbps") < 900 * fixture_get("max-rate-mbps"))
		link_lacks("slow-rates");
}

MDDI_FIXTURE(fast_link, NEEDS_MODEL);

TEST_F(fast_link, has_no_interlaced_mode)
{
	client_replace("width=160 height=120 frame-rate=60 max-rate-mbps=40");
	need_client_rate();
	wait_until(kms_connected(self->kms));
	EXPECT_TRUE(kms_try_mode(self->kms, 0, 60));
	EXPECT_FALSE(kms_try_mode(self->kms, DRM_MODE_FLAG_INTERLACE, 60));
}

MDDI_FIXTURE(slow_link, NEEDS_MODEL | NEEDS_ICOUNT);

/* Whole frames of 160x120 need 28 Mbit/s. */
FIXTURE_VARIANT(slow_link) {
	unsigned int rate_mbps;
	unsigned int parts;
	u8 attributes;
	/* What one part takes */
	unsigned int refreshes;
};

FIXTURE_VARIANT_ADD(slow_link, fields) { 20, 2, ALTERNATE_ROWS, 1 };
FIXTURE_VARIANT_ADD(slow_link, quarters) { 5, 4, ALTERNATE_ROWS | ALTERNATE_COLUMNS, 2 };

static struct fb *start(struct kms *kms, unsigned int rate_mbps, const char *settings)
{
	struct fb *fb;

	client_replace("frame-rate=60 max-rate-mbps=%u %s", rate_mbps, settings);
	use_fields(kms);
	fb = kms_fb(kms, XRGB8888);
	kms_modeset(kms, fb);
	return fb;
}

TEST_F(slow_link, still_picture_is_whole)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, variant->rate_mbps, "width=161 height=119");
	unsigned int at = fixture_get("protocol") ? VIDEO_V1_ATTRIBUTES : VIDEO_ATTRIBUTES;
	unsigned int video = fixture_get("protocol") ? PACKET_VIDEO_V1 : PACKET_VIDEO;
	const struct packet_log *log;
	const char *mark;

	screen_expect(fb);
	mark = fixture_mark();
	fixture("log-clear");
	redraw(kms, fb);
	EXPECT_EQ(kms->width * kms->height, fixture_since(mark, "pixels"));

	log = fixture_log();
	EXPECT_LT(log_find(log, 0, video), log->count);
	for (unsigned int i = 0; (i = log_find(log, i, video)) < log->count; i++)
		EXPECT_EQ(variant->attributes, log->packets[i].bytes[at] &
			  (ALTERNATE_ROWS | ALTERNATE_COLUMNS));
}

TEST_F(slow_link, damage_of_every_parity)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, variant->rate_mbps, "width=161 height=119");

	screen_expect(fb);
	for (int i = 0; i < 16; i++) {
		struct drm_mode_rect clip = rect(kms->width - 4 + i % 2,
						 kms->height - 4 + i / 2 % 2,
						 i & 4 ? 3 : 1, i & 8 ? 3 : 1);
		u64 pixels = fixture_get("pixels");

		fb_noise_rect(fb, clip);
		kms_flip(kms, fb, &clip, 1, KMS_ASYNC);
		screen_expect(fb);
		EXPECT_EQ(rect_pixels(clip), fixture_get("pixels") - pixels);
	}
}

TEST_F(slow_link, each_flip_sends_one_part)
{
	struct kms *kms = self->kms;
	struct fb *fbs[] = { start(kms, variant->rate_mbps, "width=160 height=120"),
			     kms_fb(kms, XRGB8888) };
	u64 part = kms->width * kms->height / variant->parts, pixels, start_ns;

	screen_expect(fbs[0]);
	need_client_rate();
	kms_flip(kms, fbs[1], NULL, 0, KMS_ASYNC);
	pixels = fixture_get("pixels");
	start_ns = now_ns();
	for (int i = 0; i < FLIPS; i++)
		kms_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC);
	EXPECT_LE(now_ns() - start_ns, (FLIPS * variant->refreshes + 1) * NSEC_PER_SEC / 60);
	pixels = fixture_get("pixels") - pixels;
	EXPECT_GE(pixels, (FLIPS - 1) * part);
	EXPECT_LE(pixels, (FLIPS + 1) * part);
	screen_expect(fbs[(FLIPS - 1) % 2]);
}

TEST_F(slow_link, damaged_part_is_repaired)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, variant->rate_mbps, "width=161 height=119");
	const char *mark;

	screen_expect(fb);
	mark = fixture_mark();
	fixture_defer("clear-faults");
	fixture("damage forward %d 100 2", PACKET_VIDEO);
	redraw(kms, fb);
	EXPECT_EQ(2, fixture_since(mark, "damaged-packets"));
}

/* The pairs of YCrCb cannot be split by columns. */
TEST_F(slow_link, pairs_stay_whole)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, variant->rate_mbps * 2 / 3,
			      "width=161 height=119 red-bits=0 green-bits=0 blue-bits=0 y-bits=8 cr-bits=8 cb-bits=8");

	eye_expect("left", colour_convert(kms, fb, NULL, WIRE_YCRCB(0x888)));
}
