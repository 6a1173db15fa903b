// SPDX-License-Identifier: GPL-2.0-only
/* Buffers and fences that are shared with other files and other drivers. */
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <linux/dma-buf.h>
#include <linux/udmabuf.h>

#include "harness.h"

#define SW_SYNC		"/sys/kernel/debug/sync/sw_sync"
/* Many refreshes, and far less than the 10 s after which vgem signals by itself */
#define HOLD_MS		200

/* Neither interface has a header that libdrm or the kernel installs everywhere. */
struct sw_sync_fence {
	u32 value;
	char name[32];
	s32 fd;
};

struct vgem_attach {
	u32 handle;
	u32 flags;
	u32 fence;
	u32 pad;
};

struct vgem_signal {
	u32 fence;
	u32 flags;
};

#define SW_SYNC_CREATE	_IOWR('W', 0, struct sw_sync_fence)
#define SW_SYNC_INC	_IOW('W', 1, u32)
#define VGEM_ATTACH	DRM_IOWR(DRM_COMMAND_BASE + 1, struct vgem_attach)
#define VGEM_SIGNAL	DRM_IOW(DRM_COMMAND_BASE + 2, struct vgem_signal)
#define VGEM_WRITE	1

struct fence {
	/* A sync file */
	int fd;
	int owner;
	/* 0 for sw_sync's */
	u32 vgem_id;
};

static int keep(int fd, const char *what)
{
	if (fd < 0)
		fail("%s: %m", what);
	defer_close(fd);
	return fd;
}

static struct fence vgem_fence(void)
{
	struct dma_buf_export_sync_file file = { .flags = DMA_BUF_SYNC_READ };
	struct vgem_attach attach = { .flags = VGEM_WRITE };
	int vgem, buffer;
	u32 pitch;
	u64 size;

	if (!file_exists("/sys/module/vgem"))
		run_program((const char *[]){ "modprobe", "vgem", NULL });
	vgem = keep(drm_try_open("vgem"), "opening vgem");
	if (drmModeCreateDumbBuffer(vgem, 8, 8, 32, 0, &attach.handle, &pitch, &size) ||
	    drmPrimeHandleToFD(vgem, attach.handle, DRM_CLOEXEC, &buffer) ||
	    ioctl(vgem, VGEM_ATTACH, &attach) ||
	    ioctl(keep(buffer, "exporting"), DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &file))
		fail("making a fence with vgem: %m");
	return (struct fence){ keep(file.fd, "the fence"), vgem, attach.fence };
}

/* From whichever this kernel has. Closing the owner signals it. */
static struct fence new_fence(void)
{
	struct sw_sync_fence create = { .value = 1 };
	int timeline;

	if (!file_exists(SW_SYNC))
		return vgem_fence();
	timeline = keep(open(SW_SYNC, O_RDWR | O_CLOEXEC), SW_SYNC);
	if (ioctl(timeline, SW_SYNC_CREATE, &create))
		fail("making a fence with sw_sync: %m");
	return (struct fence){ keep(create.fd, "the fence"), timeline };
}

static void signal_fence(struct fence fence)
{
	if (fence.vgem_id ?
	    ioctl(fence.owner, VGEM_SIGNAL, &(struct vgem_signal){ fence.vgem_id }) :
	    ioctl(fence.owner, SW_SYNC_INC, &(u32){ 1 }))
		fail("signalling the fence: %m");
}

static bool is_signalled(int fd, int limit_ms)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, limit_ms) == 1;
}

static int export_fb(struct kms *kms, const struct fb *fb)
{
	drmModeFB2 *info = drmModeGetFB2(kms->fd, fb->id);
	int fd;

	if (!info || drmPrimeHandleToFD(kms->fd, info->handles[0], DRM_CLOEXEC | DRM_RDWR, &fd))
		fail("exporting a framebuffer: %m");
	drmModeFreeFB2(info);
	return keep(fd, "exporting");
}

