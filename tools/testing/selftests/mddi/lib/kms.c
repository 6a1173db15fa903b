// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "kms.h"
#include "tuning.h"

#define DUMB_ROW_BYTES	4096

struct saved_property {
	struct kms *kms;
	u32 object;
	const char *name;
	u64 value;
};

int drm_try_open(const char *driver)
{
	glob_t cards;
	int fd = -1;

	if (glob(DRM_DIR_NAME "/card*", 0, NULL, &cards))
		return -1;
	for (size_t i = 0; i < cards.gl_pathc && fd < 0; i++) {
		drmVersion *version;

		fd = open(cards.gl_pathv[i], O_RDWR | O_CLOEXEC);
		if (fd < 0)
			continue;
		version = drmGetVersion(fd);
		if (!version || strcmp(version->name, driver)) {
			close(fd);
			fd = -1;
		}
		drmFreeVersion(version);
	}
	globfree(&cards);
	return fd;
}

bool kms_present(void)
{
	int fd = drm_try_open(board_drm_driver());

	return fd >= 0 && !close(fd);
}

void kms_close(struct kms *kms)
{
	/* A mapping would keep the file open. */
	for (; kms->buffer_count; kms->buffer_count--) {
		struct fb *fb = &kms->buffers[kms->buffer_count - 1];

		munmap(fb->memory, fb->size);
	}
	if (kms->fd >= 0)
		close(kms->fd);
	kms->fd = -1;
}

static void kms_free(void *kms)
{
	kms_close(kms);
	free(kms);
}

static void find_objects(struct kms *kms)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(kms->fd);
	drmModeRes *resources = drmModeGetResources(kms->fd);

	if (!planes || !resources || !planes->count_planes || !resources->count_crtcs ||
	    !resources->count_connectors)
		fail("the DRM device lacks a plane, a CRTC or a connector");
	kms->plane = planes->planes[0];
	kms->crtc = resources->crtcs[0];
	kms->connector = resources->connectors[0];
	drmModeFreePlaneResources(planes);
	drmModeFreeResources(resources);
}

/* The device node appears a moment before the connector can be looked up. */
static bool connector_is_registered(struct kms *kms)
{
	drmModeConnector *connector = drmModeGetConnectorCurrent(kms->fd, kms->connector);
	bool found = connector;

	drmModeFreeConnector(connector);
	return found;
}

static struct kms *open_with(int (*try_open)(const char *which), const char *which)
{
	struct kms *kms = zalloc(sizeof(*kms));

	wait_until((kms->fd = try_open(which)) >= 0);
	defer(kms_free, kms);
	if (!drmIsMaster(kms->fd))
		fail("another program is using the display");
	if (drmSetClientCap(kms->fd, DRM_CLIENT_CAP_ATOMIC, 1))
		fail("no atomic mode setting: %m");
	find_objects(kms);
	wait_until(connector_is_registered(kms));
	return kms;
}

struct kms *kms_open_driver(const char *driver)
{
	return open_with(drm_try_open, driver);
}

static int try_open_below(const char *device)
{
	char path[256];
	glob_t cards;

	snprintf(path, sizeof(path), "%s/drm/card*", device);
	if (glob(path, 0, NULL, &cards))
		return -1;
	snprintf(path, sizeof(path), DRM_DIR_NAME "/%s", basename(cards.gl_pathv[0]));
	globfree(&cards);
	return open(path, O_RDWR | O_CLOEXEC);
}

struct kms *kms_open_below(const char *device)
{
	return open_with(try_open_below, device);
}

struct kms *kms_open(void)
{
	return kms_open_driver(board_drm_driver());
}

bool kms_connected(struct kms *kms)
{
	drmModeConnector *connector = drmModeGetConnector(kms->fd, kms->connector);
	bool connected;

	if (!connector)
		fail("reading the connector: %m");
	connected = connector->connection == DRM_MODE_CONNECTED;
	if (connected && connector->count_modes) {
		kms->mode = connector->modes[0];
		kms->width = kms->mode.hdisplay;
		kms->height = kms->mode.vdisplay;
	} else if (connected) {
		kms->width = 0;
		kms->height = 0;
	}
	drmModeFreeConnector(connector);
	return connected;
}

