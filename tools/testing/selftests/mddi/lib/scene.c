// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "scene.h"

#define CELL_WIDTH	8
#define CELL_HEIGHT	16
#define GLYPHS		64
#define POINTER_SIDE	24

#define INK		0xd0d0d0
#define PAPER		0x101820
#define TITLE		0x3465a4

static u32 hash(u32 a, u32 b)
{
	u32 value = (a * 0x9e3779b1) ^ ((b + 1) * 0x85ebca6b);

	value = (value ^ value >> 15) * 0xc2b2ae35;
	return value ^ value >> 13;
}

static u32 *row_at(struct fb *fb, int x, int y)
{
	return (u32 *)fb_at(fb, x, y);
}

void scene_fill(struct fb *fb, struct drm_mode_rect r, u32 colour)
{
	for (int y = r.y1; y < r.y2; y++)
		for (int x = r.x1; x < r.x2; x++)
			*row_at(fb, x, y) = colour;
}

/* Smooth but grainy, as a photograph is, so that no fill can draw it. */
static void draw_wallpaper(struct fb *fb, struct drm_mode_rect r)
{
	for (int y = r.y1; y < r.y2; y++)
		for (int x = r.x1; x < r.x2; x++)
			*row_at(fb, x, y) = ((x / 4 & 0xff) << 16 | (y / 3 & 0xff) << 8 | 0x80) ^
					    (hash(x, y) & 0x070707);
}

/* Random dots in two colours stand for a console font. Glyph 0 is a space. */
static void draw_glyph(struct fb *fb, int x, int y, unsigned int glyph)
{
	for (int row = 0; row < CELL_HEIGHT; row++) {
		u32 dots = glyph && row >= 3 && row < 13 ? hash(glyph, row) & 0x7e : 0;
		u32 *pixels = row_at(fb, x, y + row);

		for (int column = 0; column < CELL_WIDTH; column++)
			pixels[column] = dots >> column & 1 ? INK : PAPER;
	}
}

/* Lines are between half full and full, and one character in six is a space. */
static void draw_line(struct fb *fb, int x, int y, unsigned int columns, unsigned int line)
{
	unsigned int length = columns - hash(line, ~0U) % (columns / 2);

	for (unsigned int i = 0; i < columns; i++) {
		u32 pick = hash(line, i);

		draw_glyph(fb, x + i * CELL_WIDTH, y,
			   i < length && pick % 6 ? 1 + pick / 6 % GLYPHS : 0);
	}
}

static void draw_page(struct fb *fb, struct drm_mode_rect r, unsigned int lines)
{
	scene_fill(fb, r, PAPER);
	for (unsigned int line = 0; line < lines; line++)
		draw_line(fb, r.x1, r.y1 + line * CELL_HEIGHT, (r.x2 - r.x1) / CELL_WIDTH, line);
}

static struct drm_mode_rect whole(const struct fb *fb)
{
	return rect(0, 0, fb->width, fb->height);
}

static struct drm_mode_rect typing_cell(const struct fb *fb, unsigned int step)
{
	unsigned int columns = fb->width / CELL_WIDTH;

	return rect(step % columns * CELL_WIDTH, (4 + step / columns % 8) * CELL_HEIGHT,
		    CELL_WIDTH, CELL_HEIGHT);
}

static unsigned int draw_typing(struct fb *fb, unsigned int step, struct drm_mode_rect *clips)
{
	if (step) {
		clips[0] = typing_cell(fb, step - 1);
		draw_glyph(fb, clips[0].x1, clips[0].y1, 1 + hash(step, 0) % GLYPHS);
	} else {
		draw_page(fb, whole(fb), 4);
	}
	clips[1] = typing_cell(fb, step);
	scene_fill(fb, clips[1], INK);
	return 2;
}

/* There and back again, within 0 to @range. */
static int bounce(unsigned int travelled, unsigned int range)
{
	travelled %= 2 * range;
	return travelled < range ? travelled : 2 * range - travelled;
}

static struct drm_mode_rect moving(const struct fb *fb, unsigned int step, int width, int height,
				   int step_x, int step_y)
{
	return rect(bounce(step * step_x, fb->width - width),
		    bounce(step * step_y, fb->height - height), width, height);
}

static struct drm_mode_rect pointer_at(const struct fb *fb, unsigned int step)
{
	return moving(fb, step, POINTER_SIDE, POINTER_SIDE, 19, 11);
}

static unsigned int draw_cursor(struct fb *fb, unsigned int step, struct drm_mode_rect *clips)
{
	clips[0] = step ? pointer_at(fb, step - 1) : whole(fb);
	clips[1] = pointer_at(fb, step);
	draw_wallpaper(fb, clips[0]);
	for (int y = 0; y < POINTER_SIDE; y++)
		for (int x = 0; x <= y * 2 / 3; x++)
			*row_at(fb, clips[1].x1 + x, clips[1].y1 + y) =
				x && x < y * 2 / 3 ? 0xffffff : 0;
	return 2;
}

static unsigned int draw_scroll(struct fb *fb, unsigned int step, struct drm_mode_rect *clips)
{
	unsigned int lines = fb->height / CELL_HEIGHT, last_y = (lines - 1) * CELL_HEIGHT;

	if (step) {
		memmove(fb_at(fb, 0, 0), fb_at(fb, 0, CELL_HEIGHT), (size_t)last_y * fb->pitch);
		draw_line(fb, 0, last_y, fb->width / CELL_WIDTH, lines + step);
	} else {
		draw_page(fb, whole(fb), lines);
	}
	clips[0] = whole(fb);
	return 1;
}

static struct drm_mode_rect window_at(const struct fb *fb, unsigned int step)
{
	return moving(fb, step, fb->width / 2, fb->height / 2, 9, 5);
}

static unsigned int draw_drag(struct fb *fb, unsigned int step, struct drm_mode_rect *clips)
{
	struct drm_mode_rect page = window_at(fb, step);

	clips[0] = step ? window_at(fb, step - 1) : whole(fb);
	clips[1] = page;
	draw_wallpaper(fb, clips[0]);
	scene_fill(fb, rect(page.x1, page.y1, page.x2 - page.x1, CELL_HEIGHT), TITLE);
	page.y1 += CELL_HEIGHT;
	draw_page(fb, page, (page.y2 - page.y1) / CELL_HEIGHT);
	return 2;
}

static unsigned int draw_video(struct fb *fb, unsigned int step, struct drm_mode_rect *clips)
{
	fb_noise(fb);
	clips[0] = whole(fb);
	return 1;
}

const struct scene scene_typing = { "Typing", draw_typing };
const struct scene scene_cursor = { "Moving cursor", draw_cursor };
const struct scene scene_scroll = { "Scrolling terminal", draw_scroll };
const struct scene scene_drag = { "Window drag", draw_drag };
const struct scene scene_video = { "Full-screen video", draw_video };
