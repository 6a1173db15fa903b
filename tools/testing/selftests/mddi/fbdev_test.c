// SPDX-License-Identifier: GPL-2.0-only
/* The fbdev emulation, and the console on it. */
#include <sys/ioctl.h>

#include <linux/fb.h>

#include "harness.h"

#define CLEAR		"\033[0m\033[2J\033[H"
#define HIDE_CURSOR	"\033[?25l"
#define SHOW_CURSOR	"\033[?25h"
#define RED_PAPER	"\033[41m"

MDDI_FIXTURE(fbdev, NEEDS_MODEL);

/* fbdev has the display while no DRM master does. */
static struct fbdev *take_over(struct kms *kms)
{
	struct fbdev *fbdev;

	kms_close(kms);
	fbdev = fbdev_open();
	fb_noise(&fbdev->fb);
	screen_expect(&fbdev->fb);
	return fbdev;
}

TEST_F(fbdev, shows_its_mapping)
{
	struct fbdev *fbdev = take_over(self->kms);

	EXPECT_EQ(fixture_get("width"), fbdev->visible_width);
	EXPECT_EQ(fixture_get("height"), fbdev->visible_height);
}

/* Two, because drm_fb_helper finds no damage in a write of exactly one row. */
TEST_F(fbdev, write_sends_only_its_rows)
{
	struct fbdev *fbdev = take_over(self->kms);
	struct fb *expected = fb_snapshot(&fbdev->fb);
	u32 y = (fbdev->visible_height - 1) / 2;
	size_t bytes = 2 * expected->pitch;
	const char *mark = fixture_mark();

	fb_noise_rect(expected, rect(0, y, fbdev->visible_width, 2));
	ASSERT_EQ(bytes, pwrite(fbdev->fd, fb_at(expected, 0, y), bytes, y * expected->pitch));
	screen_expect(expected);
	EXPECT_EQ(2 * fbdev->visible_width, fixture_since(mark, "pixels"));
}

static void unblank(void *arg)
{
	struct fbdev *fbdev = arg;

	if (ioctl(fbdev->fd, FBIOBLANK, FB_BLANK_UNBLANK))
		fail("unblanking: %m");
}

TEST_F(fbdev, blanks)
{
	struct fbdev *fbdev = take_over(self->kms);

	defer(unblank, fbdev);
	ASSERT_EQ(0, ioctl(fbdev->fd, FBIOBLANK, FB_BLANK_POWERDOWN));
	screen_expect(NULL);
	unblank(fbdev);
	screen_expect(&fbdev->fb);
}

TEST_F(fbdev, returns_after_a_drm_master)
{
	struct fbdev *fbdev = take_over(self->kms);
	struct kms *kms = kms_open();

	show_noise(kms, RGB565);
	kms_close(kms);
	screen_expect(&fbdev->fb);
}

TEST_F(fbdev, returns_after_a_replug)
{
	struct fbdev *fbdev = take_over(self->kms);

	client_unplug();
	fb_noise(&fbdev->fb);
	client_plug();
	screen_expect(&fbdev->fb);
}

static bool is_red(const struct fb *fb, u32 x, u32 y)
{
	u32 colour;

	fb_read_row(fb, x, y, 1, &colour);
	return colour > 0x800000 && !(colour & 0xffff);
}

static void reset_console(void *unused)
{
	file_write(CONSOLE_TTY, CLEAR SHOW_CURSOR);
}

TEST_F(fbdev, shows_console_text)
{
	struct fbdev *fbdev = take_over(self->kms);
	const char *mark;

	if (fbdev->visible_width < 64 || fbdev->visible_height < 64)
		SKIP(return, "the client is too small for a console");

	defer(reset_console, NULL);
	file_write(CONSOLE_TTY, HIDE_CURSOR CLEAR);
	console_override(true);
	screen_expect(NULL);

	mark = fixture_mark();
	file_write(CONSOLE_TTY, RED_PAPER " MDDI");
	wait_until(is_red(&fbdev->fb, 0, 0));
	screen_expect(&fbdev->fb);
	EXPECT_LT(fixture_since(mark, "pixels"), fbdev->visible_width * fbdev->visible_height / 2);
}