bool kms_try_mode(struct kms *kms, u32 flags, unsigned int refresh_hz)
{
	drmModeConnector *connector = drmModeGetConnector(kms->fd, kms->connector);
	bool found = false;

	for (int i = 0; connector && i < connector->count_modes && !found; i++) {
		const drmModeModeInfo *mode = &connector->modes[i];

		found = mode->flags == flags && mode->vrefresh == refresh_hz;
		if (found) {
			kms->mode = *mode;
			kms->width = mode->hdisplay;
			kms->height = mode->vdisplay;
		}
	}
	drmModeFreeConnector(connector);
	return found;
}

u64 kms_refresh_ns(const struct kms *kms)
{
	return (u64)kms->mode.htotal * kms->mode.vtotal * NSEC_PER_MSEC / kms->mode.clock;
}

static u32 map_import(struct kms *kms, struct fb *fb, int dma_buf)
{
	u32 handle;

	fb->memory = mmap(NULL, fb->size, PROT_READ | PROT_WRITE, MAP_SHARED, dma_buf, 0);
	if (fb->memory == MAP_FAILED || drmPrimeFDToHandle(kms->fd, dma_buf, &handle))
		fail("importing a buffer: %m");
	return handle;
}

static u32 map_buffer(struct kms *kms, struct fb *fb)
{
	/* Some drivers want a buffer of the framebuffer's own shape. */
	u32 row_bytes = fb->offset || fb->pitch != 4 * fb->width ? DUMB_ROW_BYTES : fb->pitch;
	u64 map_offset, size;
	u32 handle, pitch;

	if (drmModeCreateDumbBuffer(kms->fd, row_bytes / 4, DIV_ROUND_UP(fb->size, row_bytes),
				    32, 0, &handle, &pitch, &size) ||
	    drmModeMapDumbBuffer(kms->fd, handle, &map_offset))
		fail("making a buffer of %zu bytes: %m", fb->size);
	fb->memory = mmap(NULL, fb->size, PROT_READ | PROT_WRITE, MAP_SHARED, kms->fd, map_offset);
	if (fb->memory == MAP_FAILED)
		fail("mapping a buffer: %m");
	return handle;
}

/* Without a @dma_buf, which is then -1, the buffer is a new dumb one. */
static struct fb *add_fb(struct kms *kms, const struct fb *layout, int dma_buf)
{
	u32 handles[4] = {}, pitches[4] = {}, offsets[4] = {};
	struct fb *fb = &kms->buffers[kms->buffer_count];

	if (kms->buffer_count == KMS_MAX_BUFFERS)
		fail("more than %d framebuffers", KMS_MAX_BUFFERS);
	*fb = *layout;
	fb->width = fb->width ?: fb->src_x + kms->width;
	fb->height = fb->height ?: fb->src_y + kms->height;
	fb->pitch = fb->pitch ?: fb->width * fb_pixel_bytes(fb);
	fb->size = fb->offset + (size_t)fb->pitch * fb->height;

	handles[0] = dma_buf < 0 ? map_buffer(kms, fb) : map_import(kms, fb, dma_buf);
	kms->buffer_count++;
	pitches[0] = fb->pitch;
	offsets[0] = fb->offset;
	if (drmModeAddFB2(kms->fd, fb->width, fb->height, fb->format, handles, pitches, offsets,
			  &fb->id, 0))
		fail("adding a %ux%u framebuffer with pitch %u and offset %u: %m",
		     fb->width, fb->height, fb->pitch, fb->offset);
	/* The framebuffer and the mapping hold their own references. */
	drmCloseBufferHandle(kms->fd, handles[0]);
	return fb;
}

struct fb *kms_fb_import(struct kms *kms, struct fb layout, int dma_buf)
{
	struct fb *fb = add_fb(kms, &layout, dma_buf);

	fb_noise(fb);
	return fb;
}

struct fb *kms_fb_with(struct kms *kms, struct fb layout)
{
	return kms_fb_import(kms, layout, -1);
}

struct fb *kms_fb(struct kms *kms, u32 format)
{
	return kms_fb_with(kms, (struct fb){ .format = format });
}

struct fb *kms_fb_clone(struct kms *kms, const struct fb *fb)
{
	struct fb *clone = add_fb(kms, fb, -1);

	fb_copy(clone, fb);
	return clone;
}

