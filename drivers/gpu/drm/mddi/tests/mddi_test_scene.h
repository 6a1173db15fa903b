/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_TEST_SCENE_H
#define _MDDI_TEST_SCENE_H

#include <linux/prandom.h>

#include <drm/drm_rect.h>

#define MDDI_GLYPH_WIDTH	8
#define MDDI_GLYPH_HEIGHT	16

/**
 * struct mddi_scene - a framebuffer to draw in; all drawing is clipped to it
 * @pixels: its pixels, in rows of @width
 * @width: its columns
 * @height: its rows
 * @format: the wire format, to whose depth colours are cut
 * @rng: the source of all chance
 */
struct mddi_scene {
	u32 *pixels;
	int width;
	int height;
	u16 format;
	struct rnd_state rng;
};

unsigned int mddi_scene_random(struct mddi_scene *scene, unsigned int limit);
void mddi_scene_fill(struct mddi_scene *scene, struct drm_rect rect, u32 color);
void mddi_scene_noise(struct mddi_scene *scene, struct drm_rect rect, u32 mask);
void mddi_scene_tile(struct mddi_scene *scene, struct drm_rect rect, int width, int height);
void mddi_scene_glyph(struct mddi_scene *scene, int x, int y, u32 ink, unsigned int shades);
void mddi_scene_text(struct mddi_scene *scene, struct drm_rect rect, u32 ink, unsigned int shades);
void mddi_scene_move(struct mddi_scene *scene, struct drm_rect to, int dx, int dy);

#endif
