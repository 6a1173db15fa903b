// SPDX-License-Identifier: GPL-2.0-only
/* What desktop work costs on the link. Documentation/mddi/performance.rst has the method. */
#include <stdio.h>

#include "lib/bench.h"
#include "lib/client.h"
#include "lib/fixture.h"
#include "lib/link.h"
#include "lib/scene.h"
#include "lib/wire.h"

#define UPDATES		30
/* Longer than the planner remembers anything */
#define SETTLE_MS	6000

/* The bytes in the log that make the picture. The log starts again. */
static u64 take_picture_bytes(void)
{
	const struct packet_log *log = fixture_log();
	u64 bytes = 0;

	fixture("log-clear");
	for (unsigned int i = 0; i < log->count; i++) {
		switch (log->packets[i].type) {
		case PACKET_VIDEO:
		case PACKET_COLOUR_MAP:
		case PACKET_BLOCK_MOVE:
		case PACKET_AREA_FILL:
		case PACKET_PATTERN_FILL:
		case PACKET_TRANSPARENT:
			bytes += 2 + packet_field(&log->packets[i], 0, 2);
		}
	}
	return bytes;
}

static double bytes_an_update(struct kms *kms, struct fb *fb, const struct scene *scene, bool merge)
{
	struct drm_mode_rect clips[SCENE_MAX_CLIPS];
	u64 bytes = 0;

	scene->draw(fb, 0, clips);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	sleep_ms(SETTLE_MS);
	take_picture_bytes();

	for (unsigned int step = 1; step <= UPDATES; step++) {
		unsigned int count = scene->draw(fb, step, clips);

		for (; merge && count > 1; count--) {
			clips[0].x1 = min(clips[0].x1, clips[count - 1].x1);
			clips[0].y1 = min(clips[0].y1, clips[count - 1].y1);
			clips[0].x2 = max(clips[0].x2, clips[count - 1].x2);
			clips[0].y2 = max(clips[0].y2, clips[count - 1].y2);
		}
		kms_flip(kms, fb, clips, count, KMS_ASYNC);
		/* The event may come before the link has woken. */
		sleep_ms(1);
		link_wait_asleep();
		bytes += take_picture_bytes();
	}
	screen_expect(fb);
	return (double)(bytes + take_picture_bytes()) / UPDATES;
}

static void compare(struct kms *kms, const struct scene *scene, unsigned int least_gain)
{
	static const char * const modes[] = { "off", "auto", "on" };
	char name[64];
	double merged;
	struct fb *fb;

	client_replace("drawing=15 map-entries=256");
	file_override(DISPLAY_DIR "/planner", "off");
	fb = bench_start(kms);

	merged = bytes_an_update(kms, fb, scene, true);
	snprintf(name, sizeof(name), "%s: bytes, one rectangle", scene->name);
	report(name, 0, merged, AT_MOST, NAN, NAN);

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		file_write(DISPLAY_DIR "/planner", modes[i]);
		snprintf(name, sizeof(name), "%s: bytes, planner %s", scene->name, modes[i]);
		report(name, 0, bytes_an_update(kms, fb, scene, false), AT_MOST,
		       i ? merged / least_gain : merged, NAN);
	}
}

static void bench_typing(struct kms *kms)
{
	compare(kms, &scene_typing, 1);
}

static void bench_cursor(struct kms *kms)
{
	compare(kms, &scene_cursor, 1);
}

static void bench_scroll(struct kms *kms)
{
	compare(kms, &scene_scroll, 10);
}

static void bench_drag(struct kms *kms)
{
	compare(kms, &scene_drag, 1);
}

static void bench_video(struct kms *kms)
{
	compare(kms, &scene_video, 1);
}

static const struct benchmark benchmarks[] = {
	{ "typing", bench_typing },
	{ "cursor", bench_cursor },
	{ "scroll", bench_scroll },
	{ "drag", bench_drag },
	{ "video", bench_video },
};

int main(int argc, char **argv)
{
	return bench_main(argc, argv, benchmarks, ARRAY_SIZE(benchmarks));
}
