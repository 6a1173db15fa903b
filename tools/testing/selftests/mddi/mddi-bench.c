// SPDX-License-Identifier: GPL-2.0-only
/*
 * Measures the driver by the model's counters, in link time. That is only
 * independent of the host's speed when QEMU runs with -icount.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "lib/client.h"
#include "lib/fbdev.h"
#include "lib/fixture.h"
#include "lib/kms.h"
#include "lib/link.h"

#define STREAM_FRAMES		40
#define SQUARE_SIDE		16
#define IDLE_MS			2000
#define MAX_PIXEL_BYTES		65513
#define MAX_PIXEL_COUNT		65535

enum bound { AT_LEAST, AT_MOST };

static unsigned int misses;

/* Prints a row. @limit is the best that the protocol allows. */
static void report(const char *name, int decimals, double measured, enum bound bound,
		   double target, double limit)
{
	bool met = bound == AT_LEAST ? measured >= target : measured <= target;

	printf("%-42s %9.*f  %s %7.*f %9.*f  %s\n", name, decimals, measured,
	       bound == AT_LEAST ? ">=" : "<=", decimals, target, decimals, limit,
	       met ? "ok" : "MISS");
	misses += !met;
}

static struct fb *start(struct kms *kms)
{
	struct fb *fb = kms_start(kms, DRM_FORMAT_XRGB8888);

	screen_expect(fb);
	return fb;
}

static void bench_stream(struct kms *kms)
{
	double pixel_bits = client_wire_bits(DRM_FORMAT_XRGB8888);
	double packet_pixels = min_t(u32, 8 * MAX_PIXEL_BYTES / (u32)pixel_bits, MAX_PIXEL_COUNT);
	double limit = 1 / (1 + 8 * VIDEO_OVERHEAD_BYTES / (packet_pixels * pixel_bits));
	double link_bps = 1e3 * link_get("forward_rate_kbps");
	double frame_bits = pixel_bits * kms->width * kms->height;
	double link_fps = link_bps / frame_bits, seconds, sent_bits;
	const char *before, *after;
	struct fb *fbs[2];

	/* The refresh must not be what holds the frames back. */
	if (link_fps > 0.9 * kms->mode.vrefresh)
		client_replace("frame-rate=255");
	if (link_fps > 0.9 * 255)
		fail("the client is too small to keep this link busy");
	fbs[0] = start(kms);
	fbs[1] = kms_fb(kms, DRM_FORMAT_XRGB8888);

	kms_flip(kms, fbs[1], NULL, 0, KMS_ASYNC);
	before = fixture_mark();
	for (int i = 0; i < STREAM_FRAMES; i++)
		kms_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC);
	after = fixture_mark();
	screen_expect(fbs[(STREAM_FRAMES - 1) % 2]);

	seconds = fixture_between(before, after, "accounted-ns") / 1e9;
	sent_bits = fixture_between(before, after, "pixel-bits");
	report("Full-frame flips: pixels, % of link bits", 2,
	       100 * sent_bits / (link_bps * seconds), AT_LEAST, 99, 100 * limit);
	report("Full-frame flips: frames/s", 2, STREAM_FRAMES / seconds,
	       AT_LEAST, 0.99 * link_fps, limit * link_fps);
}

static void bench_damage(struct kms *kms)
{
	struct fb *fb = start(kms);
	struct drm_mode_rect clips[] = {
		rect(0, 0, SQUARE_SIDE, SQUARE_SIDE),
		rect(kms->width - SQUARE_SIDE, kms->height - SQUARE_SIDE, SQUARE_SIDE, SQUARE_SIDE),
	};
	u32 square_bytes = rect_pixels(clips[0]) * client_wire_bits(fb->format) / 8;
	u32 least_bytes = 2 * (square_bytes + VIDEO_OVERHEAD_BYTES);
	const char *mark = fixture_mark();

	fb_noise_rect(fb, clips[0]);
	fb_noise_rect(fb, clips[1]);
	kms_flip(kms, fb, clips, ARRAY_SIZE(clips), KMS_ASYNC);
	screen_expect(fb);
	report("Two 16x16 squares: bytes of video packets", 0,
	       fixture_since(mark, "video-bytes"), AT_MOST,
	       least_bytes * 105 / 100, least_bytes);
}

static void bench_idle(struct kms *kms)
{
	const char *mark;

	start(kms);
	mark = fixture_mark();
	sleep_ms(IDLE_MS);
	report("Idle screen: packets", 0,
	       fixture_since(mark, "packets") + fixture_since(mark, "fillers"),
	       AT_MOST, 0, 0);
	report("Idle screen: interrupts", 0, fixture_since(mark, "interrupts"),
	       AT_MOST, 0, 0);
}

static void (*const benchmarks[])(struct kms *kms) = {
	bench_stream,
	bench_damage,
	bench_idle,
};

int main(int argc, char **argv)
{
	if (argc > 1) {
		puts("Usage: mddi-bench");
		puts("Prints the driver's figures, and fails if one misses its target.");
		return strcmp(argv[1], "--help") ? 2 : 0;
	}

	wait_until(link_is_up());
	printf("%" PRIu64 "x%" PRIu64 " client, %u bits a pixel, %g Mbit/s\n\n",
	       link_get("client_width"), link_get("client_height"),
	       client_wire_bits(DRM_FORMAT_XRGB8888), link_get("forward_rate_kbps") / 1e3);
	printf("%-42s %9s  %10s %9s\n", "Figure", "Measured", "Target", "Limit");

	for (size_t i = 0; i < ARRAY_SIZE(benchmarks); i++) {
		struct kms *kms;

		console_override(false);
		kms = kms_open();
		wait_until(kms_connected(kms));
		benchmarks[i](kms);
		if (!run_deferred())
			return 1;
	}
	return !!misses;
}