/* A buffer of udmabuf's that holds one page @count times over. */
static int foreign_buffer(unsigned int count)
{
	int memory = keep(memfd_create("page", MFD_ALLOW_SEALING), "memfd_create");
	int device = keep(open("/dev/udmabuf", O_RDWR | O_CLOEXEC), "/dev/udmabuf");
	struct udmabuf_create_list *list = zalloc(sizeof(*list) + count * sizeof(list->list[0]));

	defer(free, list);
	if (ftruncate(memory, getpagesize()) || fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK))
		fail("sealing a page: %m");
	for (; list->count < count; list->count++)
		list->list[list->count] = (struct udmabuf_create_item){ .memfd = memory,
									.size = getpagesize() };
	return keep(ioctl(device, UDMABUF_CREATE_LIST, list), "making a udmabuf");
}

MDDI_FIXTURE(prime, NEEDS_MODEL);

TEST_F(prime, buffer_of_another_file)
{
	int other = keep(drm_try_open("mddi"), "opening the device again"), buffer;
	struct kms *kms = self->kms;
	u32 handle, pitch;
	struct fb *fb;
	u64 size;

	ASSERT_EQ(0, drmModeCreateDumbBuffer(other, kms->width, kms->height, 32, 0, &handle, &pitch,
					     &size));
	ASSERT_EQ(0, drmPrimeHandleToFD(other, handle, DRM_CLOEXEC | DRM_RDWR, &buffer));
	fb = kms_fb_import(kms, (struct fb){ .format = XRGB8888, .pitch = pitch }, buffer);

	/* The importer alone keeps it alive. */
	close(buffer);
	ASSERT_EQ(0, drmCloseBufferHandle(other, handle));
	kms_modeset(kms, fb);
	screen_expect(fb);
	redraw(kms, fb);
}

/* One page is always contiguous. The planner has the CPU read it too. */
TEST_F(prime, buffer_of_another_driver)
{
	struct kms *kms = self->kms;
	struct fb *fb;

	client_replace("width=32 height=32 drawing=15");
	wait_until(kms_connected(kms));
	fb = kms_fb_import(kms, (struct fb){ .format = XRGB8888 }, foreign_buffer(1));
	kms_modeset(kms, fb);
	screen_expect(fb);
	redraw(kms, fb);

	file_override(DISPLAY_DIR "/planner", "on");
	redraw(kms, fb);
	redraw(kms, fb);
}

TEST_F(prime, scattered_buffer_is_refused)
{
	u32 handle;

	EXPECT_NE(0, drmPrimeFDToHandle(self->kms->fd, foreign_buffer(2), &handle));
	EXPECT_EQ(EINVAL, errno);
}

MDDI_FIXTURE(fence, NEEDS_MODEL);

FIXTURE_VARIANT(fence) { bool implicit; };
FIXTURE_VARIANT_ADD(fence, on_the_buffer) { true };
FIXTURE_VARIANT_ADD(fence, in_the_commit) { false };

TEST_F(fence, holds_back_the_flip_and_its_out_fence)
{
	struct kms *kms = self->kms;
	struct fb *old = show_noise(kms, XRGB8888), *new = kms_fb(kms, XRGB8888);
	drmModeAtomicReq *request = kms_request(kms, new);
	const char *mark = fixture_mark();
	struct fence fence = new_fence();
	int out = -1;

	if (variant->implicit) {
		struct dma_buf_import_sync_file file = { DMA_BUF_SYNC_WRITE, fence.fd };

		ASSERT_EQ(0, ioctl(export_fb(kms, new), DMA_BUF_IOCTL_IMPORT_SYNC_FILE, &file));
	} else {
		kms_add(kms, request, kms->plane, "IN_FENCE_FD", fence.fd);
	}
	kms_add(kms, request, kms->crtc, "OUT_FENCE_PTR", (uintptr_t)&out);
	ASSERT_EQ(0, kms_try_commit(kms, request, KMS_ASYNC));

	EXPECT_FALSE(is_signalled(keep(out, "the out fence"), HOLD_MS));
	EXPECT_FALSE(kms_event_pending(kms));
	EXPECT_EQ(0, fixture_since(mark, "pixels"));

	/* The renderer's last strokes */
	fb_noise(new);
	signal_fence(fence);
	EXPECT_TRUE(is_signalled(out, WAIT_LIMIT_MS));
	fb_noise(old);
	kms_wait_event(kms);
	screen_expect(new);
}
