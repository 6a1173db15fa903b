// SPDX-License-Identifier: GPL-2.0-only
/*
 * The order of an atomic commit, and the thread that it runs in.
 */

#include <linux/dma-resv.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_vblank.h>

#include "mddi_kms.h"

/* The state of the device's one CRTC, if the commit has it */
static struct drm_crtc_state *mddi_new_crtc_state(struct drm_atomic_commit *state)
{
	return drm_atomic_get_new_crtc_state(state, drm_crtc_from_index(state->dev, 0));
}

/* Whether the commit is a flip that has nothing to wait for, and no pixel to read */
static bool mddi_commit_is_quick(struct drm_atomic_commit *state, struct drm_crtc_state *crtc_state)
{
	struct mddi_kms *kms = crtc_to_mddi_kms(crtc_state->crtc);
	struct drm_plane_state *plane_state = drm_atomic_get_new_plane_state(state, &kms->plane);
	struct mddi_info info;

	if (drm_atomic_crtc_needs_modeset(crtc_state) || !plane_state || !plane_state->fb ||
	    plane_state->fence || READ_ONCE(kms->crc_state) != MDDI_CRC_OFF ||
	    !dma_resv_test_signaled(plane_state->fb->obj[0]->resv, DMA_RESV_USAGE_WRITE))
		return false;

	mddi_painter_get_info(&kms->painter, &info);

	return !mddi_shadow_may_be_wanted(&kms->shadow, &info,
					  drm_crtc_vblank_crtc(&kms->crtc)->framedur_ns);
}

/*
 * A quick flip only hands a frame to the painter, which costs less than waking a
 * worker for it. So it runs in the caller's thread, and does not wait for its event.
 */
static int mddi_commit_quickly(struct drm_atomic_commit *state)
{
	int ret;

	ret = drm_atomic_helper_setup_commit(state, true) ?:
	      drm_atomic_helper_swap_state(state, true);
	if (ret)
		return ret;

	/* The old buffer needs no wait: the painter has references of its own. */
	drm_atomic_helper_commit_planes(state->dev, state, 0);
	drm_atomic_helper_commit_hw_done(state);
	drm_atomic_helper_commit_cleanup_done(state);

	return 0;
}

int mddi_atomic_commit(struct drm_device *drm, struct drm_atomic_commit *state, bool nonblock)
{
	struct drm_crtc_state *crtc_state = mddi_new_crtc_state(state);
	struct drm_crtc_commit *last;

	if (nonblock && crtc_state) {
		/* The helper forgets a quick flip before it is done. */
		last = drm_atomic_get_old_crtc_state(state, crtc_state->crtc)->commit;
		if (last && !completion_done(&last->flip_done))
			return -EBUSY;

		if (mddi_commit_is_quick(state, crtc_state))
			return mddi_commit_quickly(state);
	}

	return drm_atomic_helper_commit(drm, state, nonblock);
}

/* A panel lights up when it is enabled, so the client must have its picture by then. */
static void mddi_wait_before_enables(struct drm_crtc_state *crtc_state)
{
	struct mddi_kms *kms = crtc_to_mddi_kms(crtc_state->crtc);

	if ((kms->bridge->base.next_bridge || kms->bridge->panel.drm) && crtc_state->active &&
	    drm_atomic_crtc_needs_modeset(crtc_state))
		mddi_painter_wait_shown(&kms->painter);
}

void mddi_atomic_commit_tail(struct drm_atomic_commit *state)
{
	struct drm_crtc_state *crtc_state = mddi_new_crtc_state(state);
	struct drm_device *drm = state->dev;

	drm_atomic_helper_commit_modeset_disables(drm, state);
	drm_atomic_helper_commit_planes(drm, state, 0);
	if (crtc_state)
		mddi_wait_before_enables(crtc_state);
	drm_atomic_helper_commit_modeset_enables(drm, state);
	drm_atomic_helper_commit_hw_done(state);

	/* The stock tail waits 100 ms for a vblank, and a slow client takes longer. */
	drm_atomic_helper_wait_for_flip_done(drm, state);
	drm_atomic_helper_cleanup_planes(drm, state);
}
