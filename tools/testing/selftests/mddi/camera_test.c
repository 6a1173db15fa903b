// SPDX-License-Identifier: GPL-2.0-only
/* The camera under damage and lies, and as it comes and goes. */
#include <poll.h>

#include "lib/binding.h"
#include "lib/camera.h"

#include "link_harness.h"

#define CAMERA_DIR	LINK_DIR ".camera"
#define FORMAT_RGB444	0x5444
/* Offsets in a video packet */
#define AT_START_X	14
#define AT_PIXELS	22

/* Waits for some good frames in a row. Returns how many were flagged before them. */
static unsigned int await_good_frames(struct camera *camera)
{
	unsigned int flagged = 0, good = 0;
	u32 last = 0;

	for (unsigned int i = 0; good < CAMERA_BUFFERS + 2; i++) {
		struct camera_frame frame = camera_next(camera);

		if (i > 200)
			fail("the camera does not recover; %u frames were flagged", flagged);
		flagged += frame.flagged;
		good = frame.flagged ? 0 : frame.number == last + 1 ? good + 1 : 1;
		last = frame.number;
	}
	return flagged;
}

static struct camera *start_streaming(void)
{
	struct camera *camera = camera_open();

	fixture_defer("clear-faults");
	camera_start(camera);
	if (await_good_frames(camera))
		fail("a frame was flagged on a clean link");
	return camera;
}

static u32 frame_pixels(const struct camera *camera)
{
	return camera->format.width * camera->format.height;
}

MDDI_FIXTURE(camera, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(camera, passes_v4l2_compliance)
{
	char command[128], *line = NULL;
	size_t size = 0;
	FILE *report;

	wait_until(camera_path());
	snprintf(command, sizeof(command), "v4l2-compliance -d %s -s 2>&1", camera_path());
	report = popen(command, "r");
	ASSERT_NE(NULL, report);
	while (getline(&line, &size, report) > 0) {
		line[strcspn(line, "\n")] = '\0';
		if (!strncmp(line, "Total", 5))
			TH_LOG("%s", line);
		EXPECT_FALSE(strstr(line, "fail:") || strstr(line, "warn:"))
			TH_LOG("%s", line);
	}
	EXPECT_EQ(0, pclose(report));
	EXPECT_GT(fixture_get("camera-frames-sent"), 0);
}

TEST_F(camera, that_is_only_open_lets_the_link_sleep)
{
	const char *mark = fixture_mark();

	camera_open();
	sleep_ms(200);
	EXPECT_EQ(0, fixture_since(mark, "wakes"));
}

TEST_F(camera, stops_and_starts)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	u64 length = fixture_get("subframe-length"), bytes = link_get("subframe_bytes");
	struct camera *camera = camera_open();

	/* A start that follows at once finds the client in the middle of a frame. */
	for (int i = 0; i < 6; i++) {
		camera_start(camera);
		EXPECT_EQ(0, camera_next(camera).sequence);
		EXPECT_EQ(0, await_good_frames(camera));
		EXPECT_GT(link_get("subframe_bytes"), 0);
		sleep_ms(5 * i);
		camera_stop(camera);
		if (i % 2) {
			link_wait_asleep();
			EXPECT_EQ(0, fixture_get("camera-on"));
		}
	}
	redraw(self->kms, fb);
	/* A fraction of a byte is spread over the sub-frames. */
	EXPECT_LE(llabs((s64)(fixture_get("subframe-length") - length)), 1);
	EXPECT_EQ(bytes, link_get("subframe_bytes"));
}

TEST_F(camera, stops_with_its_file_on_a_link_that_stays_awake)
{
	struct camera *camera = start_streaming();

	link_keep_awake(true);
	camera_close(camera);
	wait_until(!fixture_get("camera-on"));
	EXPECT_TRUE(link_state_is("active"));
	link_keep_awake(false);
}

TEST_F(camera, shows_a_late_reader_what_it_missed)
{
	struct camera *camera = start_streaming();
	struct camera_frame first = camera_next(camera), frame;

	sleep_ms(4 * CAMERA_BUFFERS * MSEC_PER_SEC / fixture_get("camera-frame-rate"));
	for (int i = 0; i < 2 * CAMERA_BUFFERS; i++) {
		frame = camera_next(camera);
		ASSERT_FALSE(frame.flagged);
		EXPECT_EQ(frame.number - first.number, frame.sequence - first.sequence);
	}
	EXPECT_GT(frame.number - first.number, 4 * CAMERA_BUFFERS);
}

TEST_F(camera, is_refused_by_a_slow_link)
{
	struct camera *camera = camera_open();
	u64 kbps = link_get("max_pair_rate_kbps");

	may_complain();
	link_slow_down(5000);
	EXPECT_EQ(-ENOSPC, camera_try_start(camera));
	EXPECT_EQ(1, kmsg_count(test.kmsg, LOG_WARNING, false));
	link_set("max_pair_rate_kbps", kbps);
	camera_start(camera);
	EXPECT_EQ(0, await_good_frames(camera));
}

