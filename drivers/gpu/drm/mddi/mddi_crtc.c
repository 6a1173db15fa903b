// SPDX-License-Identifier: GPL-2.0-only
/*
 * The CRTC: each commit becomes one flip of the painter.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_debugfs_crc.h>
#include <drm/drm_drv.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "mddi_kms.h"

/* Where a field takes more refreshes than this, it is halved again by columns. */
#define MDDI_MAX_FIELD_REFRESHES	2

static int mddi_crtc_check_gamma(struct drm_crtc_state *crtc_state)
{
	struct mddi_crtc_state *state = to_mddi_crtc_state(crtc_state);
	struct drm_gem_dma_object *gamma = NULL;

	if (crtc_state->gamma_lut) {
		if (drm_color_lut_size(crtc_state->gamma_lut) != MDDI_LUT_SIZE)
			return -EINVAL;

		gamma = drm_gem_dma_create(crtc_state->crtc->dev, sizeof(struct mddi_gamma));
		if (IS_ERR(gamma))
			return PTR_ERR(gamma);

		mddi_gamma_fill(gamma->vaddr, crtc_state->gamma_lut->data);
	}

	mddi_buffers_put(&(struct mddi_buffers) { .gamma = state->gamma });
	state->gamma = gamma;

	return 0;
}

static int mddi_crtc_atomic_check(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, crtc);
	bool modeset = drm_atomic_crtc_needs_modeset(crtc_state);
	int ret;

	/* It may have waited for its locks while the driver left. */
	if (modeset && crtc_state->active && drm_dev_is_unplugged(crtc->dev))
		return -ENODEV;

	/* DRM would halve an interlaced mode's period twice. */
	if (modeset)
		drm_mode_set_crtcinfo(&crtc_state->adjusted_mode, 0);

	if (crtc_state->color_mgmt_changed) {
		ret = mddi_crtc_check_gamma(crtc_state);
		if (ret)
			return ret;
	}

	/* The flush then needs to know what is on the plane, even if that is nothing. */
	if (modeset || crtc_state->color_mgmt_changed)
		return PTR_ERR_OR_ZERO(drm_atomic_get_plane_state(state, crtc->primary));

	return 0;
}

static void mddi_crtc_atomic_disable(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	drm_crtc_vblank_off(crtc);
}

static void mddi_crtc_get_damage(struct mddi_kms *kms, struct drm_atomic_commit *state,
				 struct mddi_flip *flip, bool all)
{
	const struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, &kms->crtc);
	struct mddi_cost cost = mddi_wire_cost(&flip->info, flip->wire);
	unsigned int eye;

	for (eye = 0; eye <= (flip->frame.scan == MDDI_SCAN_STEREO); eye++) {
		struct drm_rect area = mddi_mode_eye(&crtc_state->mode, eye);
		struct mddi_region *damage = &kms->damage[eye];

		damage->count = 0;
		flip->update.damage[eye] = damage;
		if (all)
			mddi_region_add(damage, &flip->frame.size, &cost);
		else
			mddi_plane_get_damage(drm_atomic_get_old_plane_state(state, &kms->plane),
					      drm_atomic_get_new_plane_state(state, &kms->plane),
					      &area, &cost, damage);
	}
}

static bool mddi_fields_are_slow(const struct mddi_flip *flip)
{
	const struct drm_rect *size = &flip->frame.size;
	u64 bits = (u64)size->x2 * size->y2 / 2 * mddi_format_bits(flip->wire.format);

	return mddi_link_time_ns(&flip->info, bits) >
	       (u64)MDDI_MAX_FIELD_REFRESHES * flip->period_ns;
}

/* The work that reads pixels with the CPU, which most commits skip */
static void mddi_crtc_read_frame(struct mddi_kms *kms, const struct drm_plane_state *plane_state,
				 struct mddi_flip *flip, bool plan)
{
	struct mddi_frame *frame = &flip->frame;
	struct mddi_buffers *buffers = &frame->buffers;
	struct mddi_reader *reader = &kms->reader;

