// SPDX-License-Identifier: GPL-2.0-only
/* At and just past the limits of Documentation/mddi/limits.rst. */
#include <fcntl.h>

#include "lib/binding.h"
#include "lib/evdev.h"
#include "lib/sound.h"
#include "lib/works.h"

#include "link_harness.h"

#define CLIENT_SIZE		8192
#define SUBFRAME_RATE		2000
#define WINDOW_BYTES		4096
#define LARGE_WINDOW_BYTES	8192
#define EMPTY_WINDOWS		4
#define STREAM_MESSAGES		4
#define REPORTS_PER_SECOND	2000
#define FB_SIZE			16384
#define DAMAGE_CLIPS		4096
#define DIRTY_CLIPS		256
#define DATA_CHANNELS		16

#define CAPABILITY_BYTES	36
#define POINTER_BYTES		9
/* More than the microphone's samples take of a window, and than a window's own packet adds */
#define MICROPHONE_BYTES	1000
#define ENCAPSULATION_BYTES	16
/* Many of the host's polls */
#define PATIENCE_MS		500

static bool log_has(int kmsg, const char *words)
{
	char record[2048];
	ssize_t length;

	while ((length = read(kmsg, record, sizeof(record) - 1)) > 0) {
		record[length] = '\0';
		if (strstr(record, words))
			return true;
	}
	return false;
}

static int open_log(void)
{
	int kmsg = kmsg_open();

	defer_close(kmsg);
	return kmsg;
}

MDDI_FIXTURE(client, NEEDS_MODEL);

FIXTURE_VARIANT(client) {
	const char *settings;
	unsigned int limit;
	/* Where a capability packet has it, from its first field */
	unsigned int offset;
	const char *reason;
};

FIXTURE_VARIANT_ADD(client, width) { "height=1 width", CLIENT_SIZE, 7, "impossible: its width" };
FIXTURE_VARIANT_ADD(client, height) { "width=1 height", CLIENT_SIZE, 9, "impossible: its height" };
FIXTURE_VARIANT_ADD(client, subframe_rate) {
	"min-subframe-rate", SUBFRAME_RATE, 30, "impossible: its lowest sub-frame rate"
};

TEST_F(client, is_served_at_the_limit_and_refused_past_it)
{
	char hex[2 * CAPABILITY_BYTES + 1];
	u8 fields[CAPABILITY_BYTES] = {};
	const struct packet_log *log;
	int kmsg = open_log();
	unsigned int i;

	fixture("log-clear");
	client_replace("%s=%u", variant->settings, variant->limit);
	log = fixture_log();
	show_noise(self->kms, XRGB8888);

	/* The model has the same limits, so the next client is forged from this one. */
	i = log_find(log, 0, PACKET_CAPABILITY);
	ASSERT_LT(i, log->count);
	memcpy(fields, log->packets[i].bytes + PACKET_FIELDS,
	       sizeof(log->packets[i].bytes) - PACKET_FIELDS);
	fields[variant->offset] = variant->limit + 1;
	fields[variant->offset + 1] = (variant->limit + 1) >> 8;
	to_hex(hex, fields, sizeof(fields));

	may_complain();
	client_unplug();
	fixture("capability %s", hex);
	client_set("attached=1");
	wait_until(link_state_is("failed"));
	EXPECT_TRUE(log_has(kmsg, variant->reason));
	EXPECT_FALSE(kms_connected(self->kms));
}

MDDI_FIXTURE(reverse, NEEDS_MODEL | NEEDS_ICOUNT);

static void expect_arrival(unsigned int bytes)
{
	const char *counters = debugfs_text("counters");

	fixture_defer("send-clear");
	fixture("send %d %u 1", PACKET_RESERVED, bytes);
	wait_until(counter_since(counters, "reverse_unknown") == 1);
}

