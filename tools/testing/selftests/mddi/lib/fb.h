/* SPDX-License-Identifier: GPL-2.0-only */
/* Pixels in memory, whether of a KMS framebuffer, of fbdev or of a private copy. */
#ifndef MDDI_SELFTESTS_FB_H
#define MDDI_SELFTESTS_FB_H

#include <drm_fourcc.h>
#include <drm_mode.h>

#include "util.h"

struct fb {
	u32 format;
	u32 width;
	u32 height;
	u32 pitch;
	u32 offset;
	/* The part that the client shows starts here. */
	u32 src_x;
	u32 src_y;

	u8 *memory;
	size_t size;
	u32 id;
};

static inline struct drm_mode_rect rect(int x, int y, int width, int height)
{
	return (struct drm_mode_rect){ x, y, x + width, y + height };
}

static inline u32 rect_pixels(struct drm_mode_rect r)
{
	return (r.x2 - r.x1) * (r.y2 - r.y1);
}

static inline u32 fb_pixel_bytes(const struct fb *fb)
{
	switch (fb->format) {
	case DRM_FORMAT_C8:
	case DRM_FORMAT_R8:
		return 1;
	case DRM_FORMAT_RGB565:
	case DRM_FORMAT_YUYV:
		return 2;
	case DRM_FORMAT_RGB888:
		return 3;
	default:
		return 4;
	}
}

static inline u8 *fb_at(const struct fb *fb, u32 x, u32 y)
{
	return fb->memory + fb->offset + (size_t)y * fb->pitch + x * fb_pixel_bytes(fb);
}

/* A private black picture in XRGB8888, which lasts until the test ends. */
struct fb *fb_new(u32 width, u32 height);
/* A private copy, to keep what the client should show while the original changes. */
struct fb *fb_snapshot(const struct fb *fb);
/* The two must have the same layout. */
void fb_copy(struct fb *to, const struct fb *from);

/* Noise that never repeats, so that no stale or misplaced pixel passes for right. */
void fb_noise(struct fb *fb);
void fb_noise_rect(struct fb *fb, struct drm_mode_rect r);

/* For XRGB8888 and RGB565. Colours are 0xrrggbb, widened by repeating their bits. */
void fb_read_row(const struct fb *fb, u32 x, u32 y, u32 count, u32 *colours);
void fb_write_pixel(struct fb *fb, u32 x, u32 y, u32 colour);

#endif