	if (drm_gem_fb_begin_cpu_access(plane_state->fb, DMA_FROM_DEVICE)) {
		mddi_shadow_drop(&kms->shadow);
		return;
	}

	reader->source = frame->image.source;
	reader->vaddr = frame->image.vaddr;
	reader->pitch = frame->image.pitch;
	mddi_reader_set_table(reader, buffers->gamma ? buffers->gamma->vaddr : NULL, flip->wire);

	if (READ_ONCE(kms->crc_state) != MDDI_CRC_OFF)
		frame->crc = mddi_crc_compute(reader, plane_state->dst.x2, plane_state->dst.y2);
	if (plan)
		mddi_shadow_plan(&kms->shadow, reader, flip);

	drm_gem_fb_end_cpu_access(plane_state->fb, DMA_FROM_DEVICE);
}

static void mddi_crtc_show_plane(struct mddi_kms *kms, struct drm_atomic_commit *state,
				 struct mddi_flip *flip)
{
	const struct drm_plane_state *old = drm_atomic_get_old_plane_state(state, &kms->plane);
	const struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, &kms->plane);
	const struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, &kms->crtc);
	/* These change every pixel on the client, whatever the clips say. */
	bool all = drm_atomic_crtc_needs_modeset(crtc_state) || crtc_state->color_mgmt_changed ||
		   !old->visible || old->fb->format != new->fb->format;
	bool plan;

	mddi_painter_get_info(&kms->painter, &flip->info);
	mddi_plane_get_frame(new, crtc_state, &flip->frame);
	flip->wire = mddi_wire_choose(&flip->info.caps, flip->frame.look);
	flip->period_ns = drm_crtc_vblank_crtc(&kms->crtc)->framedur_ns;
	if (flip->frame.scan == MDDI_SCAN_FIELDS && mddi_fields_are_slow(flip))
		flip->frame.scan = MDDI_SCAN_QUARTERS;

	mddi_crtc_get_damage(kms, state, flip, all);

	plan = mddi_shadow_is_wanted(&kms->shadow, &kms->bridge->display, flip);
	if (!plan || all || kms->shadow.format != flip->wire.format)
		mddi_shadow_drop(&kms->shadow);
	if (plan || READ_ONCE(kms->crc_state) != MDDI_CRC_OFF)
		mddi_crtc_read_frame(kms, new, flip, plan);
}

/* The client would keep the last picture for ever. */
static void mddi_crtc_show_black(struct mddi_kms *kms, const struct drm_crtc_state *crtc_state,
				 struct mddi_flip *flip)
{
	int width, height;

	mddi_shadow_drop(&kms->shadow);
	flip->frame = mddi_black_frame;
	flip->frame.paced = crtc_state->active;

	if (READ_ONCE(kms->crc_state) != MDDI_CRC_OFF) {
		drm_mode_get_hv_timing(&crtc_state->mode, &width, &height);
		flip->frame.crc = mddi_crc_compute(NULL, width, height);
	}
}

static void mddi_crtc_atomic_flush(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, crtc);
	struct drm_plane_state *plane_state = drm_atomic_get_new_plane_state(state, crtc->primary);
	struct drm_pending_vblank_event *event = crtc_state->event;
	struct mddi_kms *kms = crtc_to_mddi_kms(crtc);
	struct mddi_flip flip = {};

	crtc_state->event = NULL;

	/* Not in an enable hook: the first frame goes out before anything is enabled. */
	if (crtc_state->active && drm_atomic_crtc_needs_modeset(crtc_state)) {
		mddi_vblank_set_period(&kms->vblank, drm_crtc_vblank_crtc(crtc)->framedur_ns);
		drm_crtc_vblank_on(crtc);
	}

	guard(mutex)(&kms->shadow.lock);

	if (plane_state && crtc_state->active && plane_state->visible)
		mddi_crtc_show_plane(kms, state, &flip);
	else if (plane_state)
		mddi_crtc_show_black(kms, crtc_state, &flip);

	mddi_painter_flip(&kms->painter, plane_state ? &flip.frame : NULL, &flip.update, event);
}

