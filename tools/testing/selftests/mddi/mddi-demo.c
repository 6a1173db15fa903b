// SPDX-License-Identifier: GPL-2.0-only
/* Draws a test card through fbdev, where it stays after the program has ended. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "lib/client.h"
#include "lib/fbdev.h"
#include "lib/fixture.h"
#include "lib/link.h"

/* The card is laid out on this grid and scaled to the screen. */
#define CARD_WIDTH	200
#define CARD_HEIGHT	120
#define MARGIN		12

#define PAPER		0x101826
#define GRID		0x1a2538
#define INK		0xf4f6fa
#define FAINT		0x9fb0c8
#define DATA		0x38d0f0
#define STROBE		0xffb030

/* The cell of a glyph is 4 wide, and capitals stand on row 6. */
#define GLYPH_HEIGHT	6
#define GLYPH_ADVANCE	6

/* Pen strokes: each pair of digits is a point, and a space lifts the pen. */
static const char *const glyphs[128] = {
	['M'] = "0600234046", ['D'] = "00304145360600", ['I'] = "1030 2026 1636",
	['H'] = "0006 4046 0343", ['b'] = "00063645433202", ['i'] = "122226 1636 2020",
	['t'] = "1015263645 0232", ['s'] = "42120314344536 3606", ['x'] = "0246 4206",
	['z'] = "02420646", ['/'] = "4006", ['.'] = "2626",
	['0'] = "103041453616050110", ['1'] = "112026 1636", ['2'] = "01103041420646",
	['3'] = "01103041423323 334445361605", ['4'] = "36300444", ['5'] = "400002324345361605",
	['6'] = "30100105163645443303", ['7'] = "004016",
	['8'] = "13020110304142331304051636454433", ['9'] = "16364541301001021343",
};

struct card {
	struct fb *fb;
	int width;
	int height;
	/* Pixels in a unit of the grid, and where the grid starts. */
	float scale;
	float left;
	float top;
};

static u32 blend(u32 from, u32 to, float share)
{
	u32 colour = 0;

	for (int shift = 0; shift < 24; shift += 8) {
		int a = from >> shift & 0xff, b = to >> shift & 0xff;

		colour |= (u32)(a + (b - a) * share + 0.5f) << shift;
	}
	return colour;
}

static void fill_pixels(struct card *card, int x1, int y1, int x2, int y2, u32 colour)
{
	struct fb *fb = card->fb;

	x1 = max(x1, 0);
	y1 = max(y1, 0);
	x2 = min(x2, card->width);
	y2 = min(y2, card->height);
	for (int x = x1; x < x2 && y1 < y2; x++)
		fb_write_pixel(fb, x, y1, colour);
	for (int y = y1 + 1; y < y2 && x1 < x2; y++)
		memcpy(fb_at(fb, x1, y), fb_at(fb, x1, y1), fb_at(fb, x2, y1) - fb_at(fb, x1, y1));
}

static int to_x(const struct card *card, float x)
{
	return lroundf(card->left + x * card->scale);
}

static int to_y(const struct card *card, float y)
{
	return lroundf(card->top + y * card->scale);
}

/* A smooth line with round ends. */
static void line(struct card *card, float x1, float y1, float x2, float y2, float pen, u32 colour)
{
	int left = to_x(card, fminf(x1, x2) - pen), right = to_x(card, fmaxf(x1, x2) + pen);
	int top = to_y(card, fminf(y1, y2) - pen), bottom = to_y(card, fmaxf(y1, y2) + pen);
	float dx = x2 - x1, dy = y2 - y1, length2 = fmaxf(dx * dx + dy * dy, 0.001f);

	for (int y = max(top, 0); y <= bottom && y < card->height; y++) {
		for (int x = max(left, 0); x <= right && x < card->width; x++) {
			float px = (x + 0.5f - card->left) / card->scale - x1;
			float py = (y + 0.5f - card->top) / card->scale - y1;
			float along = fminf(fmaxf((px * dx + py * dy) / length2, 0), 1);
			float away = hypotf(px - along * dx, py - along * dy);
			float cover = (pen / 2 - away) * card->scale + 0.5f;
			u32 under;

			if (cover <= 0)
				continue;
			fb_read_row(card->fb, x, y, 1, &under);
			fb_write_pixel(card->fb, x, y, blend(under, colour, fminf(cover, 1)));
		}
	}
}

static void text(struct card *card, float x, float y, float height, u32 colour, const char *string)
{
	float unit = height / GLYPH_HEIGHT;

	for (; *string; string++, x += GLYPH_ADVANCE * unit) {
		for (const char *p = glyphs[*string & 0x7f] ?: ""; *p && p[2]; p += 2) {
			if (p[2] == ' ')
				p++;
			else
				line(card, x + (p[0] - '0') * unit, y + (p[1] - '0') * unit,
				     x + (p[2] - '0') * unit, y + (p[3] - '0') * unit,
				     0.9f * unit, colour);
		}
	}
}

