/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_KMS_H
#define _MDDI_KMS_H

#include <drm/drm_crtc.h>
#include <drm/drm_encoder.h>
#include <drm/drm_plane.h>

#include "mddi_bridge.h"
#include "mddi_painter.h"

/**
 * struct mddi_kms - the KMS device on a host controller's pixel engine
 * @drm: the DRM device, which owns this memory
 * @plane: the primary plane
 * @crtc: the CRTC
 * @encoder: the encoder
 * @bridge: the link
 * @painter: sends the frames
 * @damage: scratch space of the commit that is being flushed
 */
struct mddi_kms {
	struct drm_device *drm;
	struct drm_plane plane;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct mddi_bridge bridge;
	struct mddi_painter painter;
	struct mddi_region damage;
};

int mddi_crtc_init(struct mddi_kms *kms);

int mddi_plane_init(struct mddi_kms *kms);
void mddi_plane_get_frame(struct drm_plane_state *state, struct mddi_frame *frame);
void mddi_plane_get_damage(const struct drm_plane_state *old_state,
			   const struct drm_plane_state *state, const struct mddi_cost *cost,
			   struct mddi_region *damage);

#endif
