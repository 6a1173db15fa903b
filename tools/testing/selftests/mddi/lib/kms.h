/* SPDX-License-Identifier: GPL-2.0-only */
/* The DRM device, as a compositor uses it. */
#ifndef MDDI_SELFTESTS_KMS_H
#define MDDI_SELFTESTS_KMS_H

#include <xf86drm.h>
#include <xf86drmMode.h>

#include "fb.h"

#define KMS_MAX_BUFFERS		16
#define KMS_MAX_PROPERTIES	32

/* A flip as compositors make it. */
#define KMS_ASYNC	(DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT)

struct kms {
	int fd;
	u32 connector;
	u32 crtc;
	u32 plane;
	/* As of the last kms_connected() that said yes. */
	drmModeModeInfo mode;
	u32 width;
	u32 height;
	/* The vblank count in the last flip event */
	u32 flip_sequence;

	struct fb buffers[KMS_MAX_BUFFERS];
	unsigned int buffer_count;
	struct {
		u32 object;
		u32 id;
		char name[DRM_PROP_NAME_LEN];
	} properties[KMS_MAX_PROPERTIES];
	unsigned int property_count;
};

/* A card of this driver's, or -1 */
int drm_try_open(const char *driver);

bool kms_present(void);
/* Waits for the device that shows on the link, and defers kms_close(). */
struct kms *kms_open(void);
struct kms *kms_open_driver(const char *driver);
/* The same for the card below a directory of sysfs */
struct kms *kms_open_below(const char *device);
void kms_close(struct kms *kms);

bool kms_connected(struct kms *kms);
/* Makes the connector's mode with these flags and this refresh the one to set, if it has one. */
bool kms_try_mode(struct kms *kms, u32 flags, unsigned int refresh_hz);
u64 kms_refresh_ns(const struct kms *kms);

/*
 * Framebuffers start full of noise and last until kms_close(). A size or pitch
 * of 0 in @layout stands for the least that covers the mode.
 */
struct fb *kms_fb_with(struct kms *kms, struct fb layout);
struct fb *kms_fb(struct kms *kms, u32 format);
struct fb *kms_fb_clone(struct kms *kms, const struct fb *fb);
struct fb *kms_fb_import(struct kms *kms, struct fb layout, int dma_buf);

u32 kms_property(struct kms *kms, u32 object, const char *name);
u64 kms_get(struct kms *kms, u32 object, const char *name);
/* A blocking commit of one property, which may be a modeset. */
int kms_try_set(struct kms *kms, u32 object, const char *name, u64 value);
void kms_set(struct kms *kms, u32 object, const char *name, u64 value);
/* The same, and defers setting @afterwards. */
void kms_override(struct kms *kms, u32 object, const char *name, u64 value, u64 afterwards);

/* A request that shows @fb on the whole mode. kms_try_commit() frees it. */
drmModeAtomicReq *kms_request(struct kms *kms, const struct fb *fb);
void kms_add(struct kms *kms, drmModeAtomicReq *request, u32 object, const char *name, u64 value);
int kms_try_commit(struct kms *kms, drmModeAtomicReq *request, u32 flags);

int kms_try_modeset(struct kms *kms, const struct fb *fb);
void kms_modeset(struct kms *kms, const struct fb *fb);
/* Waits for a client and sets its mode, with a new framebuffer. */
struct fb *kms_start(struct kms *kms, u32 format);
void kms_set_active(struct kms *kms, bool active);
void kms_set_dpms(struct kms *kms, int level);

int kms_try_flip(struct kms *kms, const struct fb *fb, const struct drm_mode_rect *clips,
		 unsigned int count, u32 flags);
/* With DRM_MODE_PAGE_FLIP_EVENT in @flags, this waits for the event. */
void kms_flip(struct kms *kms, const struct fb *fb, const struct drm_mode_rect *clips,
	      unsigned int count, u32 flags);

bool kms_event_pending(struct kms *kms);
/* Returns the event's time stamp. */
u64 kms_wait_event(struct kms *kms);
/* Waits for @count more vblanks, and returns the counter. */
u64 kms_wait_vblank(struct kms *kms, unsigned int count, u64 *stamp_ns);

/* The path of one of the device's debugfs files, until the next call */
const char *kms_debugfs(struct kms *kms, const char *name);

#endif