u32 kms_property(struct kms *kms, u32 object, const char *name)
{
	drmModeObjectProperties *all;
	unsigned int i;
	u32 id = 0;

	for (i = 0; i < kms->property_count; i++)
		if (kms->properties[i].object == object && !strcmp(kms->properties[i].name, name))
			return kms->properties[i].id;

	all = drmModeObjectGetProperties(kms->fd, object, DRM_MODE_OBJECT_ANY);
	for (u32 n = 0; all && n < all->count_props && !id; n++) {
		struct drm_mode_get_property property = { .prop_id = all->props[n] };

		if (!drmIoctl(kms->fd, DRM_IOCTL_MODE_GETPROPERTY, &property) &&
		    !strcmp(property.name, name))
			id = property.prop_id;
	}
	drmModeFreeObjectProperties(all);
	if (!id)
		fail("object %u has no property %s", object, name);

	if (i < KMS_MAX_PROPERTIES) {
		kms->properties[i].object = object;
		kms->properties[i].id = id;
		snprintf(kms->properties[i].name, DRM_PROP_NAME_LEN, "%s", name);
		kms->property_count++;
	}
	return id;
}

void kms_add(struct kms *kms, drmModeAtomicReq *request, u32 object, const char *name, u64 value)
{
	if (drmModeAtomicAddProperty(request, object, kms_property(kms, object, name), value) < 0)
		fail("adding %s to a request", name);
}

drmModeAtomicReq *kms_request(struct kms *kms, const struct fb *fb)
{
	drmModeAtomicReq *request = drmModeAtomicAlloc();

	kms_add(kms, request, kms->plane, "FB_ID", fb->id);
	kms_add(kms, request, kms->plane, "CRTC_ID", kms->crtc);
	kms_add(kms, request, kms->plane, "SRC_X", fb->src_x << 16);
	kms_add(kms, request, kms->plane, "SRC_Y", fb->src_y << 16);
	kms_add(kms, request, kms->plane, "SRC_W", kms->width << 16);
	kms_add(kms, request, kms->plane, "SRC_H", kms->height << 16);
	kms_add(kms, request, kms->plane, "CRTC_X", 0);
	kms_add(kms, request, kms->plane, "CRTC_Y", 0);
	kms_add(kms, request, kms->plane, "CRTC_W", kms->width);
	kms_add(kms, request, kms->plane, "CRTC_H", kms->height);
	return request;
}

int kms_try_commit(struct kms *kms, drmModeAtomicReq *request, u32 flags)
{
	int ret = drmModeAtomicCommit(kms->fd, request, flags, NULL);

	drmModeAtomicFree(request);
	return ret;
}

u64 kms_get(struct kms *kms, u32 object, const char *name)
{
	drmModeObjectProperties *all = drmModeObjectGetProperties(kms->fd, object,
								  DRM_MODE_OBJECT_ANY);
	u32 id = kms_property(kms, object, name);

	for (u32 i = 0; all && i < all->count_props; i++) {
		u64 value = all->prop_values[i];

		if (all->props[i] == id) {
			drmModeFreeObjectProperties(all);
			return value;
		}
	}
	fail("cannot read %s", name);
}

int kms_try_set(struct kms *kms, u32 object, const char *name, u64 value)
{
	drmModeAtomicReq *request = drmModeAtomicAlloc();

	kms_add(kms, request, object, name, value);
	return kms_try_commit(kms, request, DRM_MODE_ATOMIC_ALLOW_MODESET);
}

void kms_set(struct kms *kms, u32 object, const char *name, u64 value)
{
	int ret = kms_try_set(kms, object, name, value);

	if (ret)
		fail("setting %s to %llu: %s", name, (unsigned long long)value, strerror(-ret));
}

static void restore_property(void *arg)
{
	struct saved_property *saved = arg;

	kms_set(saved->kms, saved->object, saved->name, saved->value);
	free(saved);
}

void kms_override(struct kms *kms, u32 object, const char *name, u64 value, u64 afterwards)
{
	struct saved_property *saved = zalloc(sizeof(*saved));

	*saved = (struct saved_property){ kms, object, name, afterwards };
	defer(restore_property, saved);
	kms_set(kms, object, name, value);
}

