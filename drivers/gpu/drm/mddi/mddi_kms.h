/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_KMS_H
#define _MDDI_KMS_H

#include <drm/drm_crtc.h>
#include <drm/drm_encoder.h>
#include <drm/drm_plane.h>

#include "mddi_bridge.h"
#include "mddi_painter.h"
#include "mddi_shadow.h"
#include "mddi_vblank.h"

enum mddi_crc_state {
	MDDI_CRC_OFF,
	MDDI_CRC_STARTING,
	MDDI_CRC_RUNNING,
};

/**
 * struct mddi_kms - the KMS device on a host controller's pixel engine
 * @drm: the DRM device, which owns this memory
 * @plane: the primary plane
 * @crtc: the CRTC
 * @encoder: the encoder
 * @bridge: the link; the DRM device holds a reference to it
 * @vblank: the CRTC's vertical blanks
 * @painter: sends the frames
 * @shadow: the planner's state
 * @crc_state: whether CRCs are captured; read and written without a lock
 * @crc_vblank: the last vertical blank that has got its CRC
 * @damage: scratch space of the commit that is being flushed, for each eye
 * @reader: more of that
 */
struct mddi_kms {
	struct drm_device *drm;
	struct drm_plane plane;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct mddi_bridge *bridge;
	struct mddi_vblank vblank;
	struct mddi_painter painter;
	struct mddi_shadow shadow;
	enum mddi_crc_state crc_state;
	u32 crc_vblank;
	struct mddi_region damage[2];
	struct mddi_reader reader;
};

/**
 * struct mddi_crtc_state - the state of the CRTC
 * @base: DRM's part
 * @gamma: holds GAMMA_LUT as a &struct mddi_gamma, or is NULL
 * @max_bpc: the connector's "max bpc"
 */
struct mddi_crtc_state {
	struct drm_crtc_state base;
	struct drm_gem_dma_object *gamma;
	u8 max_bpc;
};

#define to_mddi_crtc_state(s)	container_of_const(s, struct mddi_crtc_state, base)

static inline struct mddi_kms *crtc_to_mddi_kms(struct drm_crtc *crtc)
{
	return container_of(crtc, struct mddi_kms, crtc);
}

/* mddi_commit.c */
int mddi_atomic_commit(struct drm_device *drm, struct drm_atomic_commit *state, bool nonblock);
void mddi_atomic_commit_tail(struct drm_atomic_commit *state);

/* mddi_crc.c */
const char *const *mddi_crc_sources(struct drm_crtc *crtc, size_t *count);
int mddi_crc_verify_source(struct drm_crtc *crtc, const char *source, size_t *values);
int mddi_crc_set_source(struct drm_crtc *crtc, const char *source);
u32 mddi_crc_compute(const struct mddi_reader *reader, unsigned int width, unsigned int height);

/* mddi_crtc.c */
int mddi_crtc_init(struct mddi_kms *kms);

/* mddi_gem.c */
struct drm_gem_object *mddi_gem_create_object(struct drm_device *drm, size_t size);

/* mddi_plane.c */
int mddi_plane_init(struct mddi_kms *kms);
void mddi_plane_get_frame(const struct drm_plane_state *state,
			  const struct drm_crtc_state *crtc_state, struct mddi_frame *frame);
void mddi_plane_get_damage(const struct drm_plane_state *old_state,
			   const struct drm_plane_state *state, const struct drm_rect *area,
			   const struct mddi_cost *cost, struct mddi_region *damage);

/* mddi_sysfs.c */
extern const struct attribute_group *mddi_drm_groups[];

#endif
