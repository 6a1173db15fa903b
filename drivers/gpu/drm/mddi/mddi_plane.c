// SPDX-License-Identifier: GPL-2.0-only
/*
 * The primary plane: from a plane state to pixels and damage on the client.
 */

#include <linux/sched.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_fb_dma_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_print.h>

#include "mddi_kms.h"

/* Each clip costs a search for the best merge, and a blob can hold millions. */
#define MDDI_MAX_CLIPS	4096

static const u32 mddi_plane_formats[] = {
	DRM_FORMAT_XRGB8888,
	DRM_FORMAT_RGB565,
	DRM_FORMAT_RGB888,
	DRM_FORMAT_YUYV,
	DRM_FORMAT_C8,
	DRM_FORMAT_R8,
};

static const u64 mddi_plane_modifiers[] = {
	DRM_FORMAT_MOD_LINEAR,
	DRM_FORMAT_MOD_INVALID
};

static enum mddi_source mddi_fb_source(const struct drm_framebuffer *fb)
{
	switch (fb->format->format) {
	case DRM_FORMAT_RGB565:
		return MDDI_SOURCE_RGB565;
	case DRM_FORMAT_RGB888:
		return MDDI_SOURCE_RGB888;
	case DRM_FORMAT_YUYV:
		return MDDI_SOURCE_YUYV;
	case DRM_FORMAT_C8:
	case DRM_FORMAT_R8:
		return MDDI_SOURCE_BYTE;
	default:
		return MDDI_SOURCE_XRGB8888;
	}
}

static u32 mddi_fb_offset(const struct drm_framebuffer *fb, unsigned int x, unsigned int y)
{
	return y * fb->pitches[0] + x * fb->format->cpp[0];
}

void mddi_plane_get_frame(const struct drm_plane_state *state,
			  const struct drm_crtc_state *crtc_state, struct mddi_frame *frame)
{
	const struct mddi_crtc_state *ours = to_mddi_crtc_state(crtc_state);
	const struct drm_display_mode *mode = &crtc_state->mode;
	struct drm_rect right_eye = mddi_mode_eye(mode, 1);
	struct drm_framebuffer *fb = state->fb;
	struct drm_gem_dma_object *pixels = drm_fb_dma_get_gem_obj(fb, 0);
	/* A plane may hang over the screen's edges, so use the clipped source. */
	u32 offset = fb->offsets[0] + mddi_fb_offset(fb, state->src.x1 >> 16, state->src.y1 >> 16);

	*frame = (struct mddi_frame) {
		.buffers = { .pixels = pixels, .gamma = ours->gamma },
		.image = {
			.source = mddi_fb_source(fb),
			.addr = pixels->dma_addr + offset,
			.vaddr = pixels->vaddr + offset,
			.pitch = fb->pitches[0],
			.lut = ours->gamma ? ours->gamma->dma_addr : 0,
			.lut_vaddr = ours->gamma ? ours->gamma->vaddr : NULL,
		},
		.right_eye = mddi_fb_offset(fb, right_eye.x1, right_eye.y1),
		.look = {
			.source = mddi_fb_source(fb),
			.has_lut = ours->gamma,
			.max_bpc = ours->max_bpc,
		},
		.size = mddi_mode_eye(mode, 0),
		.paced = true,
	};

	if (mode->flags & DRM_MODE_FLAG_3D_MASK)
		frame->scan = MDDI_SCAN_STEREO;
	else if (mode->flags & DRM_MODE_FLAG_INTERLACE)
		frame->scan = MDDI_SCAN_FIELDS;
}

/* Adds the plane's damage within @area to @damage, counted from @area's corner. */
void mddi_plane_get_damage(const struct drm_plane_state *old_state,
			   const struct drm_plane_state *state, const struct drm_rect *area,
			   const struct mddi_cost *cost, struct mddi_region *damage)
{
	struct drm_atomic_helper_damage_iter iter;
	struct drm_rect clip;

	drm_atomic_helper_damage_iter_init(&iter, old_state, state);
	drm_atomic_for_each_plane_damage(&iter, &clip) {
		drm_rect_translate(&clip, -(state->src.x1 >> 16), -(state->src.y1 >> 16));
		if (drm_rect_intersect(&clip, area)) {
			drm_rect_translate(&clip, -area->x1, -area->y1);
			mddi_region_add(damage, &clip, cost);
		}

		cond_resched();
	}

	mddi_region_simplify(damage, cost);
}

static int mddi_plane_atomic_check(struct drm_plane *plane, struct drm_atomic_commit *state)
{
	struct drm_plane_state *new_state = drm_atomic_get_new_plane_state(state, plane);
	struct drm_crtc_state *crtc_state = NULL;
	int ret;

	if (drm_plane_get_damage_clips_count(new_state) > MDDI_MAX_CLIPS) {
		drm_dbg_kms(plane->dev, "an update may have at most %u clips\n", MDDI_MAX_CLIPS);
		return -EINVAL;
	}

	if (new_state->crtc)
		crtc_state = drm_atomic_get_new_crtc_state(state, new_state->crtc);

	ret = drm_atomic_helper_check_plane_state(new_state, crtc_state, DRM_PLANE_NO_SCALING,
						  DRM_PLANE_NO_SCALING, false, false);
	if (ret || !new_state->visible || !new_state->fb->format->is_yuv)
		return ret;

	/* Each eye must begin with a pair, and a last pair must be whole in memory. */
	if ((new_state->src.x1 >> 16) % 2 || mddi_mode_eye(&crtc_state->mode, 1).x1 % 2 ||
	    new_state->fb->width % 2)
		return -EINVAL;

	return 0;
}

/* DRM's panic lock keeps the plane's state from changing meanwhile. */
static void mddi_plane_panic_flush(struct drm_plane *plane)
{
	struct mddi_kms *kms = container_of(plane, struct mddi_kms, plane);
	const struct mddi_caps *caps = &kms->painter.info.caps;
	const struct drm_crtc_state *crtc_state = kms->crtc.state;
	struct mddi_video video = { .attributes = MDDI_ATTR_BOTH_EYES, .num_rects = 1 };
	struct mddi_frame frame;
	struct mddi_rect rect = {};

	if (!plane->state->visible || drm_dev_is_unplugged(plane->dev))
		return;

	mddi_plane_get_frame(plane->state, crtc_state, &frame);
	rect.width = min_t(int, frame.size.x2, caps->width);
	rect.height = min_t(int, frame.size.y2, caps->height);
	video.rects = &rect;
	video.image = frame.image;
	video.format = mddi_wire_choose(caps, frame.look).format;

	mddi_panic_send(kms->painter.mdev, &video);
}

/* The CRTC's flush sends the plane, since it also has the event and the timing. */
static void mddi_plane_atomic_update(struct drm_plane *plane, struct drm_atomic_commit *state)
{
}

static const struct drm_plane_helper_funcs mddi_plane_helper_funcs = {
	.atomic_check = mddi_plane_atomic_check,
	.atomic_update = mddi_plane_atomic_update,
	.get_scanout_buffer = drm_fb_dma_get_scanout_buffer,
	.panic_flush = mddi_plane_panic_flush,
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

	return drm_plane_create_color_properties(&kms->plane, BIT(DRM_COLOR_YCBCR_BT601),
						 BIT(DRM_COLOR_YCBCR_LIMITED_RANGE),
						 DRM_COLOR_YCBCR_BT601,
						 DRM_COLOR_YCBCR_LIMITED_RANGE);
}
