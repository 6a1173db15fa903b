// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "board.h"
#include "camera.h"
#include "client.h"
#include "evdev.h"
#include "fixture.h"
#include "kms.h"
#include "sound.h"
#include "works.h"

#define SOUND_FRAMES	1000

void picture_works(void)
{
	struct kms *kms = kms_open();

	screen_wait(kms_start(kms, DRM_FORMAT_XRGB8888));
	kms_close(kms);
}

static void expect_stroke(int fd, const char *press, const char *release, unsigned int code)
{
	for (int down = 1; down >= 0; down--) {
		struct input_event event;

		fixture("%s", down ? press : release);
		event = evdev_next(fd);
		if (event.code != code || event.value != down)
			fail("'%s' gave %u %d", down ? press : release, event.code, event.value);
	}
}

void typing_works(int fd)
{
	expect_stroke(fd, "keys +4", "keys -4", KEY_A);
}

static void sound_works(void)
{
	struct pcm *pcm = pcm_start(O_WRONLY, "S16_LE", 2, 48000);

	pcm_play(pcm, SOUND_FRAMES);
	pcm_drain(pcm);
	speakers_expect(pcm, 0);
	pcm_close(pcm);
}

static void camera_works(void)
{
	struct camera *camera = camera_open();

	camera_start(camera);
	wait_until(camera_next(camera).exact);
	camera_close(camera);
}

static void expect_echo(const char *path)
{
	static const char message[] = "there and back";
	char echo[sizeof(message)];
	size_t count = 0;
	int fd;

	wait_until((fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) >= 0);
	wait_until(write(fd, message, sizeof(message)) == sizeof(message));
	wait_until((count += max_t(ssize_t, read(fd, echo + count, sizeof(echo) - count), 0)) ==
		   sizeof(echo));
	close(fd);
	if (memcmp(echo, message, sizeof(message)))
		fail("%s echoes other bytes", path);
}

static void data_works(void)
{
	fixture_defer("set data-loop=off");
	fixture("set data-loop=on");
	expect_echo("/dev/ttyMDDI0");
}

void driver_works(const char *driver)
{
	picture_works();
	if (!strcmp(driver, "mddi-keyboard"))
		typing_works(evdev_open(EVDEV_KEYBOARD));
	else if (!strcmp(driver, "mddi-pointer"))
		expect_stroke(evdev_open(EVDEV_POINTER), "pointer 1 0 0", "pointer 0 0 0",
			      BTN_LEFT);
	else if (!strcmp(driver, "mddi-audio"))
		sound_works();
	else if (!strcmp(driver, "mddi-camera"))
		camera_works();
	else if (!strcmp(driver, "mddi-data"))
		data_works();
	else if (!strcmp(driver, "mddi-example"))
		expect_echo("/sys/kernel/debug/mddi0.user0/stream");
}
