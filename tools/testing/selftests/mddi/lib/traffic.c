// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <sound/asound.h>

#include "camera.h"
#include "evdev.h"
#include "fixture.h"
#include "sound.h"
#include "traffic.h"

#define SOUND_HZ	8000
#define SOUND_FRAMES	320
/* The most that the driver sends ahead */
#define SOUND_AHEAD_MS	100
#define USAGE_A		4
#define DATA_BYTES	48
/* Data counts modulo this prime, which leaves a value for marking its end. */
#define DATA_MODULUS	251
#define DATA_END	255

struct stream {
	const char *name;
	/* The model's setting that gives the client this function */
	const char *setting;
	void (*open)(void);
	/* Returns how much it has moved, or a negative errno if the device has left. */
	long (*serve)(void);
	/* Optional: whether all has arrived, once no more is being sent */
	bool (*has_settled)(void);
	void (*close)(void);

	bool running;
	u64 moved;
};

static struct pcm *playback, *microphone;
static struct camera *camera;
static int keyboard, pointer;

static struct {
	int fd;
	u64 sent, received;
	bool end_sent, end_received;
	u64 amnesias;
} data;

/* As a player does after an xrun or system sleep */
static long serve_pcm(struct pcm *pcm, long (*transfer)(struct pcm *pcm, size_t frames))
{
	long moved = 0, ret;

	while ((ret = transfer(pcm, SOUND_FRAMES)) > 0)
		moved += ret;
	if (!ret || ret == -EAGAIN)
		return moved;
	if (ret != -EPIPE && ret != -ESTRPIPE)
		return ret;
	return ioctl(pcm->fd, SNDRV_PCM_IOCTL_PREPARE) ? -errno : moved;
}

static void open_playback(void)
{
	playback = pcm_start(O_WRONLY | O_NONBLOCK, "S16_LE", 2, SOUND_HZ);
}

/* ALSA takes a buffer's worth whether or not the link works, so ask the client. */
static long serve_playback(void)
{
	u64 played = fixture_get("audio-samples");
	long ret = serve_pcm(playback, pcm_try_play);
	static u64 last;

	if (ret >= 0)
		ret = played - last;
	last = played;
	return ret;
}

static void close_playback(void)
{
	pcm_close(playback);
}

static void open_microphone(void)
{
	microphone = pcm_start(O_RDONLY | O_NONBLOCK, "S16_LE", 1, SOUND_HZ);
}

static long serve_microphone(void)
{
	return serve_pcm(microphone, pcm_try_record);
}

static void close_microphone(void)
{
	pcm_close(microphone);
}

static void open_camera(void)
{
	camera = camera_open();
	camera_start(camera);
}

static long serve_camera(void)
{
	struct camera_frame frame;
	long good = 0;

	for (int i = 0; i < CAMERA_BUFFERS; i++) {
		int ret = camera_try_next(camera, &frame, 0);

		if (ret)
			return ret == -EAGAIN ? good : ret;
		if (!frame.exact && !frame.flagged)
			fail("camera frame %u is damaged, and passed as good", frame.sequence);
		good += !frame.flagged;
	}
	return good;
}

static void close_camera(void)
{
	camera_close(camera);
}

/* A client without power refuses @command. */
static long serve_input(int fd, const char *command, unsigned int type, unsigned int code)
{
	struct input_event event;
	const char *reply;
	size_t length;
	long events = 0;

	while (read(fd, &event, sizeof(event)) == sizeof(event)) {
		if (event.type != EV_KEY && event.type != EV_REL)
			continue;
		if (event.type != type || event.code != code)
			fail("input event %u, code %u, never happened", event.type, event.code);
		events++;
	}
	if (errno != EAGAIN)
		return -errno;
	fixture_try(command, &reply, &length);
	return events;
}

static void open_keyboard(void)
{
	keyboard = evdev_open(EVDEV_KEYBOARD);
}

static long serve_keyboard(void)
{
	static bool down;
	char command[16];

	down = !down;
	snprintf(command, sizeof(command), "keys %c%d", down ? '+' : '-', USAGE_A);
	return serve_input(keyboard, command, EV_KEY, KEY_A);
}

static bool no_key_is_down(void)
{
	fixture("keys -%d", USAGE_A);
	return !fixture_get("input-waiting") && !evdev_keys_down(keyboard);
}

static void open_pointer(void)
{
	pointer = evdev_open(EVDEV_POINTER);
}

static long serve_pointer(void)
{
	return serve_input(pointer, "pointer 0 1 0", EV_REL, REL_X);
}

static u64 client_amnesias(void)
{
	return fixture_get("power-cycles") + fixture_get("client-resets");
}

