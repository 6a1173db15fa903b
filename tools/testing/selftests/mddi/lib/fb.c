// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "fb.h"

struct fb *fb_new(u32 width, u32 height)
{
	size_t size = 4UL * width * height;
	struct fb *fb = zalloc(sizeof(*fb) + size);

	*fb = (struct fb){ DRM_FORMAT_XRGB8888, width, height, 4 * width,
			   .memory = (u8 *)(fb + 1), .size = size };
	defer(free, fb);
	return fb;
}

struct fb *fb_snapshot(const struct fb *fb)
{
	struct fb *copy = zalloc(sizeof(*copy) + fb->size);

	*copy = *fb;
	copy->memory = (u8 *)(copy + 1);
	copy->id = 0;
	fb_copy(copy, fb);
	defer(free, copy);
	return copy;
}

void fb_copy(struct fb *to, const struct fb *from)
{
	memcpy(to->memory, from->memory, from->size);
}

static void noise(u8 *bytes, size_t count)
{
	static u64 state;
	u64 word;

	/* The client still holds the last test's noise. */
	word = state ?: now_ns();
	while (count) {
		word ^= word << 13;
		word ^= word >> 7;
		word ^= word << 17;
		if (count < sizeof(word)) {
			memcpy(bytes, &word, count);
			break;
		}
		memcpy(bytes, &word, sizeof(word));
		bytes += sizeof(word);
		count -= sizeof(word);
	}
	state = word;
}

void fb_noise(struct fb *fb)
{
	noise(fb->memory, fb->size);
}

void fb_noise_rect(struct fb *fb, struct drm_mode_rect r)
{
	int left = max(r.x1, 0), right = min_t(int, r.x2, fb->width);
	int top = max(r.y1, 0), bottom = min_t(int, r.y2, fb->height);

	/* Upwards, to get ahead of a transfer that is still reading the rectangle. */
	for (int y = bottom - 1; y >= top && left < right; y--)
		noise(fb_at(fb, left, y), (right - left) * fb_pixel_bytes(fb));
}

static u32 widen_rgb565(u16 pixel)
{
	u32 red = pixel >> 11, green = pixel >> 5 & 0x3f, blue = pixel & 0x1f;

	return (red << 3 | red >> 2) << 16 | (green << 2 | green >> 4) << 8 |
	       (blue << 3 | blue >> 2);
}

void fb_read_row(const struct fb *fb, u32 x, u32 y, u32 count, u32 *colours)
{
	const u8 *pixel = fb_at(fb, x, y);

	if (fb->format == DRM_FORMAT_RGB565) {
		for (u32 i = 0; i < count; i++, pixel += 2)
			colours[i] = widen_rgb565(pixel[0] | pixel[1] << 8);
	} else {
		for (u32 i = 0; i < count; i++, pixel += 4)
			colours[i] = pixel[0] | pixel[1] << 8 | pixel[2] << 16;
	}
}

void fb_write_pixel(struct fb *fb, u32 x, u32 y, u32 colour)
{
	if (fb->format == DRM_FORMAT_RGB565)
		colour = (colour >> 8 & 0xf800) | (colour >> 5 & 0x07e0) | (colour >> 3 & 0x001f);
	colour = htole32(colour);
	memcpy(fb_at(fb, x, y), &colour, fb_pixel_bytes(fb));
}
