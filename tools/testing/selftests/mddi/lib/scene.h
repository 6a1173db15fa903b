/* SPDX-License-Identifier: GPL-2.0-only */
/* What desktops do to an XRGB8888 framebuffer of at least 320x240, the same in every run. */
#ifndef MDDI_SELFTESTS_SCENE_H
#define MDDI_SELFTESTS_SCENE_H

#include "fb.h"

#define SCENE_MAX_CLIPS	2

struct scene {
	const char *name;
	/* Step 0 draws all. Each later one returns the number of clips that it has damaged. */
	unsigned int (*draw)(struct fb *fb, unsigned int step, struct drm_mode_rect *clips);
};

extern const struct scene scene_typing, scene_cursor, scene_scroll, scene_drag, scene_video;

void scene_fill(struct fb *fb, struct drm_mode_rect r, u32 colour);

#endif