TEST_F(camera, flags_frames_under_bit_errors)
{
	struct camera *camera = start_streaming();
	unsigned int flagged = 0, good = 0;

	may_complain();
	client_set("ber=%g", 0.5 / (12 * frame_pixels(camera)));
	for (int i = 0; flagged < 10 || good < 10; i++) {
		ASSERT_LT(i, 500);
		if (camera_next(camera).flagged)
			flagged++;
		else
			good++;
	}
	client_set("ber=0");
	await_good_frames(camera);
}

/* What is left has every pixel once and in order, but is half of each frame. */
TEST_F(camera, flags_a_frame_that_is_spliced_from_two)
{
	static const unsigned int bytes[] = { AT_START_X, 0, 2 };
	struct camera *camera = start_streaming();

	may_complain();
	for (size_t i = 0; i < ARRAY_SIZE(bytes); i++) {
		fixture("camera-spoil %u %u %u", frame_pixels(camera) / 2, frame_pixels(camera),
			bytes[i]);
		EXPECT_GE(await_good_frames(camera), 1);
		EXPECT_EQ(0, fixture_get("camera-spoil-pixels"));
	}
}

TEST_F(camera, flags_damage_to_its_first_and_last_pixels)
{
	struct camera *camera = start_streaming();

	may_complain();
	for (int i = 0; i < 4; i++) {
		fixture("camera-spoil %u 2 %u", i & 1 ? frame_pixels(camera) - 2 : 0,
			i & 2 ? AT_START_X : AT_PIXELS);
		EXPECT_GE(await_good_frames(camera), 1)
			TH_LOG("in round %d", i);
	}
}

TEST_F(camera, of_another_size_or_format_gives_no_good_frame)
{
	struct camera *camera = start_streaming();
	const char *counters = debugfs_text("counters");
	struct camera_frame frame;

	may_complain();
	for (int i = 0; i < 3; i++) {
		client_set("camera-width=%u camera-height=%u camera-format=%s",
			   camera->format.width + (i == 0), camera->format.height + (i == 1),
			   i == 2 ? "rgb565" : "rgb444");
		for (u64 end_ns = now_ns() + 200 * NSEC_PER_MSEC; now_ns() < end_ns;)
			if (!camera_try_next(camera, &frame, 50))
				EXPECT_TRUE(frame.flagged || frame.exact);
		EXPECT_GT(counter_since(counters, "reverse_dropped"), 0);
		counters = debugfs_text("counters");
	}
	EXPECT_LE(kmsg_count(test.kmsg, LOG_WARNING, false), LOG_LINES);
	client_set("camera-format=rgb444");
	await_good_frames(camera);
}

TEST_F(camera, keeps_up_after_a_window_that_the_client_missed)
{
	struct camera *camera = start_streaming();
	const char *mark = fixture_mark();

	may_complain();
	sleep_ms(MSEC_PER_SEC / 2 / fixture_get("camera-frame-rate"));
	fixture("damage forward %d %d", PACKET_ENCAPSULATION, PACKET_FIELDS);
	EXPECT_LE(await_good_frames(camera), 1);
	EXPECT_EQ(1, fixture_since(mark, "damaged-packets"));
	EXPECT_EQ(0, fixture_since(mark, "camera-frames-left-out"));
}

TEST_F(camera, outlasts_a_flood)
{
	struct camera *camera = start_streaming();
	const char *counters = debugfs_text("counters");
	u8 fields[17] = { };

	may_complain();
	fixture("raw-flood %s%s 20", wire_packet_hex(PACKET_STATUS, fields, 5, NULL, 0),
		wire_packet_hex(PACKET_VIDEO, fields, sizeof(fields), fields, 1));
	wait_until(!fixture_get("raw-windows"));
	await_good_frames(camera);
	EXPECT_GT(counter_since(counters, "reverse_dropped"), 10 * LOG_LINES);
	EXPECT_LE(kmsg_count(test.kmsg, LOG_WARNING, false), LOG_LINES);
}

MDDI_FIXTURE(damage, NEEDS_MODEL | NEEDS_ICOUNT);

FIXTURE_VARIANT(damage) { unsigned int type, byte; };
FIXTURE_VARIANT_ADD(damage, pixels) { PACKET_VIDEO, AT_PIXELS + 5 };
FIXTURE_VARIANT_ADD(damage, parameters) { PACKET_VIDEO, AT_START_X };
FIXTURE_VARIANT_ADD(damage, type) { PACKET_VIDEO, 2 };
FIXTURE_VARIANT_ADD(damage, length_low) { PACKET_VIDEO, 0 };
FIXTURE_VARIANT_ADD(damage, length_high) { PACKET_VIDEO, 1 };
/* Nothing behind a status with a wrong length can be found. */
FIXTURE_VARIANT_ADD(damage, window) { PACKET_STATUS, 1 };