/* A status comes first in each window, so this is a byte too much. Pictures must go on. */
static void expect_no_room(struct __test_metadata *_metadata, struct kms *kms, unsigned int window)
{
	unsigned int bytes = window - STATUS_BYTES + 1;

	fixture("send %d %u 1", PACKET_RESERVED, bytes);
	sleep_ms(PATIENCE_MS);
	screen_wait(kms_start(kms, XRGB8888));
	EXPECT_EQ(bytes, fixture_get("pending-bytes"));
}

TEST_F(reverse, window_is_full)
{
	expect_arrival(WINDOW_BYTES - STATUS_BYTES);
	expect_no_room(_metadata, self->kms, WINDOW_BYTES);
}

TEST_F(reverse, window_is_larger_for_a_stream)
{
	pcm_record(pcm_start(O_RDONLY, "S16_LE", 1, 48000), 1);
	expect_arrival(LARGE_WINDOW_BYTES - MICROPHONE_BYTES);
	expect_no_room(_metadata, self->kms, LARGE_WINDOW_BYTES);
}

TEST_F(reverse, window_takes_half_a_subframe)
{
	u64 half;

	link_slow_down(10000);
	link_override("subframe_rate_hz", 1000);
	half = link_get("subframe_bytes") / 2 * link_get("reverse_rate_kbps") /
	       link_get("forward_rate_kbps");
	ASSERT_LT(half, WINDOW_BYTES);
	expect_arrival(half - STATUS_BYTES - ENCAPSULATION_BYTES);
	expect_no_room(_metadata, self->kms, half);
}

TEST_F(reverse, windows_left_empty_are_no_longer_given)
{
	const char *counters = debugfs_text("counters");
	int kmsg = open_log();

	/* The log's limit may warn of what it has kept from earlier tests. */
	may_complain();
	/* Past what the functions say after a wake-up, and the log's limit on earlier tests */
	link_keep_awake(true);
	sleep_ms(LOG_INTERVAL_MS);
	fixture_defer("want 0 0");
	fixture("want 1000 %d", ENDLESS);
	wait_until(counter_since(counters, "windows_unused"));
	sleep_ms(PATIENCE_MS);
	/* The windows of the next sub-frames were already with the host. */
	EXPECT_LE(EMPTY_WINDOWS, counter_since(counters, "windows_unused"));
	EXPECT_GT(EMPTY_WINDOWS + STREAM_MESSAGES, counter_since(counters, "windows_unused"));
	EXPECT_TRUE(log_has(kmsg, "sends none"));
}

static u64 dropped_of(unsigned int reports)
{
	const char *counters = debugfs_text("counters");

	sleep_ms(2 * MSEC_PER_SEC);
	fixture("send %d %d %u", PACKET_POINTER, POINTER_BYTES, reports);
	wait_until(!fixture_get("pending-bytes"));
	link_wait_asleep();
	return counter_since(counters, "reverse_dropped");
}

TEST_F(reverse, reports_are_dropped)
{
	evdev_open(EVDEV_POINTER);
	fixture_defer("send-clear");
	EXPECT_EQ(0, dropped_of(REPORTS_PER_SECOND));
	may_complain();
	/* The driver then asks for the pointer's state, and that is a report too. */
	EXPECT_LT(0, dropped_of(REPORTS_PER_SECOND + 1));
}

MDDI_FIXTURE(program, NEEDS_MODEL);

static int try_add_fb(struct kms *kms, u32 width, u32 height)
{
	u32 handles[4] = {}, pitches[4] = {}, offsets[4] = {}, id;
	u64 size;

	if (drmModeCreateDumbBuffer(kms->fd, width, height, 32, 0, handles, pitches, &size))
		fail("making a buffer of %ux%u: %m", width, height);
	return drmModeAddFB2(kms->fd, width, height, XRGB8888, handles, pitches, offsets, &id, 0);
}