static int commit_with_blob(struct kms *kms, drmModeAtomicReq *request, u32 flags, u32 object,
			    const char *name, const void *data, size_t size)
{
	u32 blob;
	int ret;

	ret = drmModeCreatePropertyBlob(kms->fd, data, size, &blob);
	if (ret) {
		drmModeAtomicFree(request);
		return ret;
	}
	kms_add(kms, request, object, name, blob);
	ret = kms_try_commit(kms, request, flags);
	drmModeDestroyPropertyBlob(kms->fd, blob);
	return ret;
}

int kms_try_modeset(struct kms *kms, const struct fb *fb)
{
	drmModeAtomicReq *request = kms_request(kms, fb);

	kms_add(kms, request, kms->connector, "CRTC_ID", kms->crtc);
	kms_add(kms, request, kms->crtc, "ACTIVE", 1);
	return commit_with_blob(kms, request, DRM_MODE_ATOMIC_ALLOW_MODESET, kms->crtc, "MODE_ID",
				&kms->mode, sizeof(kms->mode));
}

void kms_modeset(struct kms *kms, const struct fb *fb)
{
	int ret = kms_try_modeset(kms, fb);

	if (ret)
		fail("setting the %ux%u mode: %s", kms->width, kms->height, strerror(-ret));
}

struct fb *kms_start(struct kms *kms, u32 format)
{
	struct fb *fb;

	wait_until(kms_connected(kms) && kms->width);
	fb = kms_fb(kms, format);
	kms_modeset(kms, fb);
	return fb;
}

void kms_set_active(struct kms *kms, bool active)
{
	kms_set(kms, kms->crtc, "ACTIVE", active);
}

void kms_set_dpms(struct kms *kms, int level)
{
	if (drmModeConnectorSetProperty(kms->fd, kms->connector,
					kms_property(kms, kms->connector, "DPMS"), level))
		fail("setting DPMS to %d: %m", level);
}

int kms_try_flip(struct kms *kms, const struct fb *fb, const struct drm_mode_rect *clips,
		 unsigned int count, u32 flags)
{
	drmModeAtomicReq *request = kms_request(kms, fb);

	if (!count)
		return kms_try_commit(kms, request, flags);
	return commit_with_blob(kms, request, flags, kms->plane, "FB_DAMAGE_CLIPS", clips,
				count * sizeof(*clips));
}

void kms_flip(struct kms *kms, const struct fb *fb, const struct drm_mode_rect *clips,
	      unsigned int count, u32 flags)
{
	int ret = kms_try_flip(kms, fb, clips, count, flags);

	if (ret)
		fail("flipping: %s", strerror(-ret));
	if (flags & DRM_MODE_PAGE_FLIP_EVENT)
		kms_wait_event(kms);
}

static bool poll_event(struct kms *kms, int limit_ms)
{
	struct pollfd readable = { .fd = kms->fd, .events = POLLIN };

	return poll(&readable, 1, limit_ms) > 0;
}

bool kms_event_pending(struct kms *kms)
{
	return poll_event(kms, 0);
}

u64 kms_wait_event(struct kms *kms)
{
	struct drm_event_vblank event;

	if (!poll_event(kms, WAIT_LIMIT_MS))
		fail("gave up waiting for a flip event");
	if (read(kms->fd, &event, sizeof(event)) != sizeof(event) ||
	    event.base.type != DRM_EVENT_FLIP_COMPLETE || event.crtc_id != kms->crtc)
		fail("read something other than the CRTC's flip event");
	kms->flip_sequence = event.sequence;
	return event.tv_sec * NSEC_PER_SEC + event.tv_usec * NSEC_PER_USEC;
}

u64 kms_wait_vblank(struct kms *kms, unsigned int count, u64 *stamp_ns)
{
	drmVBlank wait = { .request = { DRM_VBLANK_RELATIVE, count } };

	if (drmWaitVBlank(kms->fd, &wait))
		fail("waiting for a vblank: %m");
	*stamp_ns = wait.reply.tval_sec * NSEC_PER_SEC + wait.reply.tval_usec * NSEC_PER_USEC;
	return wait.reply.sequence;
}

const char *kms_debugfs(struct kms *kms, const char *name)
{
	static char path[128];
	struct stat node;

	if (fstat(kms->fd, &node))
		fail("examining the device node: %m");
	snprintf(path, sizeof(path), "/sys/kernel/debug/dri/%u/%s", minor(node.st_rdev), name);
	return path;
}