TEST_F(damage, is_flagged)
{
	struct camera *camera = start_streaming();
	unsigned int flagged;

	may_complain();
	/* Into the next frame, since the windows between frames are empty */
	sleep_ms(MSEC_PER_SEC / 2 / fixture_get("camera-frame-rate"));
	fixture("damage reverse %u %u", variant->type, variant->byte);
	flagged = await_good_frames(camera);
	EXPECT_GE(flagged, 1);
	EXPECT_LE(flagged, 2);
}

MDDI_FIXTURE(lie, NEEDS_MODEL | NEEDS_ICOUNT);

/* The edges and the start count from those of a true packet with the frame's last four pixels. */
FIXTURE_VARIANT(lie) { int format, left, right, bottom, x, y, pixels, bytes; };
FIXTURE_VARIANT_ADD(lie, format) { .format = 1 };
FIXTURE_VARIANT_ADD(lie, left) { .left = 5000 };
FIXTURE_VARIANT_ADD(lie, right) { .right = 60000 };
FIXTURE_VARIANT_ADD(lie, bottom) { .bottom = 60000 };
FIXTURE_VARIANT_ADD(lie, x) { .x = 4, .y = -1 };
FIXTURE_VARIANT_ADD(lie, y) { .y = 1 };
FIXTURE_VARIANT_ADD(lie, past_the_end) { .x = 2 };
FIXTURE_VARIANT_ADD(lie, too_few_bytes) { .y = -20, .pixels = 2000 };
FIXTURE_VARIANT_ADD(lie, too_many_bytes) { .bytes = 20 };

TEST_F(lie, is_dropped_and_counted)
{
	struct camera *camera = start_streaming();
	u32 width = camera->format.width, height = camera->format.height;
	const char *counters = debugfs_text("counters"), *hex;
	struct __packed {
		__le16 format;
		u8 attributes;
		__le16 left, top, right, bottom, x, y, pixels;
	} fields = {
		.format = htole16(FORMAT_RGB444 + variant->format),
		.left = htole16(variant->left),
		.right = htole16(width - 1 + variant->right),
		.bottom = htole16(height - 1 + variant->bottom),
		.x = htole16(width - 4 + variant->x),
		.y = htole16(height - 1 + variant->y),
		.pixels = htole16(4 + variant->pixels),
	};
	u8 pixels[32] = { };

	may_complain();
	hex = wire_packet_hex(PACKET_VIDEO, &fields, sizeof(fields), pixels, 6 + variant->bytes);
	fixture("raw-after-status %s 40", hex);
	wait_until(!fixture_get("raw-windows"));
	await_good_frames(camera);
	EXPECT_EQ(40, counter_since(counters, "reverse_dropped"));
	EXPECT_LE(kmsg_count(test.kmsg, LOG_WARNING, false), LOG_LINES);
}

MDDI_FIXTURE(stream, NEEDS_MODEL | NEEDS_ICOUNT | NEEDS_PM_TEST);

/* The file fails as a USB camera's does, and the device is gone. */
static void expect_gone(struct __test_metadata *_metadata, struct camera *camera)
{
	struct pollfd ready = { .fd = camera->fd, .events = POLLIN };
	struct camera_frame frame;

	wait_until(!camera_path());
	EXPECT_EQ(1, poll(&ready, 1, WAIT_LIMIT_MS));
	EXPECT_TRUE(ready.revents & POLLERR);
	EXPECT_EQ(-ENODEV, camera_try_next(camera, &frame, 0));
}

TEST_F(stream, ends_with_the_capability)
{
	struct camera *camera = start_streaming();

	client_set("camera=0");
	expect_gone(_metadata, camera);
	wait_until(!file_exists(CAMERA_DIR));
	link_wait_asleep();
	client_set("camera=1");
	start_streaming();
}

TEST_F(stream, ends_with_an_unplug)
{
	struct camera *camera = start_streaming();

	client_unplug();
	expect_gone(_metadata, camera);
	client_plug();
	start_streaming();
}

TEST_F(stream, ends_with_its_driver)
{
	struct camera *camera = start_streaming();

	unbind_device(CAMERA_DIR);
	expect_gone(_metadata, camera);
	link_wait_asleep();
	rebind(NULL);
	start_streaming();
}

TEST_F(stream, goes_on_after_system_sleep)
{
	struct camera *camera = start_streaming();

	for (int i = 0; i < 2; i++) {
		file_override(HOST_DIR "/power/wakeup", i ? "enabled" : "disabled");
		sleep_ms(10);
		suspend_devices();
		EXPECT_LE(await_good_frames(camera), 2);
	}
}

TEST_F(stream, goes_on_after_a_client_reset)
{
	struct camera *camera = start_streaming();

	may_complain();
	sleep_ms(10);
	fixture("client-reset");
	EXPECT_LE(await_good_frames(camera), 2);
}

TEST_F(stream, ends_with_the_hosts_driver)
{
	struct camera *camera = start_streaming();

	unbind_device(HOST_DIR);
	expect_gone(_metadata, camera);
	rebind(NULL);
	start_streaming();
}
