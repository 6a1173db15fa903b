// SPDX-License-Identifier: GPL-2.0-only
/*
 * CRC capture. No hardware sees a whole frame, so the CPU takes a CRC-32 of each
 * one at its commit, after the look-up table and at the depth of the wire.
 */

#include <linux/crc32.h>
#include <linux/sched.h>

#include <drm/drm_atomic.h>
#include <drm/drm_drv.h>
#include <drm/drm_vblank.h>

#include "mddi_kms.h"

#define MDDI_CRC_CHUNK	128

static const char * const mddi_crc_names[] = { "auto" };

const char *const *mddi_crc_sources(struct drm_crtc *crtc, size_t *count)
{
	*count = ARRAY_SIZE(mddi_crc_names);

	return mddi_crc_names;
}

int mddi_crc_verify_source(struct drm_crtc *crtc, const char *source, size_t *values)
{
	*values = 1;

	return !source || !strcmp(source, mddi_crc_names[0]) ? 0 : -EINVAL;
}

/* A NULL @reader stands for black. */
u32 mddi_crc_compute(const struct mddi_reader *reader, unsigned int width, unsigned int height)
{
	u32 pixels[MDDI_CRC_CHUNK] = {};
	unsigned int x, y, count;
	u32 crc = ~0;

	for (y = 0; y < height; y++) {
		for (x = 0; x < width; x += count) {
			count = min(width - x, MDDI_CRC_CHUNK);
			if (reader)
				mddi_reader_read(reader, x, y, count, pixels);
			crc = crc32_le(crc, (const u8 *)pixels, count * sizeof(pixels[0]));
		}
		cond_resched();
	}

	return ~crc;
}

/* Commits the picture as it is, so that it gets a CRC. */
static int mddi_crc_recommit(struct mddi_kms *kms)
{
	struct drm_modeset_acquire_ctx ctx;
	struct drm_atomic_commit *state;
	int ret;

	DRM_MODESET_LOCK_ALL_BEGIN(kms->drm, ctx, 0, ret);

	ret = -ENOMEM;
	state = drm_atomic_commit_alloc(kms->drm);
	if (state) {
		state->acquire_ctx = &ctx;
		ret = PTR_ERR_OR_ZERO(drm_atomic_get_crtc_state(state, &kms->crtc)) ?:
		      PTR_ERR_OR_ZERO(drm_atomic_get_plane_state(state, &kms->plane)) ?:
		      drm_atomic_commit(state);
		drm_atomic_commit_put(state);
	}

	DRM_MODESET_LOCK_ALL_END(kms->drm, ctx, ret);

	return ret;
}

int mddi_crc_set_source(struct drm_crtc *crtc, const char *source)
{
	struct mddi_kms *kms = crtc_to_mddi_kms(crtc);
	int ret;

	if (!source) {
		if (READ_ONCE(kms->crc_state) == MDDI_CRC_RUNNING)
			drm_crtc_vblank_put(crtc);
		WRITE_ONCE(kms->crc_state, MDDI_CRC_OFF);
		return 0;
	}

	WRITE_ONCE(kms->crc_state, MDDI_CRC_STARTING);
	ret = mddi_crc_recommit(kms) ?: drm_crtc_vblank_get(crtc);
	WRITE_ONCE(kms->crc_state, ret ? MDDI_CRC_OFF : MDDI_CRC_RUNNING);

	return ret;
}
