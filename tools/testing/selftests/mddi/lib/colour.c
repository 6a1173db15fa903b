// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "colour.h"
#include "fixture.h"
#include "link.h"

#define WIRE_KIND	0xe000

/* Red, green and blue; or Y, Cr and Cb */
struct triple {
	int a, b, c;
};

static char difference[80];

static struct triple unpack(u32 colour)
{
	return (struct triple){ colour >> 16 & 0xff, colour >> 8 & 0xff, colour & 0xff };
}

static u32 pack(struct triple t)
{
	return t.a << 16 | t.b << 8 | t.c;
}

/* Repeats the top @bits of @value down to bit 0. */
static int keep(int value, unsigned int bits)
{
	int result = 0;

	for (unsigned int i = 0; i < 8; i++)
		result = result << 1 | (value >> (7 - i % bits) & 1);
	return result;
}

static struct triple keep_depth(struct triple t, u16 wire)
{
	return (struct triple){ keep(t.a, wire >> 8 & 0xf), keep(t.b, wire >> 4 & 0xf),
				keep(t.c, wire & 0xf) };
}

static int to_byte(int scaled)
{
	return scaled < 0 ? 0 : min(scaled >> 8, 255);
}

static struct triple ycrcb_to_rgb(struct triple t)
{
	int y = 298 * (t.a - 16) + 128, cr = t.b - 128, cb = t.c - 128;

	return (struct triple){ to_byte(y + 409 * cr), to_byte(y - 100 * cb - 208 * cr),
				to_byte(y + 516 * cb) };
}

static struct triple rgb_to_ycrcb(struct triple own, struct triple other)
{
	int r = (own.a + other.a) / 2, g = (own.b + other.b) / 2, b = (own.c + other.c) / 2;

	return (struct triple){ ((66 * own.a + 129 * own.b + 25 * own.c + 128) >> 8) + 16,
				((112 * r - 94 * g - 18 * b + 128) >> 8) + 128,
				((-38 * r - 74 * g + 112 * b + 128) >> 8) + 128 };
}

static struct triple read_yuyv(const struct fb *fb, u32 x, u32 y)
{
	const u8 *pair = fb_at(fb, x & ~1, y);

	return (struct triple){ pair[x % 2 * 2], pair[3], pair[1] };
}

static struct triple read_rgb(const struct fb *fb, u32 x, u32 y, const u32 *lut)
{
	const u8 *pixel = fb_at(fb, x, y);
	struct triple t;
	u32 colour;

	switch (fb->format) {
	case DRM_FORMAT_YUYV:
		t = ycrcb_to_rgb(read_yuyv(fb, x, y));
		break;
	case DRM_FORMAT_C8:
	case DRM_FORMAT_R8:
		t = (struct triple){ *pixel, *pixel, *pixel };
		break;
	case DRM_FORMAT_RGB888:
		t = (struct triple){ pixel[2], pixel[1], pixel[0] };
		break;
	default:
		fb_read_row(fb, x, y, 1, &colour);
		t = unpack(colour);
	}
	if (!lut)
		return t;
	return (struct triple){ unpack(lut[t.a]).a, unpack(lut[t.b]).b, unpack(lut[t.c]).c };
}

/* A component that has no bits in the index takes green's level. */
static struct triple through_cube(struct triple t, unsigned int bits)
{
	unsigned int red = (bits + 1) / 3, blue = bits / 3;
	int green = keep(t.b, bits - red - blue);

	return (struct triple){ red ? keep(t.a, red) : green, green,
				blue ? keep(t.c, blue) : green };
}

/* @partner is the other column of the pixel's pair. */
static struct triple convert(const struct fb *fb, u32 x, u32 partner, u32 y, const u32 *lut,
			     u16 wire)
{
	struct triple t = read_rgb(fb, x, y, lut);
	int grey;

	switch (wire & WIRE_KIND) {
	case WIRE_GREY(0):
		grey = keep((77 * t.a + 150 * t.b + 29 * t.c + 128) >> 8, wire & 0xf);
		return (struct triple){ grey, grey, grey };
	case WIRE_MAP(0):
		if (fb_pixel_bytes(fb) == 1 && lut && (wire & 0xf) == 8)
			return t;
		return through_cube(t, wire & 0xf);
	case WIRE_YCRCB(0):
		if (fb->format == DRM_FORMAT_YUYV && !lut)
			t = read_yuyv(fb, x, y);
		else
			t = rgb_to_ycrcb(t, read_rgb(fb, partner, y, lut));
		return ycrcb_to_rgb(keep_depth(t, wire));
	default:
		return keep_depth(t, wire);
	}
}

struct fb *colour_convert(const struct kms *kms, const struct fb *fb, const u32 *lut, u16 wire)
{
	struct fb *picture = fb_new(kms->width, kms->height);
	u16 stored = 0x888;

	/* The client widens what arrives, and keeps as many bits as it has. */
	if ((wire & WIRE_KIND) == WIRE_RGB(0))
		stored = fixture_get("red-bits") << 8 | fixture_get("green-bits") << 4 |
			 fixture_get("blue-bits");

	for (u32 y = 0; y < kms->height; y++) {
		for (u32 x = 0; x < kms->width; x++) {
			u32 partner = min(x ^ 1, kms->width - 1);
			struct triple t = convert(fb, fb->src_x + x, fb->src_x + partner,
						  fb->src_y + y, lut, wire);

			fb_write_pixel(picture, x, y, pack(keep_depth(t, stored)));
		}
	}
	return picture;
}

const u32 *colour_set_random_lut(struct kms *kms)
{
	struct drm_color_lut entries[LUT_ENTRIES];
	struct fb *colours = fb_new(LUT_ENTRIES, 1);
	u32 *lut = (u32 *)colours->memory;
	u32 blob;

	fb_noise(colours);
	for (int i = 0; i < LUT_ENTRIES; i++) {
		struct triple t = unpack(lut[i]);

		entries[i] = (struct drm_color_lut){ t.a * 0x101, t.b * 0x101, t.c * 0x101 };
	}
	if (drmModeCreatePropertyBlob(kms->fd, entries, sizeof(entries), &blob))
		fail("making a look-up table: %m");
	kms_override(kms, kms->crtc, "GAMMA_LUT", blob, 0);
	return lut;
}

bool eye_sees(const char *eye, const struct fb *picture)
{
	u32 width = fixture_get("width"), height = fixture_get("height");
	const u32 *got = (const u32 *)fixture("frame 0 0 %u %u %s", width, height, eye);

	if (picture->src_x + width > picture->width || picture->src_y + height > picture->height)
		fail("the picture does not cover the %ux%u client", width, height);

	for (u32 y = 0; y < height; y++) {
		for (u32 x = 0; x < width; x++, got++) {
			u32 want;

			fb_read_row(picture, picture->src_x + x, picture->src_y + y, 1, &want);
			if (le32toh(*got) == want)
				continue;
			snprintf(difference, sizeof(difference),
				 "%s eye: pixel %u,%u is %06x and not %06x",
				 eye, x, y, le32toh(*got), want);
			return false;
		}
	}
	return true;
}

void eye_expect(const char *eye, const struct fb *picture)
{
	u64 start_ns = now_ns();

	while (!eye_sees(eye, picture))
		wait_step(start_ns, "the picture", difference);
	link_wait_asleep();
	if (!eye_sees(eye, picture))
		fail("the picture was right, but now in the %s", difference);
}
