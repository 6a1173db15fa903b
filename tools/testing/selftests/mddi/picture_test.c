// SPDX-License-Identifier: GPL-2.0-only
/* Whole frames, from any framebuffer to any client. */
#include "harness.h"

#define MAX_FB_SIDE	16384

static void show(struct kms *kms, struct fb layout)
{
	struct fb *fb = kms_fb_with(kms, layout);

	kms_modeset(kms, fb);
	screen_expect(fb);
}

MDDI_FORMAT_FIXTURE(frame);

TEST_F(frame, goes_out_once)
{
	struct kms *kms = self->kms;
	const char *mark;
	struct fb *fb;

	fb = show_noise(kms, variant->format);
	mark = fixture_mark();
	redraw(kms, fb);
	EXPECT_EQ(kms->width * kms->height, fixture_since(mark, "pixels"));
	EXPECT_EQ(client_wire_format(variant->format), fixture_get("pixel-format"));
}

TEST_F(frame, odd_pitch_and_offset)
{
	struct fb layout = { .format = variant->format };
	u32 row_bytes = self->kms->width * fb_pixel_bytes(&layout);

	layout.pitch = row_bytes + 1;
	show(self->kms, layout);
	layout.pitch = 0;
	layout.offset = 3;
	show(self->kms, layout);
	layout.pitch = row_bytes + 1021;
	layout.offset = 65537;
	show(self->kms, layout);
}

TEST_F(frame, pans)
{
	static const u32 sources[][2] = { { 1, 0 }, { 0, 1 }, { 37, 23 } };
	struct kms *kms = self->kms;
	struct fb *fb = kms_fb_with(kms, (struct fb){ variant->format, kms->width + 37,
						      kms->height + 23 });

	kms_modeset(kms, fb);
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++) {
		/* A source that moves makes clips meaningless. */
		struct drm_mode_rect clip = rect(37, 23, 1, 1);

		fb->src_x = sources[i][0];
		fb->src_y = sources[i][1];
		kms_flip(kms, fb, &clip, 1, 0);
		screen_expect(fb);
	}
}

TEST_F(frame, is_clipped_to_the_screen)
{
	struct kms *kms = self->kms;
	struct fb *fb = kms_fb_with(kms, (struct fb){ variant->format, kms->width + 20,
						      kms->height + 10 });
	drmModeAtomicReq *request;

	kms_modeset(kms, fb);
	request = kms_request(kms, fb);
	kms_add(kms, request, kms->plane, "SRC_W", fb->width << 16);
	kms_add(kms, request, kms->plane, "SRC_H", fb->height << 16);
	kms_add(kms, request, kms->plane, "CRTC_W", fb->width);
	kms_add(kms, request, kms->plane, "CRTC_H", fb->height);
	kms_add(kms, request, kms->plane, "CRTC_X", -13);
	kms_add(kms, request, kms->plane, "CRTC_Y", -7);
	ASSERT_EQ(0, kms_try_commit(kms, request, 0));

	fb->src_x = 13;
	fb->src_y = 7;
	screen_expect(fb);
}

/* The client is small so that the buffers are. Each shows its far corner. */
TEST_F(frame, largest_framebuffers)
{
	struct kms *kms = self->kms;

	client_replace("width=33 height=17");
	wait_until(kms_connected(kms) && kms->width == 33);
	show(kms, (struct fb){ .format = variant->format, .src_x = MAX_FB_SIDE - 33 });
	show(kms, (struct fb){ .format = variant->format, .src_y = MAX_FB_SIDE - 17 });
	show(kms, (struct fb){ .format = variant->format, .pitch = 131075 });
}

MDDI_FIXTURE(crtc, NEEDS_MODEL);

TEST_F(crtc, changes_format_in_a_flip)
{
	struct kms *kms = self->kms;
	struct fb *deep = kms_start(kms, XRGB8888), *shallow = kms_fb(kms, RGB565);
	/* Another depth changes every pixel on the client, whatever the clips say. */
	struct drm_mode_rect clip = rect(0, 0, 1, 1);

	kms_flip(kms, shallow, &clip, 1, KMS_ASYNC);
	screen_expect(shallow);
	kms_flip(kms, deep, &clip, 1, KMS_ASYNC);
	screen_expect(deep);
}

