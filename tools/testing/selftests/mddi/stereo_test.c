// SPDX-License-Identifier: GPL-2.0-only
/* A client with a screen for each eye. */
#include "lib/colour.h"

#include "harness.h"

MDDI_FIXTURE(mono, NEEDS_MODEL | NEEDS_STEREO);

TEST_F(mono, stereo_modes_are_for_those_who_ask)
{
	EXPECT_FALSE(kms_try_mode(self->kms, DRM_MODE_FLAG_3D_FRAME_PACKING, 60));
	ASSERT_EQ(0, drmSetClientCap(self->kms->fd, DRM_CLIENT_CAP_STEREO_3D, 1));
	EXPECT_TRUE(kms_try_mode(self->kms, DRM_MODE_FLAG_3D_FRAME_PACKING, 60));
}

TEST_F(mono, top_and_bottom_is_refused)
{
	struct kms *kms = self->kms;

	ASSERT_EQ(0, drmSetClientCap(kms->fd, DRM_CLIENT_CAP_STEREO_3D, 1));
	kms->mode.flags |= DRM_MODE_FLAG_3D_TOP_AND_BOTTOM;
	EXPECT_EQ(-EINVAL, kms_try_modeset(kms, kms_fb(kms, XRGB8888)));
}

TEST_F(mono, goes_once_to_both_eyes)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);
	const char *mark = fixture_mark();

	redraw(kms, fb);
	eye_expect("right", fb);
	EXPECT_EQ(kms->width * kms->height, fixture_since(mark, "pixels"));
}

MDDI_FIXTURE(stereo, NEEDS_MODEL | NEEDS_STEREO);

FIXTURE_VARIANT(stereo) { u32 layout; };
FIXTURE_VARIANT_ADD(stereo, frame_packing) { DRM_MODE_FLAG_3D_FRAME_PACKING };
FIXTURE_VARIANT_ADD(stereo, side_by_side) { DRM_MODE_FLAG_3D_SIDE_BY_SIDE_FULL };

/* Two views of one buffer. The left one is also the framebuffer. */
struct eyes {
	struct fb left;
	struct fb right;
};

static void expect_eyes(const struct eyes *eyes)
{
	eye_expect("left", &eyes->left);
	eye_expect("right", &eyes->right);
}

static struct eyes start(struct kms *kms, u32 layout)
{
	struct eyes eyes;

	if (drmSetClientCap(kms->fd, DRM_CLIENT_CAP_STEREO_3D, 1) || !kms_try_mode(kms, layout, 60))
		fail("there is no mode with flags %#x", layout);
	if (layout == DRM_MODE_FLAG_3D_FRAME_PACKING)
		kms->height += kms->mode.vtotal;

	eyes.left = *kms_fb(kms, XRGB8888);
	eyes.right = eyes.left;
	if (layout == DRM_MODE_FLAG_3D_FRAME_PACKING)
		eyes.right.src_y = kms->mode.vtotal;
	else
		eyes.right.src_x = kms->width / 2;
	kms_modeset(kms, &eyes.left);
	expect_eyes(&eyes);
	return eyes;
}

TEST_F(stereo, each_half_goes_to_its_eye)
{
	struct eyes eyes = start(self->kms, variant->layout);
	const char *mark = fixture_mark();

	fb_noise(&eyes.left);
	kms_flip(self->kms, &eyes.left, NULL, 0, KMS_ASYNC);
	expect_eyes(&eyes);
	EXPECT_EQ(2 * fixture_get("width") * fixture_get("height"), fixture_since(mark, "pixels"));

	kms_set_active(self->kms, false);
	eye_expect("left", fb_new(self->kms->width, self->kms->height));
	eye_expect("right", fb_new(self->kms->width, self->kms->height));
}

TEST_F(stereo, damage_stays_with_its_eye)
{
	struct eyes eyes = start(self->kms, variant->layout);
	struct drm_mode_rect clip = rect(eyes.right.src_x + 3, eyes.right.src_y + 5, 7, 9);
	const char *mark = fixture_mark();

	fb_noise_rect(&eyes.left, clip);
	kms_flip(self->kms, &eyes.left, &clip, 1, KMS_ASYNC);
	expect_eyes(&eyes);
	EXPECT_EQ(rect_pixels(clip), fixture_since(mark, "pixels"));

	/* This one reaches from the left eye's picture into the right's. */
	clip = rect(3, 5, eyes.right.src_x + 7, eyes.right.src_y + 9);
	fb_noise_rect(&eyes.left, clip);
	kms_flip(self->kms, &eyes.left, &clip, 1, KMS_ASYNC);
	expect_eyes(&eyes);
}

TEST_F(stereo, both_eyes_are_repaired)
{
	struct eyes eyes = start(self->kms, variant->layout);
	const char *mark = fixture_mark();

	fixture_defer("clear-faults");
	fixture("damage forward %d 100 2", PACKET_VIDEO);
	fb_noise(&eyes.left);
	kms_flip(self->kms, &eyes.left, NULL, 0, KMS_ASYNC);
	expect_eyes(&eyes);
	EXPECT_EQ(2, fixture_since(mark, "damaged-packets"));

	client_unplug();
	client_plug();
	expect_eyes(&eyes);
}