TEST_F(program, framebuffer_size)
{
	struct kms *kms = self->kms;
	struct fb layouts[] = {
		{ XRGB8888, .src_x = FB_SIZE - kms->width },
		{ XRGB8888, .src_y = FB_SIZE - kms->height },
	};

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		struct fb *fb = kms_fb_with(kms, layouts[i]);

		kms_modeset(kms, fb);
		screen_expect(fb);
	}
	EXPECT_EQ(-EINVAL, try_add_fb(kms, FB_SIZE + 1, 1));
	EXPECT_EQ(-EINVAL, try_add_fb(kms, 1, FB_SIZE + 1));
}

static struct drm_mode_rect any_pixel(const struct kms *kms)
{
	return rect(random() % kms->width, random() % kms->height, 1, 1);
}

/* The client still shows @shown, and has been sent nothing since @mark. */
static void expect_no_update(struct __test_metadata *_metadata, const char *mark,
			     const struct fb *shown)
{
	screen_expect(shown);
	EXPECT_EQ(0, fixture_since(mark, "link-bits"));
}

TEST_F(program, damage_clips)
{
	static struct drm_mode_rect clips[DAMAGE_CLIPS + 1];
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888), *next = kms_fb(kms, XRGB8888);
	const char *mark = fixture_mark();

	for (size_t i = 0; i < ARRAY_SIZE(clips); i++)
		clips[i] = any_pixel(kms);
	EXPECT_EQ(-EINVAL, kms_try_flip(kms, next, clips, DAMAGE_CLIPS + 1,
					DRM_MODE_ATOMIC_TEST_ONLY));
	EXPECT_EQ(-EINVAL, kms_try_flip(kms, next, clips, DAMAGE_CLIPS + 1, 0));
	expect_no_update(_metadata, mark, fb);

	for (int i = 0; i < DAMAGE_CLIPS; i++)
		fb_noise_rect(fb, clips[i]);
	kms_flip(kms, fb, clips, DAMAGE_CLIPS, KMS_ASYNC);
	screen_expect(fb);
}

TEST_F(program, dirtyfb_clips)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888), *shown = fb_snapshot(fb);
	const char *mark = fixture_mark();
	drmModeClip clips[DIRTY_CLIPS + 1];

	for (size_t i = 0; i < ARRAY_SIZE(clips); i++) {
		struct drm_mode_rect clip = any_pixel(kms);

		clips[i] = (struct drm_clip_rect){ clip.x1, clip.y1, clip.x2, clip.y2 };
		if (i < DIRTY_CLIPS)
			fb_noise_rect(fb, clip);
	}
	EXPECT_EQ(-EINVAL, drmModeDirtyFB(kms->fd, fb->id, clips, DIRTY_CLIPS + 1));
	expect_no_update(_metadata, mark, shown);

	EXPECT_EQ(0, drmModeDirtyFB(kms->fd, fb->id, clips, DIRTY_CLIPS));
	screen_expect(fb);
}

MDDI_FIXTURE(queue, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(queue, holds_one_flip)
{
	struct kms *kms = self->kms;
	struct fb *second = queue_two_frames(kms);

	EXPECT_EQ(-EBUSY, kms_try_flip(kms, &kms->buffers[0], NULL, 0, KMS_ASYNC));
	/* The refusal has not waited for the link. */
	EXPECT_FALSE(kms_event_pending(kms));
	kms_wait_event(kms);
	screen_expect(second);
}

/* A file that stays open keeps its channel's number after the driver has left. */
TEST_F(program, data_channels)
{
	int files[DATA_CHANNELS];
	struct binding *data;

	wait_until(file_exists(LINK_DIR ".data/driver"));
	data = take_away(LINK_DIR ".data");
	for (int i = 0; i < DATA_CHANNELS; i++) {
		char path[32];

		write_binding(data, "bind");
		snprintf(path, sizeof(path), "/dev/ttyMDDI%d", i);
		files[i] = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
		ASSERT_LE(0, files[i]);
		if (i)
			defer_close(files[i]);
		write_binding(data, "unbind");
	}

	may_complain();
	EXPECT_EQ(-EBUSY, try_write_binding(data, "bind"));
	close(files[0]);
	bind_device(data);
	kms_close(self->kms);
	driver_works("mddi-data");
}