TEST_F(crtc, is_black_while_off)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	kms_set_active(self->kms, false);
	screen_expect(NULL);
	kms_set_active(self->kms, true);
	screen_expect(fb);
}

TEST_F(crtc, is_black_once_its_framebuffer_is_removed)
{
	struct fb *fb = kms_start(self->kms, XRGB8888);

	ASSERT_EQ(0, drmModeRmFB(self->kms->fd, fb->id));
	screen_expect(NULL);
}

TEST_F(crtc, test_only_sends_nothing)
{
	struct kms *kms = self->kms;
	struct fb *shown = show_noise(kms, XRGB8888);
	const char *mark = fixture_mark();

	kms_flip(kms, kms_fb(kms, XRGB8888), NULL, 0, DRM_MODE_ATOMIC_TEST_ONLY);
	screen_expect(shown);
	EXPECT_EQ(0, fixture_since(mark, "packets"));
}

#define FULL_DEPTH	" red-bits=8 green-bits=8 blue-bits=8 packed=1"
/* Rows that end inside a byte, and more than one packet of them. */
#define RAGGED		" width=333 height=251"

MDDI_FIXTURE(client, NEEDS_MODEL);

FIXTURE_VARIANT(client) { const char *settings; };
FIXTURE_VARIANT_ADD(client, one_pixel) { "width=1 height=1" };
FIXTURE_VARIANT_ADD(client, one_row) { "width=8191 height=1" };
FIXTURE_VARIANT_ADD(client, one_column) { "width=1 height=8191" };
FIXTURE_VARIANT_ADD(client, large) { "width=1921 height=1081" };
/* A packet holds 21,837 pixels of 24 bits or 32,756 of 16, and counts to 65,535. */
FIXTURE_VARIANT_ADD(client, full_packet_24) { "width=87 height=251" FULL_DEPTH };
FIXTURE_VARIANT_ADD(client, past_packet_24) { "width=122 height=179" FULL_DEPTH };
FIXTURE_VARIANT_ADD(client, full_packet_16) { "width=76 height=431" FULL_DEPTH };
FIXTURE_VARIANT_ADD(client, past_packet_16) { "width=183 height=179" FULL_DEPTH };
FIXTURE_VARIANT_ADD(client, past_pixel_count) {
	"width=256 height=256 red-bits=1 green-bits=1 blue-bits=1 packed=1"
};

FIXTURE_VARIANT_ADD(client, rgb565) { "red-bits=5 green-bits=6 blue-bits=5 packed=1" RAGGED };
FIXTURE_VARIANT_ADD(client, rgb666) { "red-bits=6 green-bits=6 blue-bits=6 packed=1" RAGGED };
FIXTURE_VARIANT_ADD(client, rgb473) { "red-bits=4 green-bits=7 blue-bits=3 packed=1" RAGGED };
FIXTURE_VARIANT_ADD(client, unpacked_888) { "red-bits=8 green-bits=8 blue-bits=8 packed=0" RAGGED };
FIXTURE_VARIANT_ADD(client, unpacked_565) { "red-bits=5 green-bits=6 blue-bits=5 packed=0" RAGGED };

TEST_F(client, shows_both_formats)
{
	static const u32 formats[] = { XRGB8888, RGB565 };
	struct kms *kms = self->kms;

	client_replace("%s", variant->settings);
	wait_until(kms_connected(kms) && kms->width == fixture_get("width") &&
		   kms->height == fixture_get("height"));

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		struct drm_mode_rect corner = rect(kms->width - 3, kms->height - 5, 3, 5);
		struct fb *fb = kms_start(kms, formats[i]);

		screen_wait(fb);
		EXPECT_EQ(client_wire_format(formats[i]), fixture_get("pixel-format"));

		corner.x1 = max(corner.x1, 0);
		corner.y1 = max(corner.y1, 0);
		fb_noise_rect(fb, corner);
		kms_flip(kms, fb, &corner, 1, 0);
		screen_expect(fb);
	}
}
