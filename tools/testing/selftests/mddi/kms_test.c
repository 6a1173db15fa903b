// SPDX-License-Identifier: GPL-2.0-only
/* What the DRM device offers, and what it refuses. */
#include <poll.h>

#include "harness.h"

#define CHECK	(DRM_MODE_ATOMIC_TEST_ONLY | DRM_MODE_ATOMIC_ALLOW_MODESET)

MDDI_FIXTURE(kms, ANY_BOARD);

TEST_F(kms, offers_the_documented_formats)
{
	static const u32 formats[] = {
		XRGB8888, RGB565, DRM_FORMAT_RGB888, DRM_FORMAT_YUYV, DRM_FORMAT_C8, DRM_FORMAT_R8,
	};
	drmModePlane *plane = drmModeGetPlane(self->kms->fd, self->kms->plane);

	ASSERT_NE(NULL, plane);
	ASSERT_EQ(ARRAY_SIZE(formats), plane->count_formats);
	EXPECT_EQ(0, memcmp(formats, plane->formats, sizeof(formats)));
	drmModeFreePlane(plane);
}

TEST_F(kms, mode_is_the_clients)
{
	struct kms *kms = self->kms;
	u64 refresh_ns = kms_refresh_ns(kms);

	EXPECT_EQ(link_get("client_width"), kms->width);
	EXPECT_EQ(link_get("client_height"), kms->height);
	EXPECT_EQ(link_get("client_frame_rate"), kms->mode.vrefresh);
	EXPECT_EQ(kms->mode.vrefresh, (NSEC_PER_SEC + refresh_ns / 2) / refresh_ns);
	EXPECT_TRUE(kms->mode.type & DRM_MODE_TYPE_PREFERRED);
}

TEST_F(kms, refuses_a_larger_mode)
{
	struct kms *kms = self->kms;

	kms->width++;
	kms->mode.hdisplay++;
	kms->mode.hsync_start++;
	kms->mode.hsync_end++;
	kms->mode.htotal++;
	EXPECT_EQ(-EINVAL, kms_try_modeset(kms, kms_fb(kms, XRGB8888)));
}

/* The refresh is about 30 Hz, but the pixels of a frame overflow an int. */
TEST_F(kms, refuses_huge_totals)
{
	struct kms *kms = self->kms;

	kms->mode.htotal = 65535;
	kms->mode.vtotal = 65535;
	kms->mode.clock = 130150522;
	EXPECT_EQ(-EINVAL, kms_try_modeset(kms, kms_fb(kms, XRGB8888)));
}

static int check_with(struct kms *kms, const struct fb *fb, const char *property, u64 value)
{
	drmModeAtomicReq *request = kms_request(kms, fb);

	kms_add(kms, request, kms->plane, property, value);
	return kms_try_commit(kms, request, CHECK);
}

TEST_F(kms, plane_must_cover_the_mode)
{
	struct kms *kms = self->kms;
	struct fb *fb = kms_fb_with(kms, (struct fb){ XRGB8888, kms->width + 2, kms->height + 2 });

	kms_modeset(kms, fb);
	EXPECT_EQ(0, check_with(kms, fb, "SRC_X", 2 << 16));
	EXPECT_EQ(-ENOSPC, check_with(kms, fb, "SRC_X", 3 << 16));
	EXPECT_EQ(-EINVAL, check_with(kms, fb, "CRTC_X", 1));
	EXPECT_EQ(-EINVAL, check_with(kms, fb, "CRTC_Y", -1));
	EXPECT_EQ(-ERANGE, check_with(kms, fb, "SRC_W", (kms->width + 2) << 16));
	EXPECT_EQ(-ERANGE, check_with(kms, fb, "CRTC_H", kms->height + 1));
}

TEST_F(kms, refuses_other_layouts)
{
	u32 handles[4] = {}, pitches[4] = {}, offsets[4] = {}, id;
	u64 tiled[4] = { DRM_FORMAT_MOD_VIVANTE_TILED }, size;
	int fd = self->kms->fd;

	ASSERT_EQ(0, drmModeCreateDumbBuffer(fd, 64, 64, 32, 0, handles, pitches, &size));
	EXPECT_EQ(0, drmModeAddFB2(fd, 64, 64, XRGB8888, handles, pitches, offsets, &id, 0));
	EXPECT_EQ(-EINVAL, drmModeAddFB2(fd, 64, 64, DRM_FORMAT_XRGB2101010, handles, pitches,
					 offsets, &id, 0));
	EXPECT_EQ(-EINVAL, drmModeAddFB2WithModifiers(fd, 64, 64, XRGB8888, handles, pitches,
						      offsets, (uint64_t *)tiled, &id,
						      DRM_MODE_FB_MODIFIERS));

	/* The last pixel would lie past the buffer's end. */
	offsets[0] = size - 63 * pitches[0] - 64 * 4 + 1;
	EXPECT_EQ(-EINVAL, drmModeAddFB2(fd, 64, 64, XRGB8888, handles, pitches, offsets, &id, 0));
}

TEST_F(kms, legacy_calls_work)
{
	struct kms *kms = self->kms;
	struct fb *first = kms_fb(kms, XRGB8888), *second = kms_fb(kms, XRGB8888);

	ASSERT_EQ(0, drmModeSetCrtc(kms->fd, kms->crtc, first->id, 0, 0, &kms->connector, 1,
				    &kms->mode));
	screen_expect(first);
	ASSERT_EQ(0, drmModePageFlip(kms->fd, kms->crtc, second->id, DRM_MODE_PAGE_FLIP_EVENT,
				     NULL));
	kms_wait_event(kms);
	screen_expect(second);
}

TEST_F(kms, out_fence_signals)
{
	struct pollfd fence = { .fd = -1, .events = POLLIN };
	struct kms *kms = self->kms;
	drmModeAtomicReq *request;
	struct fb *fb;

	kms_start(kms, XRGB8888);
	fb = kms_fb(kms, XRGB8888);
	request = kms_request(kms, fb);
	kms_add(kms, request, kms->crtc, "OUT_FENCE_PTR", (uintptr_t)&fence.fd);
	ASSERT_EQ(0, kms_try_commit(kms, request, DRM_MODE_ATOMIC_NONBLOCK));
	EXPECT_EQ(1, poll(&fence, 1, WAIT_LIMIT_MS));
	close(fence.fd);
	screen_expect(fb);
}

TEST_F(kms, modesets_send_one_event_each)
{
	struct kms *kms = self->kms;
	struct fb *fb = kms_start(kms, XRGB8888);

	for (int i = 0; i < 4; i++) {
		drmModeAtomicReq *request = drmModeAtomicAlloc();

		kms_add(kms, request, kms->crtc, "ACTIVE", i % 2);
		ASSERT_EQ(0, kms_try_commit(kms, request, DRM_MODE_PAGE_FLIP_EVENT |
					    DRM_MODE_ATOMIC_ALLOW_MODESET));
		kms_wait_event(kms);
	}
	screen_expect(fb);
	EXPECT_FALSE(kms_event_pending(kms));
}