static bool try_open_tty(void)
{
	glob_t found;

	if (glob("/dev/ttyMDDI*", 0, NULL, &found))
		return false;
	data.fd = open(found.gl_pathv[0], O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	globfree(&found);
	return data.fd >= 0;
}

static void open_data(void)
{
	data = (typeof(data)){ .amnesias = client_amnesias() };
	fixture_defer("set data-loop=off");
	fixture("set data-loop=on");
	wait_until(try_open_tty());
}

/* Bytes may be lost or repeated only if the client has lost its memory. */
static long read_echo(void)
{
	u8 bytes[4096];
	ssize_t size = read(data.fd, bytes, sizeof(bytes));

	if (size <= 0)
		return !size ? -ENODEV : errno == EAGAIN ? 0 : -errno;
	for (ssize_t i = 0; i < size; i++, data.received++) {
		u8 want = data.received == data.sent ? DATA_END : data.received % DATA_MODULUS;

		if (bytes[i] != want && client_amnesias() == data.amnesias)
			fail("byte %" PRIu64 " of the data came back as %u, not %u",
			     data.received, bytes[i], want);
		data.end_received |= bytes[i] == DATA_END;
	}
	return size;
}

static long serve_data(void)
{
	u8 bytes[DATA_BYTES];
	ssize_t size;

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (data.sent + i) % DATA_MODULUS;
	size = write(data.fd, bytes, sizeof(bytes));
	data.sent += max_t(ssize_t, size, 0);
	return read_echo();
}

static bool all_data_is_back(void)
{
	if (!data.end_sent)
		data.end_sent = write(data.fd, &(u8){ DATA_END }, 1) == 1;
	read_echo();
	return data.end_received;
}

static void close_data(void)
{
	tcflush(data.fd, TCOFLUSH);
	close(data.fd);
}

/* An event device's file is closed with all else that was deferred. */
static struct stream streams[] = {
	{ "samples played", "audio-channels", open_playback, serve_playback, NULL, close_playback },
	{ "samples recorded", "microphone-rates", open_microphone, serve_microphone, NULL,
	  close_microphone },
	{ "camera frames", "camera", open_camera, serve_camera, NULL, close_camera },
	{ "key events", "keyboard", open_keyboard, serve_keyboard, no_key_is_down },
	{ "pointer events", "pointer", open_pointer, serve_pointer },
	{ "data bytes", "data", open_data, serve_data, all_data_is_back, close_data },
};

static struct stream *const streams_end = streams + ARRAY_SIZE(streams);

static void stop(struct stream *stream)
{
	if (stream->running && stream->close)
		stream->close();
	stream->running = false;
}

void traffic_stop(void)
{
	for (struct stream *stream = streams; stream < streams_end; stream++)
		stop(stream);
}

static void undo_start(void *unused)
{
	traffic_stop();
}

void traffic_start(void)
{
	for (struct stream *stream = streams; stream < streams_end; stream++) {
		if (stream->running || !fixture_get(stream->setting))
			continue;
		stream->open();
		stream->running = true;
		defer(undo_start, NULL);
	}
}

void traffic_serve(void)
{
	for (struct stream *stream = streams; stream < streams_end; stream++) {
		long ret = stream->running ? stream->serve() : 0;

		if (ret >= 0)
			stream->moved += ret;
		else if (ret == -ENODEV || ret == -EBADFD)
			stop(stream);
		else
			fail("%s: %s", stream->name, strerror(-ret));
	}
}

/* The first pass takes what was buffered. */
static void expect_progress(struct stream *stream, bool may_have_left)
{
	u64 start_ns = now_ns(), moved;

	traffic_serve();
	for (moved = stream->moved; stream->moved == moved; traffic_serve()) {
		if (!stream->running && !may_have_left)
			fail("the device for %s has left, and the client has not", stream->name);
		if (!stream->running)
			traffic_start();
		wait_step(start_ns, "more", stream->name);
	}
}

static void expect_exact_sound(void)
{
	struct pcm *pcm;

	if (fixture_get("audio-channels")) {
		/* The driver counts lost samples as buffered until their time has passed. */
		sleep_ms(SOUND_AHEAD_MS);
		pcm = pcm_start(O_WRONLY, "S16_LE", 2, SOUND_HZ);
		pcm_play(pcm, SOUND_FRAMES);
		pcm_drain(pcm);
		wait_until(!fixture_get("audio-buffered"));
		speakers_expect(pcm, 0);
	}
	if (fixture_get("microphone-rates")) {
		pcm = pcm_start(O_RDONLY, "S16_LE", 1, SOUND_HZ);
		pcm_record(pcm, SOUND_FRAMES);
		microphone_expect(pcm);
	}
}

void traffic_expect_recovery(bool may_have_left)
{
	for (struct stream *stream = streams; stream < streams_end; stream++)
		if (fixture_get(stream->setting))
			expect_progress(stream, may_have_left);
	for (struct stream *stream = streams; stream < streams_end; stream++)
		if (stream->running && stream->has_settled)
			wait_until(stream->has_settled());
	traffic_stop();
	expect_exact_sound();
}

void traffic_report(void)
{
	for (struct stream *stream = streams; stream < streams_end; stream++)
		if (stream->moved)
			printf("# %s: %" PRIu64 "\n", stream->name, stream->moved);
}
