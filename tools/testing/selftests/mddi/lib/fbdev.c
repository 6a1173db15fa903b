// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <linux/fb.h>
#include <linux/kd.h>

#include "fbdev.h"
#include "tuning.h"

static int try_open(struct fb_fix_screeninfo *fix)
{
	const char *driver = board_drm_driver();

	for (int i = 0; i < FB_MAX; i++) {
		char path[16];
		int fd;

		snprintf(path, sizeof(path), "/dev/fb%d", i);
		fd = open(path, O_RDWR | O_CLOEXEC);
		if (fd < 0)
			continue;
		if (!ioctl(fd, FBIOGET_FSCREENINFO, fix) &&
		    !strncmp(fix->id, driver, strlen(driver)))
			return fd;
		close(fd);
	}
	return -1;
}

static void fbdev_close(void *arg)
{
	struct fbdev *fbdev = arg;

	munmap(fbdev->fb.memory, fbdev->fb.size);
	close(fbdev->fd);
	free(fbdev);
}

struct fbdev *fbdev_open(void)
{
	struct fbdev *fbdev = zalloc(sizeof(*fbdev));
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;

	wait_until((fbdev->fd = try_open(&fix)) >= 0);
	if (ioctl(fbdev->fd, FBIOGET_VSCREENINFO, &var))
		fail("reading fbdev's mode: %m");
	if (var.bits_per_pixel != 16 && var.bits_per_pixel != 32)
		fail("fbdev has %u bits a pixel", var.bits_per_pixel);

	fbdev->visible_width = var.xres;
	fbdev->visible_height = var.yres;
	fbdev->fb = (struct fb){
		.format = var.bits_per_pixel == 16 ? DRM_FORMAT_RGB565 : DRM_FORMAT_XRGB8888,
		.width = var.xres_virtual,
		.height = var.yres_virtual,
		.pitch = fix.line_length,
		.src_x = var.xoffset,
		.src_y = var.yoffset,
		.size = (size_t)fix.line_length * var.yres_virtual,
	};
	fbdev->fb.memory = mmap(NULL, fbdev->fb.size, PROT_READ | PROT_WRITE, MAP_SHARED,
				fbdev->fd, 0);
	if (fbdev->fb.memory == MAP_FAILED)
		fail("mapping fbdev: %m");
	defer(fbdev_close, fbdev);
	return fbdev;
}

bool console_draw(bool draw)
{
	int fd = open(CONSOLE_TTY, O_RDWR | O_NOCTTY | O_CLOEXEC);
	int mode;

	if (fd < 0)
		return false;
	if (ioctl(fd, KDGETMODE, &mode) || ioctl(fd, KDSETMODE, draw ? KD_TEXT : KD_GRAPHICS))
		fail("setting the console's mode: %m");
	close(fd);
	return mode == KD_TEXT;
}

static void console_restore(void *drew)
{
	console_draw(drew);
}

void console_override(bool draw)
{
	defer(console_restore, (void *)(uintptr_t)console_draw(draw));
}
