// SPDX-License-Identifier: GPL-2.0-only
/*
 * The CRTC: each commit becomes one flip of the painter.
 */

#include <linux/math64.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>

#include "mddi_kms.h"

static struct mddi_kms *to_mddi_kms(struct drm_crtc *crtc)
{
	return container_of(crtc, struct mddi_kms, crtc);
}

static ktime_t mddi_mode_period(const struct drm_display_mode *mode)
{
	return DIV_ROUND_UP_ULL((u64)mode->htotal * mode->vtotal * NSEC_PER_MSEC, mode->clock);
}

static void mddi_crtc_atomic_flush(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, crtc);
	struct drm_pending_vblank_event *event = crtc_state->event;
	struct mddi_kms *kms = to_mddi_kms(crtc);
	struct drm_plane_state *plane_state;
	struct mddi_frame frame;
	struct mddi_cost cost;

	crtc_state->event = NULL;

	plane_state = drm_atomic_get_new_plane_state(state, &kms->plane);
	if (!plane_state) {
		mddi_painter_repeat(&kms->painter, event);
		return;
	}

	/* The client would keep the last picture for ever. */
	if (!crtc_state->active || !plane_state->visible) {
		mddi_painter_flip(&kms->painter, NULL, NULL, event);
		return;
	}

	mddi_plane_get_frame(plane_state, &frame);
	frame.period = mddi_mode_period(&crtc_state->adjusted_mode);

	cost = mddi_painter_cost(&kms->painter, frame.image.source);
	kms->damage.count = 0;
	mddi_plane_get_damage(drm_atomic_get_old_plane_state(state, &kms->plane), plane_state,
			      &cost, &kms->damage);

	mddi_painter_flip(&kms->painter, &frame, &kms->damage, event);
}

static const struct drm_crtc_helper_funcs mddi_crtc_helper_funcs = {
	.atomic_flush = mddi_crtc_atomic_flush,
};

static const struct drm_crtc_funcs mddi_crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};

int mddi_crtc_init(struct mddi_kms *kms)
{
	int ret;

	ret = drmm_crtc_init_with_planes(kms->drm, &kms->crtc, &kms->plane, NULL,
					 &mddi_crtc_funcs, NULL);
	if (ret)
		return ret;

	drm_crtc_helper_add(&kms->crtc, &mddi_crtc_helper_funcs);

	return 0;
}