static const struct drm_crtc_helper_funcs mddi_crtc_helper_funcs = {
	.atomic_check = mddi_crtc_atomic_check,
	.atomic_flush = mddi_crtc_atomic_flush,
	.atomic_disable = mddi_crtc_atomic_disable,
};

static void mddi_crtc_tick(struct mddi_vblank *vblank)
{
	struct mddi_kms *kms = container_of(vblank, struct mddi_kms, vblank);
	u64 count;
	u32 crc;

	if (!drm_crtc_handle_vblank(&kms->crtc))
		return;

	crc = mddi_painter_vblank(&kms->painter);
	if (READ_ONCE(kms->crc_state) != MDDI_CRC_RUNNING)
		return;

	count = drm_crtc_vblank_count(&kms->crtc);
	if (xchg(&kms->crc_vblank, count) != (u32)count)
		drm_crtc_add_crc_entry(&kms->crtc, true, count, &crc);
}

static int mddi_crtc_enable_vblank(struct drm_crtc *crtc)
{
	mddi_vblank_enable(&crtc_to_mddi_kms(crtc)->vblank, true);

	return 0;
}

static void mddi_crtc_disable_vblank(struct drm_crtc *crtc)
{
	mddi_vblank_enable(&crtc_to_mddi_kms(crtc)->vblank, false);
}

static bool mddi_crtc_get_vblank_timestamp(struct drm_crtc *crtc, int *max_error,
					   ktime_t *vblank_time, bool in_vblank_irq)
{
	*vblank_time = mddi_vblank_latest(&crtc_to_mddi_kms(crtc)->vblank);

	return true;
}

static void mddi_crtc_destroy_state(struct drm_crtc *crtc, struct drm_crtc_state *crtc_state)
{
	struct mddi_crtc_state *state = to_mddi_crtc_state(crtc_state);

	mddi_buffers_put(&(struct mddi_buffers) { .gamma = state->gamma });
	__drm_atomic_helper_crtc_destroy_state(crtc_state);
	kfree(state);
}

static struct drm_crtc_state *mddi_crtc_duplicate_state(struct drm_crtc *crtc)
{
	struct mddi_crtc_state *state;

	state = kmemdup(to_mddi_crtc_state(crtc->state), sizeof(*state), GFP_KERNEL);
	if (!state)
		return NULL;

	__drm_atomic_helper_crtc_duplicate_state(crtc, &state->base);
	mddi_buffers_get(&(struct mddi_buffers) { .gamma = state->gamma });

	return &state->base;
}

static void mddi_crtc_reset(struct drm_crtc *crtc)
{
	struct mddi_crtc_state *state = kzalloc_obj(*state);

	if (crtc->state)
		mddi_crtc_destroy_state(crtc, crtc->state);

	__drm_atomic_helper_crtc_reset(crtc, state ? &state->base : NULL);
}

static const struct drm_crtc_funcs mddi_crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.reset = mddi_crtc_reset,
	.atomic_duplicate_state = mddi_crtc_duplicate_state,
	.atomic_destroy_state = mddi_crtc_destroy_state,
	.enable_vblank = mddi_crtc_enable_vblank,
	.disable_vblank = mddi_crtc_disable_vblank,
	.get_vblank_timestamp = mddi_crtc_get_vblank_timestamp,
	.get_crc_sources = mddi_crc_sources,
	.verify_crc_source = mddi_crc_verify_source,
	.set_crc_source = mddi_crc_set_source,
};

int mddi_crtc_init(struct mddi_kms *kms)
{
	int ret;

	ret = drmm_crtc_init_with_planes(kms->drm, &kms->crtc, &kms->plane, NULL,
					 &mddi_crtc_funcs, NULL);
	if (ret)
		return ret;

	drm_crtc_helper_add(&kms->crtc, &mddi_crtc_helper_funcs);
	drm_crtc_enable_color_mgmt(&kms->crtc, 0, false, MDDI_LUT_SIZE);

	return drm_mode_crtc_set_gamma_size(&kms->crtc, MDDI_LUT_SIZE) ?:
	       drmm_mddi_vblank_init(kms->drm, &kms->vblank, mddi_crtc_tick);
}
