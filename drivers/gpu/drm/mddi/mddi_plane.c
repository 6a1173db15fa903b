// SPDX-License-Identifier: GPL-2.0-only
/*
 * The primary plane: from a plane state to pixels and damage on the client.
 */

#include <linux/sched.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_fb_dma_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_dma_helper.h>

#include "mddi_kms.h"

static const u32 mddi_plane_formats[] = {
	DRM_FORMAT_XRGB8888,
	DRM_FORMAT_RGB565,
};

static const u64 mddi_plane_modifiers[] = {
	DRM_FORMAT_MOD_LINEAR,
	DRM_FORMAT_MOD_INVALID
};

void mddi_plane_get_frame(struct drm_plane_state *state, struct mddi_frame *frame)
{
	struct drm_framebuffer *fb = state->fb;

	frame->fb = fb;
	frame->size = state->dst;
	frame->image = (struct mddi_image) {
		.source = fb->format->format == DRM_FORMAT_RGB565 ? MDDI_SOURCE_RGB565 :
								    MDDI_SOURCE_XRGB8888,
		.pitch = fb->pitches[0],
		/* A plane may hang over the screen's edges, so use the clipped source. */
		.addr = drm_fb_dma_get_gem_obj(fb, 0)->dma_addr + fb->offsets[0] +
			(dma_addr_t)(state->src.y1 >> 16) * fb->pitches[0] +
			(state->src.x1 >> 16) * fb->format->cpp[0],
	};
}

/* Adds the plane's damage to @damage, in the client's coordinates. */
void mddi_plane_get_damage(const struct drm_plane_state *old_state,
			   const struct drm_plane_state *state, const struct mddi_cost *cost,
			   struct mddi_region *damage)
{
	struct drm_atomic_helper_damage_iter iter;
	struct drm_rect clip;

	drm_atomic_helper_damage_iter_init(&iter, old_state, state);
	drm_atomic_for_each_plane_damage(&iter, &clip) {
		drm_rect_translate(&clip, -(state->src.x1 >> 16), -(state->src.y1 >> 16));
		if (drm_rect_intersect(&clip, &state->dst))
			mddi_region_add(damage, &clip, cost);

		/* Nothing limits the number of clips. */
		cond_resched();
	}

	mddi_region_simplify(damage, cost);
}

static int mddi_plane_atomic_check(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *old_state = drm_atomic_get_old_plane_state(state, plane);
	struct drm_plane_state *new_state = drm_atomic_get_new_plane_state(state, plane);
	struct drm_crtc_state *crtc_state = NULL;

	if (new_state->crtc)
		crtc_state = drm_atomic_get_new_crtc_state(state, new_state->crtc);

	/* Another format changes every pixel on the client, whatever the clips say. */
	new_state->ignore_damage_clips = old_state->fb && new_state->fb &&
					 old_state->fb->format != new_state->fb->format;

	return drm_atomic_helper_check_plane_state(new_state, crtc_state, DRM_PLANE_NO_SCALING,
						   DRM_PLANE_NO_SCALING, false, false);
}

/* The CRTC's flush sends the plane, since it also has the event and the timing. */
static void mddi_plane_atomic_update(struct drm_plane *plane, struct drm_atomic_state *state)
{
}

static const struct drm_plane_helper_funcs mddi_plane_helper_funcs = {
	.atomic_check = mddi_plane_atomic_check,
	.atomic_update = mddi_plane_atomic_update,
};

static const struct drm_plane_funcs mddi_plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};

int mddi_plane_init(struct mddi_kms *kms)
{
	int ret;

	ret = drm_universal_plane_init(kms->drm, &kms->plane, 0, &mddi_plane_funcs,
				       mddi_plane_formats, ARRAY_SIZE(mddi_plane_formats),
				       mddi_plane_modifiers, DRM_PLANE_TYPE_PRIMARY, NULL);
	if (ret)
		return ret;

	drm_plane_helper_add(&kms->plane, &mddi_plane_helper_funcs);
	drm_plane_enable_fb_damage_clips(&kms->plane);

	return 0;
}
