// SPDX-License-Identifier: GPL-2.0-only
/* CRC capture through debugfs. */
#include <fcntl.h>
#include <poll.h>

#include "lib/colour.h"

#include "harness.h"

struct entry {
	u32 frame;
	u32 crc;
};

static u32 picture_crc(const struct fb *picture)
{
	return crc32_of(picture->memory, picture->size);
}

static int start_capture(struct kms *kms)
{
	int fd;

	file_write(kms_debugfs(kms, "crtc-0/crc/control"), "auto");
	fd = open(kms_debugfs(kms, "crtc-0/crc/data"), O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		fail("starting the capture: %m");
	defer_close(fd);
	return fd;
}

static struct entry read_entry(int fd)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };
	struct entry entry;
	char line[64] = "";

	if (poll(&readable, 1, WAIT_LIMIT_MS) != 1 || read(fd, line, sizeof(line) - 1) <= 0 ||
	    sscanf(line, "%x %x", &entry.frame, &entry.crc) != 2)
		fail("no CRC came");
	return entry;
}

static struct entry entry_from(int fd, u32 frame)
{
	struct entry entry;

	do {
		entry = read_entry(fd);
	} while (entry.frame < frame);
	return entry;
}

static u32 next_crc(struct kms *kms, int fd)
{
	u64 stamp_ns;

	return entry_from(fd, kms_wait_vblank(kms, 1, &stamp_ns)).crc;
}

static struct fb *start(struct kms *kms, const char *settings)
{
	client_replace("width=150 height=20 packed=1 %s", settings);
	return show_noise(kms, XRGB8888);
}

MDDI_FIXTURE(crc, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(crc, has_one_source)
{
	EXPECT_EQ(-EINVAL, file_try_write(kms_debugfs(self->kms, "crtc-0/crc/control"), "plane"));
}

TEST_F(crc, comes_for_every_frame_of_a_still_picture)
{
	struct kms *kms = self->kms;
	u32 crc = picture_crc(colour_convert(kms, start(kms, ""), NULL, WIRE_RGB(0x888)));
	int fd = start_capture(kms);
	struct entry first = read_entry(fd);

	EXPECT_EQ(crc, first.crc);
	for (u32 i = 1; i < 10; i++) {
		struct entry entry = read_entry(fd);

		EXPECT_EQ(first.frame + i, entry.frame);
		EXPECT_EQ(crc, entry.crc);
	}
}

TEST_F(crc, changes_with_the_frame_of_the_flip)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, "");
	int fd = start_capture(kms);

	for (int i = 0; i < 5; i++) {
		u32 old = picture_crc(colour_convert(kms, fb, NULL, WIRE_RGB(0x888)));
		struct drm_mode_rect clip = rect(149 - i, i, 1, 1);

		next_crc(kms, fd);
		sleep_ms(40);
		fb_noise_rect(fb, clip);
		kms_flip(kms, fb, &clip, 1, KMS_ASYNC);
		EXPECT_EQ(old, entry_from(fd, kms->flip_sequence - 1).crc);
		EXPECT_EQ(picture_crc(colour_convert(kms, fb, NULL, WIRE_RGB(0x888))),
			  entry_from(fd, kms->flip_sequence).crc);
	}
}

TEST_F(crc, is_that_of_the_clients_picture)
{
	static const u32 formats[] = {
		XRGB8888, DRM_FORMAT_RGB888, RGB565, DRM_FORMAT_YUYV, DRM_FORMAT_C8,
	};
	struct kms *kms = self->kms;
	const u32 *lut = NULL;
	int fd;

	start(kms, "red-bits=5 green-bits=6 blue-bits=4");
	fd = start_capture(kms);
	for (size_t i = 0; i < 2 * ARRAY_SIZE(formats); i++) {
		struct fb *fb = kms_fb(kms, formats[i % ARRAY_SIZE(formats)]), *picture;

		if (i == ARRAY_SIZE(formats))
			lut = colour_set_random_lut(kms);
		picture = colour_convert(kms, fb, lut, WIRE_RGB(0x564));
		kms_flip(kms, fb, NULL, 0, 0);
		EXPECT_EQ(picture_crc(picture), next_crc(kms, fd));
		wait_until(eye_sees("left", picture));
	}
}

TEST_F(crc, is_of_black_without_a_plane)
{
	struct kms *kms = self->kms;
	int fd;

	start(kms, "");
	fd = start_capture(kms);
	ASSERT_EQ(0, drmModeSetPlane(kms->fd, kms->plane, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
	EXPECT_EQ(picture_crc(fb_new(kms->width, kms->height)), next_crc(kms, fd));
	screen_expect(NULL);
}
