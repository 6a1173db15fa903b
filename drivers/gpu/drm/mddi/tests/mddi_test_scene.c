// SPDX-License-Identifier: GPL-2.0-only
/*
 * Pictures for the planner's tests.
 */

#include <linux/minmax.h>
#include <linux/string.h>

#include "mddi_test_client.h"
#include "mddi_test_scene.h"

#define GLYPHS	26

unsigned int mddi_scene_random(struct mddi_scene *scene, unsigned int limit)
{
	return prandom_u32_state(&scene->rng) % limit;
}

static u32 scramble(u32 value)
{
	value = (value ^ value >> 15) * 0x9e3779b1;
	value = (value ^ value >> 13) * 0x9e3779b1;

	return value ^ value >> 16;
}

static bool clip(const struct mddi_scene *scene, struct drm_rect *rect)
{
	return drm_rect_intersect(rect, &DRM_RECT_INIT(0, 0, scene->width, scene->height));
}

void mddi_scene_fill(struct mddi_scene *scene, struct drm_rect rect, u32 color)
{
	int y;

	if (!clip(scene, &rect))
		return;

	color = mddi_test_shown(scene->format, color);
	for (y = rect.y1; y < rect.y2; y++)
		memset32(&scene->pixels[y * scene->width + rect.x1], color, drm_rect_width(&rect));
}

static void paint_tile(struct mddi_scene *scene, struct drm_rect rect, int width, int height,
		       u32 mask)
{
	u32 seed = prandom_u32_state(&scene->rng);
	int x, y;

	if (!clip(scene, &rect))
		return;

	for (y = rect.y1; y < rect.y2; y++) {
		for (x = rect.x1; x < rect.x2; x++) {
			u32 color = scramble(seed + y % height * width + x % width) & mask;

			scene->pixels[y * scene->width + x] = mddi_test_shown(scene->format, color);
		}
	}
}

/* Random colours that have only the bits of @mask */
void mddi_scene_noise(struct mddi_scene *scene, struct drm_rect rect, u32 mask)
{
	paint_tile(scene, rect, scene->width, scene->height, mask);
}

void mddi_scene_tile(struct mddi_scene *scene, struct drm_rect rect, int width, int height)
{
	paint_tile(scene, rect, width, height, 0xffffff);
}

/* As in a real font, glyphs have blank edges and share a few kinds of row. */
void mddi_scene_glyph(struct mddi_scene *scene, int x, int y, u32 ink, unsigned int shades)
{
	static const u8 strokes[] = { 0x66, 0x3c, 0x18, 0x7e, 0x06, 0x60, 0x66, 0x3e };
	unsigned int i, row, glyph = mddi_scene_random(scene, GLYPHS);

	for (row = 3; row < MDDI_GLYPH_HEIGHT - 3; row++) {
		u8 stroke = strokes[scramble(glyph << 8 | row / 2) % ARRAY_SIZE(strokes)];

		for (i = 0; i < MDDI_GLYPH_WIDTH; i++)
			if (stroke & BIT(i))
				mddi_scene_fill(scene, DRM_RECT_INIT(x + i, y + row, 1, 1),
						ink ^ scramble(stroke + i) % shades * 0x080808);
	}
}

/* Lines of words, of any length that fits @rect, over what is there */
void mddi_scene_text(struct mddi_scene *scene, struct drm_rect rect, u32 ink, unsigned int shades)
{
	int x, y, end;

	for (y = rect.y1; y + MDDI_GLYPH_HEIGHT <= rect.y2; y += MDDI_GLYPH_HEIGHT) {
		end = rect.x2 - mddi_scene_random(scene, drm_rect_width(&rect));
		for (x = rect.x1; x + MDDI_GLYPH_WIDTH <= end; x += MDDI_GLYPH_WIDTH)
			if (mddi_scene_random(scene, 6))
				mddi_scene_glyph(scene, x, y, ink, shades);
	}
}

/* Fills @to with what is @dx left of it and @dy above it. */
void mddi_scene_move(struct mddi_scene *scene, struct drm_rect to, int dx, int dy)
{
	int i, y;

	if (!clip(scene, &to) ||
	    !drm_rect_intersect(&to, &DRM_RECT_INIT(dx, dy, scene->width, scene->height)))
		return;

	for (i = 0; i < drm_rect_height(&to); i++) {
		y = dy > 0 ? to.y2 - 1 - i : to.y1 + i;
		memmove(&scene->pixels[y * scene->width + to.x1],
			&scene->pixels[(y - dy) * scene->width + to.x1 - dx],
			drm_rect_width(&to) * sizeof(u32));
	}
}
