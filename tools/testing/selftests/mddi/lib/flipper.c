// SPDX-License-Identifier: GPL-2.0-only
#include <poll.h>
#include <string.h>

#include "board.h"
#include "fixture.h"
#include "flipper.h"

/* Fills and scrolls are for the planner. */
enum stroke { NOISE, FILL, SCROLL };

static void draw(struct flipper *flipper, struct drm_mode_rect r, enum stroke stroke,
		 struct dice *dice)
{
	const struct fb *old = flipper->front;
	u32 colour = dice_next(dice), rows = 1 + dice_below(dice, 8);
	size_t bytes = (r.x2 - r.x1) * fb_pixel_bytes(old);

	for (int y = r.y1; y < r.y2; y++) {
		if (stroke == SCROLL && y + rows < old->height) {
			memcpy(fb_at(flipper->back, r.x1, y), fb_at(old, r.x1, y + rows), bytes);
			continue;
		}
		for (int x = r.x1; x < r.x2; x++) {
			if (stroke != FILL)
				colour = dice_next(dice);
			fb_write_pixel(flipper->back, x, y, colour);
		}
	}
}

void flipper_start(struct flipper *flipper, struct kms *kms, struct dice *dice)
{
	u32 format = dice_one_in(dice, 3) ? DRM_FORMAT_RGB565 : DRM_FORMAT_XRGB8888;

	wait_until(kms_connected(kms) && kms->width);
	*flipper = (struct flipper){ kms, kms_fb(kms, format), kms_fb(kms, format) };
	flipper->has_clips = !board_has(BOARD_VIDEO_INPUT);
	draw(flipper, rect(0, 0, kms->width, kms->height), NOISE, dice);
	fb_copy(flipper->front, flipper->back);
	kms_modeset(kms, flipper->front);
}

/* A large flip would paint over what the driver has failed to repair, so most are small. */
static struct drm_mode_rect choose_rect(const struct fb *fb, struct dice *dice, bool large)
{
	u32 width = large ? fb->width : 1 + dice_below(dice, fb->width / 3);
	u32 height = 1 + dice_below(dice, fb->height / 3) + (large ? fb->height / 3 : 0);
	u32 x = dice_below(dice, fb->width - width + 1);

	return rect(x, dice_below(dice, fb->height - height + 1), width, height);
}

void flipper_flip(struct flipper *flipper, struct dice *dice, bool large)
{
	static const enum stroke strokes[] = { NOISE, NOISE, FILL, SCROLL };
	struct drm_mode_rect clip = choose_rect(flipper->front, dice, large);
	struct fb *fb = flipper->back;
	int ret;

	fb_copy(fb, flipper->front);
	draw(flipper, clip, large ? NOISE : strokes[dice_below(dice, ARRAY_SIZE(strokes))], dice);
	flipper->pixels_due = fixture_get("pixels") + rect_pixels(clip);

	ret = kms_try_flip(flipper->kms, fb, &clip, flipper->has_clips, KMS_ASYNC);
	if (ret)
		fail("flipping: %s", strerror(-ret));
	flipper->back = flipper->front;
	flipper->front = fb;
	flipper->pending = true;
}

bool flipper_is_ready(struct flipper *flipper, unsigned int limit_ms)
{
	struct pollfd event = { .fd = flipper->kms->fd, .events = POLLIN };

	if (flipper->pending && poll(&event, 1, limit_ms) > 0) {
		kms_wait_event(flipper->kms);
		flipper->pending = false;
	}
	return !flipper->pending;
}

bool flipper_is_in_flight(const struct flipper *flipper)
{
	return fixture_get("pixels") < flipper->pixels_due && fixture_get("state");
}