/* The border is one pixel wide, so a picture that is shifted or cropped shows it. */
static void draw_paper(struct card *card)
{
	int step = max_t(int, lroundf(10 * card->scale), 4);

	fill_pixels(card, 0, 0, card->width, card->height, INK);
	fill_pixels(card, 1, 1, card->width - 1, card->height - 1, PAPER);
	for (int x = step; x < card->width - 1; x += step)
		fill_pixels(card, x, 1, x + 1, card->height - 1, GRID);
	for (int y = step; y < card->height - 1; y += step)
		fill_pixels(card, 1, y, card->width - 1, y + 1, GRID);
}

/* The patent's example of its line code: the strobe changes whenever the data does not. */
static void draw_waveform(struct card *card)
{
	static const char bits[] = "1110001011";
	const float bit_width = 6.6f, swing = 9, pen = 0.9f;
	bool levels[2] = {};

	for (int i = 0; bits[i]; i++) {
		int changes = (bits[i] == '1') != levels[0] ? 0 : 1;
		float x = CARD_WIDTH - MARGIN - (sizeof(bits) - 1 - i) * bit_width;

		levels[changes] = !levels[changes];
		for (int wire = 0; wire < 2; wire++) {
			float low = 23 + 18 * wire, y = low - swing * levels[wire];
			u32 colour = wire ? STROBE : DATA;

			if (wire == changes)
				line(card, x, low, x, low - swing, pen, colour);
			line(card, x, y, x + bit_width, y, pen, colour);
		}
	}
}

static void draw_colours(struct card *card)
{
	static const u32 bars[] = {
		0xffffff, 0xffff00, 0x00ffff, 0x00ff00, 0xff00ff, 0xff0000, 0x0000ff, 0x000000,
	};
	static const u32 ramps[] = { 0xff0000, 0x00ff00, 0x0000ff, 0xffffff };
	int left = to_x(card, MARGIN), width = to_x(card, CARD_WIDTH - MARGIN) - left;

	for (int x = 0; x < width; x++) {
		fill_pixels(card, left + x, to_y(card, 63), left + x + 1, to_y(card, 87),
			    bars[x * ARRAY_SIZE(bars) / width]);
		for (size_t i = 0; i < ARRAY_SIZE(ramps); i++)
			fill_pixels(card, left + x, to_y(card, 89 + 5 * i), left + x + 1,
				    to_y(card, 94 + 5 * i),
				    blend(0, ramps[i], (x + 1.0f) / width));
	}
}

static void draw_card(struct fb *fb, int width, int height)
{
	struct card card = { .fb = fb, .width = width, .height = height };
	char label[64];

	card.scale = fminf((float)width / CARD_WIDTH, (float)height / CARD_HEIGHT);
	card.left = (width - CARD_WIDTH * card.scale) / 2;
	card.top = (height - CARD_HEIGHT * card.scale) / 2;

	draw_paper(&card);
	text(&card, MARGIN + 2, 14, 27, INK, "MDDI");
	draw_waveform(&card);
	snprintf(label, sizeof(label), "%g Mbit/s   %" PRIu64 "x%" PRIu64 "   %" PRIu64 " Hz",
		 link_get("forward_rate_kbps") / 1e3, link_get("client_width"),
		 link_get("client_height"), link_get("client_frame_rate"));
	text(&card, MARGIN + 0.5f, 51, 5, FAINT, label);
	draw_colours(&card);
}

int main(int argc, char **argv)
{
	struct fbdev *fbdev;
	struct fb *picture;

	if (argc > 1) {
		puts("Usage: mddi-demo");
		puts("Draws a test card on the MDDI client, in place of the console.");
		return strcmp(argv[1], "--help") ? 2 : 0;
	}

	wait_until(!link_state_is("starting"));
	if (!link_is_up())
		fail("there is no link to a client");
	fbdev = fbdev_open();
	console_draw(false);

	/* Drawn aside, so that the client never shows half a card. */
	picture = fb_snapshot(&fbdev->fb);
	draw_card(picture, fbdev->visible_width, fbdev->visible_height);
	fb_copy(&fbdev->fb, picture);
	/* A CRTC that scans out has nothing to flush, and no fsync(). */
	if (fsync(fbdev->fd) && errno != EINVAL)
		fail("flushing fbdev: %m");
	if (fixture_present() && fbdev->visible_width == fixture_get("width") &&
	    fbdev->visible_height == fixture_get("height"))
		screen_wait(picture);
	return !run_deferred();
}
