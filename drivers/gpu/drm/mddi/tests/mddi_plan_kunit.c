// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of the planner. Each plan is carried out by mddi_test_client.c.
 */

#include <kunit/test.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "mddi_test_client.h"
#include "mddi_test_scene.h"

#define WIDTH		160
#define HEIGHT		96
#define SCREEN		DRM_RECT_INIT(0, 0, WIDTH, HEIGHT)
#define RGB888		0x5888
#define PAPER		0x102030
#define INK		0xe0d0c0

#define ALL_FEATURES	(MDDI_FEATURE_BLOCK_MOVE | MDDI_FEATURE_AREA_FILL | \
			 MDDI_FEATURE_PATTERN_FILL | MDDI_FEATURE_TRANSPARENCY | \
			 MDDI_FEATURE_PACKED_VIDEO)

static unsigned int plan_seeds = 128;
module_param(plan_seeds, uint, 0444);
MODULE_PARM_DESC(plan_seeds, "How many random scenes the planner's property test draws");

/**
 * struct rig - the planner between a framebuffer and a client
 * @info: the client's abilities
 * @in: the planner's input
 * @damage: what the next update reports
 * @plan: the last plan
 * @scene: the framebuffer
 * @client: the client
 * @expected: what the shadow should be: of each damaged pixel, the value read last
 * @restless: the framebuffer changes with each read
 * @stray_read: a read was outside the damage
 * @read_pixels: pixels read for the last plan
 * @seed: what the scene's chance started from
 */
struct rig {
	struct mddi_info info;
	struct mddi_plan_input in;
	struct mddi_region damage;
	struct mddi_plan plan;
	struct mddi_scene scene;
	struct mddi_test_client client;
	u32 *expected;
	bool restless;
	bool stray_read;
	unsigned int read_pixels;
	unsigned int seed;
};

static void read_row(const void *context, unsigned int x, unsigned int y, unsigned int count,
		     u32 *out)
{
	struct rig *rig = (struct rig *)context;
	struct mddi_scene *scene = &rig->scene;
	unsigned int i, at = y * scene->width + x;
	bool inside = false;

	for (i = 0; i < rig->damage.count; i++) {
		const struct drm_rect *rect = &rig->damage.rects[i];

		inside |= x >= rect->x1 && x + count <= rect->x2 && y >= rect->y1 && y < rect->y2;
	}
	if (!inside || !count) {
		rig->stray_read = true;
		return;
	}

	if (rig->restless)
		mddi_scene_noise(scene, DRM_RECT_INIT(x + at % count, y, 1, 1), 0xffffff);

	memcpy(out, &scene->pixels[at], count * sizeof(u32));
	memcpy(&rig->expected[at], out, count * sizeof(u32));
	rig->read_pixels += count;
}

static void rig_free_buffers(void *data)
{
	struct rig *rig = data;

	kvfree(rig->in.shadow);
	kvfree(rig->in.work);
	if (rig->in.search != rig->in.data)
		kvfree(rig->in.search);
	kvfree(rig->in.data);
	kvfree(rig->scene.pixels);
	kvfree(rig->client.pixels);
	kvfree(rig->client.spare);
	kvfree(rig->expected);
}

/* Starts with a black screen and an able client. Buffers are exact, for KASAN's sake. */
static struct rig *rig_reset(struct kunit *test, int width, int height, unsigned int data_size)
{
	size_t bytes = width * height * sizeof(u32), work = mddi_plan_work_size(width, height);
	struct rig *rig = test->priv;

	rig_free_buffers(rig);
	memset(rig, 0, sizeof(*rig));
	rig->info = (struct mddi_info) {
		.caps = { .features = ALL_FEATURES, .color_map_size = 256 },
		.video_overhead = 24,
		.draw_overhead = {
			[MDDI_DRAW_MOVE] = 17, [MDDI_DRAW_FILL] = 19, [MDDI_DRAW_PATTERN] = 21,
			[MDDI_DRAW_BITMAP] = 24, [MDDI_DRAW_COLOR_MAP] = 11,
			[MDDI_DRAW_TRANSPARENT] = 12, [MDDI_DRAW_OPAQUE] = 12,
		},
	};
	rig->in = (struct mddi_plan_input) {
		.info = &rig->info,
		.width = width,
		.height = height,
		.shadow = kvzalloc(bytes, GFP_KERNEL),
		.damage = &rig->damage,
		.read_row = read_row,
		.context = rig,
		.max_packet_bytes = SZ_64K,
		.data = kvmalloc(data_size, GFP_KERNEL),
		.data_dma = 0x1000,
		.data_size = data_size,
		.work = kvmalloc(work, GFP_KERNEL),
	};
	rig->in.search = data_size >= MDDI_PLAN_SEARCH_BYTES ? rig->in.data :
			 kvmalloc(MDDI_PLAN_SEARCH_BYTES, GFP_KERNEL);
	rig->scene = (struct mddi_scene) { kvzalloc(bytes, GFP_KERNEL), width, height, RGB888 };
	rig->client.pixels = kvzalloc(bytes, GFP_KERNEL);
	rig->client.spare = kvmalloc(bytes, GFP_KERNEL);
	rig->expected = kvzalloc(bytes, GFP_KERNEL);
	KUNIT_ASSERT_TRUE(test, rig->in.shadow && rig->in.data && rig->in.work && rig->expected &&
			  rig->scene.pixels && rig->client.pixels && rig->client.spare &&
			  rig->in.search);

	memset(rig->in.work, 0xa5, work);
	prandom_seed_state(&rig->scene.rng, 1);

	return rig;
}

static int plan_test_init(struct kunit *test)
{
	test->priv = kunit_kzalloc(test, sizeof(struct rig), GFP_KERNEL);
	if (!test->priv)
		return -ENOMEM;

	return kunit_add_action_or_reset(test, rig_free_buffers, test->priv);
}

static struct mddi_cost rig_cost(const struct rig *rig)
{
	return (struct mddi_cost) { mddi_format_bits(rig->scene.format), rig->info.video_overhead };
}

static void damage(struct rig *rig, struct drm_rect rect)
{
	struct mddi_cost cost = rig_cost(rig);

	if (drm_rect_intersect(&rect, &DRM_RECT_INIT(0, 0, rig->in.width, rig->in.height)))
		mddi_region_add(&rig->damage, &rect, &cost);
}

/* Makes the scene what the client has held all along. */
static void settle(struct rig *rig)
{
	size_t bytes = rig->in.width * rig->in.height * sizeof(u32);

	memcpy(rig->in.shadow, rig->scene.pixels, bytes);
	memcpy(rig->expected, rig->scene.pixels, bytes);
	memcpy(rig->client.pixels, rig->scene.pixels, bytes);
}

/* Expects the damage as the scene has it now, and returns its bounds. */
static struct drm_rect expect_damage(struct rig *rig)
{
	struct drm_rect bounds = rig->damage.count ? rig->damage.rects[0] : (struct drm_rect) {};
	unsigned int i;
	int y;

	for (i = 0; i < rig->damage.count; i++) {
		const struct drm_rect *rect = &rig->damage.rects[i];

		for (y = rect->y1; y < rect->y2; y++)
			memcpy(&rig->expected[y * rig->in.width + rect->x1],
			       &rig->scene.pixels[y * rig->in.width + rect->x1],
			       drm_rect_width(rect) * sizeof(u32));

		bounds = (struct drm_rect) { min(bounds.x1, rect->x1), min(bounds.y1, rect->y1),
					     max(bounds.x2, rect->x2), max(bounds.y2, rect->y2) };
	}

	return bounds;
}

/* Plans the damage, checks all that must hold for any plan, and returns its cost. */
static unsigned int update(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct drm_rect bounds = expect_damage(rig);
	unsigned int i, pixels = rig->in.width * rig->in.height;
	struct mddi_cost cost = rig_cost(rig);
	const u32 *shadow = rig->in.shadow;
	const char *fault;
	s64 limit_bits;

	rig->in.format = rig->scene.format;
	rig->read_pixels = 0;
	mddi_plan_update(&rig->in, &rig->plan);

	fault = mddi_test_client_run(&rig->client, &rig->in, &rig->plan);
	if (rig->stray_read)
		fault = "a read left the damage";
	if (!fault && memcmp(shadow, rig->expected, pixels * sizeof(u32)))
		fault = "the shadow is not the frame";
	for (i = 0; !fault && i < pixels; i++)
		if (rig->client.pixels[i] != shadow[i] && !(shadow[i] & MDDI_SHADOW_UNSURE))
			fault = "the client does not hold the shadow";

	limit_bits = (s64)drm_rect_width(&bounds) * drm_rect_height(&bounds) * cost.pixel_bits +
		     cost.rect_bytes * 8;
	limit_bits = min(limit_bits, mddi_region_bits(&rig->damage, &cost));
	if (!fault && rig->plan.bytes * 8LL > limit_bits + 7)
		fault = "video would be cheaper";

	KUNIT_ASSERT_FALSE_MSG(test, fault, "seed %u: %s", rig->seed, fault ?: "");
	rig->damage.count = 0;
	cond_resched();

	return rig->plan.bytes;
}

static unsigned int update_all(struct kunit *test)
{
	struct rig *rig = test->priv;

	damage(rig, DRM_RECT_INIT(0, 0, rig->in.width, rig->in.height));

	return update(test);
}

static struct rig *rig_with_photo(struct kunit *test)
{
	struct rig *rig = rig_reset(test, WIDTH, HEIGHT, SZ_64K);

	mddi_scene_noise(&rig->scene, SCREEN, 0xffffff);
	settle(rig);

	return rig;
}

static void expect_move(struct kunit *test, int dx, int dy)
{
	struct rig *rig = test->priv;

	KUNIT_ASSERT_GE(test, rig->plan.num_draws, 1);
	KUNIT_EXPECT_EQ(test, rig->plan.draws[0].kind, MDDI_DRAW_MOVE);
	KUNIT_EXPECT_EQ(test, rig->plan.draws[0].move_x, dx);
	KUNIT_EXPECT_EQ(test, rig->plan.draws[0].move_y, dy);
}

static void no_change_costs_nothing(struct kunit *test)
{
	rig_with_photo(test);
	KUNIT_EXPECT_EQ(test, update(test), 0);
	KUNIT_EXPECT_EQ(test, update_all(test), 0);
}

static void unsure_pixels_are_sent(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	rig->in.shadow[WIDTH + 70] |= MDDI_SHADOW_UNSURE;
	rig->client.pixels[WIDTH + 70] ^= 1;
	KUNIT_EXPECT_EQ(test, update_all(test), 19);
}

static void outline_goes_as_four_sides(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(10, 10, 100, 2), 0xffffff);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(10, 72, 100, 2), 0xffffff);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(10, 12, 2, 60), 0xffffff);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(108, 12, 2, 60), 0xffffff);
	KUNIT_EXPECT_EQ(test, update_all(test), 4 * 24 + 2 * (200 + 120) * 3);
}

static void typing_is_a_small_bitmap(struct kunit *test)
{
	struct rig *rig = rig_reset(test, WIDTH, HEIGHT, SZ_64K);

	mddi_scene_glyph(&rig->scene, 60, 32, INK, 1);
	KUNIT_EXPECT_LE(test, update_all(test), 11 + 2 * 3 + 24 + 8);
	KUNIT_EXPECT_EQ(test, rig->client.seen[MDDI_DRAW_BITMAP], 1);
	KUNIT_EXPECT_EQ(test, rig->client.seen[MDDI_DRAW_TRANSPARENT], 0);
}

static void text_on_a_photo_is_transparent(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);
	int x;

	for (x = 0; x < 80; x += MDDI_GLYPH_WIDTH)
		mddi_scene_glyph(&rig->scene, x, 32, INK, 3);
	KUNIT_EXPECT_LE(test, update_all(test), 11 + 4 * 3 + 2 * 12 + 24 + 80 * 10 / 4);
	KUNIT_EXPECT_EQ(test, rig->client.seen[MDDI_DRAW_TRANSPARENT], 1);
}

static void transparency_ends_before_an_opaque_bitmap(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);
	int y;

	rig->info.caps.features &= ~MDDI_FEATURE_AREA_FILL;

	/* Both take one bit a pixel, and the larger goes first. */
	for (y = 0; y < 40; y++)
		mddi_scene_fill(&rig->scene, DRM_RECT_INIT(y % 2, y, 39, 1), INK);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(100, 60, 24, 24), 0x80);
	update_all(test);
	KUNIT_ASSERT_GE(test, rig->plan.num_draws, 6);
	KUNIT_EXPECT_EQ(test, rig->plan.draws[4].kind, MDDI_DRAW_OPAQUE);
	KUNIT_EXPECT_EQ(test, rig->plan.draws[5].format, rig->plan.draws[1].format);
}

static void indices_are_as_narrow_as_can_be(struct kunit *test)
{
	static const u32 masks[] = { 0x01, 0x03, 0x0f, 0xff };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(masks); i++) {
		struct rig *rig = rig_with_photo(test);

		mddi_scene_noise(&rig->scene, SCREEN, masks[i]);
		KUNIT_EXPECT_EQ(test, update_all(test),
				11 + 3 * (masks[i] + 1) + 24 + (WIDTH * HEIGHT << i) / 8);
	}
}

static void bitmaps_share_a_map_and_keep_to_the_limits(struct kunit *test)
{
	struct rig *rig = rig_reset(test, 330, 210, SZ_128K);

	/* Too many pixels for one packet, and the most that fit are too many bytes. */
	rig->info.caps.features &= ~MDDI_FEATURE_PACKED_VIDEO;
	rig->scene.format = 0x4888;
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(0, 0, 330, 210), 0x0f);
	update_all(test);
	KUNIT_EXPECT_EQ(test, rig->client.seen[MDDI_DRAW_COLOR_MAP], 1);
	KUNIT_EXPECT_EQ(test, rig->client.seen[MDDI_DRAW_BITMAP], 3);
	KUNIT_EXPECT_EQ(test, rig->plan.video.count, 0);
}

static void too_many_packets_end_as_video(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);
	int i;

	/* A map, a transparent colour and its end, and four packets for each square */
	rig->in.max_packet_bytes = 24 + 4;
	for (i = 0; i < 20; i++) {
		int row, x = i % 4 * 40, y = i / 4 * 20;

		for (row = y; row < y + 8; row++)
			mddi_scene_fill(&rig->scene, DRM_RECT_INIT(x + row % 2, row, 15, 1), INK);
	}
	update_all(test);
	KUNIT_EXPECT_EQ(test, rig->plan.num_draws, 3 + 15 * 4);
	KUNIT_EXPECT_EQ(test, rig->plan.video.count, 5);

	/* With a packet for each row, this shape would leave none to end transparency. */
	rig = rig_with_photo(test);
	rig->in.max_packet_bytes = 24 + 3;
	for (i = 0; i < 62; i++)
		mddi_scene_fill(&rig->scene, DRM_RECT_INIT(i % 2, i, 15, 1), INK);
	update_all(test);
	KUNIT_EXPECT_EQ(test, rig->plan.num_draws, 0);
}

static void clearing_is_one_fill(struct kunit *test)
{
	struct rig *rig = rig_reset(test, WIDTH, HEIGHT, SZ_64K);

	mddi_scene_text(&rig->scene, SCREEN, INK, 1);
	settle(rig);
	mddi_scene_fill(&rig->scene, SCREEN, 0);
	KUNIT_EXPECT_EQ(test, update_all(test), 19);
}

static void bands_and_margins_are_filled(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	mddi_scene_fill(&rig->scene, SCREEN, PAPER);
	mddi_scene_fill(&rig->scene, DRM_RECT_INIT(0, 0, WIDTH, 12), INK);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(50, 30, 40, 30), 0xffffff);
	KUNIT_EXPECT_EQ(test, update_all(test), 2 * 19 + 24 + 40 * 30 * 3);
}

static void tiles_and_gradients_are_patterns(struct kunit *test)
{
	static const int sizes[][2] = { { 5, 3 }, { WIDTH, 1 }, { 1, HEIGHT } };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(sizes); i++) {
		struct rig *rig = rig_with_photo(test);

		mddi_scene_tile(&rig->scene, SCREEN, sizes[i][0], sizes[i][1]);
		KUNIT_EXPECT_EQ(test, update_all(test), 21 + sizes[i][0] * sizes[i][1] * 3);
	}
}

static void terminal_scrolls_by_a_move(struct kunit *test)
{
	struct drm_rect all = DRM_RECT_INIT(0, 0, 256, 160), line = DRM_RECT_INIT(0, 144, 256, 16);
	struct rig *rig = rig_reset(test, all.x2, all.y2, SZ_64K);
	int i;

	mddi_scene_text(&rig->scene, all, INK, 1);
	settle(rig);

	for (i = 0; i < 4; i++) {
		mddi_scene_move(&rig->scene, all, 0, -MDDI_GLYPH_HEIGHT);
		mddi_scene_fill(&rig->scene, line, 0);
		mddi_scene_text(&rig->scene, line, INK, 1);
		KUNIT_EXPECT_LT(test, update_all(test), all.x2 * all.y2 * 3 / 200);
		expect_move(test, 0, -MDDI_GLYPH_HEIGHT);
	}
}

static void a_pane_scrolls_each_way(struct kunit *test)
{
	static const int vectors[][2] = { { 0, -7 }, { 0, 1 }, { 9, 0 }, { -1, 0 } };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(vectors); i++) {
		struct rig *rig = rig_with_photo(test);

		mddi_scene_move(&rig->scene, DRM_RECT_INIT(30, 20, 90, 50), vectors[i][0],
				vectors[i][1]);
		KUNIT_EXPECT_EQ(test, update_all(test), 17);
		expect_move(test, vectors[i][0], vectors[i][1]);
	}
}

static void two_panes_scroll_apart(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	mddi_scene_move(&rig->scene, DRM_RECT_INIT(0, 0, 75, 80), 0, -5);
	mddi_scene_move(&rig->scene, DRM_RECT_INIT(85, 16, 75, 80), 0, 8);
	KUNIT_EXPECT_EQ(test, update_all(test), 2 * 17);
}

static void drag_sends_only_what_it_uncovers(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	mddi_scene_move(&rig->scene, DRM_RECT_INIT(45, 28, 80, 60), 25, 18);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(20, 10, 80, 18), 0xffffff);
	mddi_scene_noise(&rig->scene, DRM_RECT_INIT(20, 28, 25, 42), 0xffffff);

	/* In bands, as a compositor reports it */
	damage(rig, DRM_RECT_INIT(20, 10, 80, 18));
	damage(rig, DRM_RECT_INIT(20, 28, 105, 42));
	damage(rig, DRM_RECT_INIT(45, 70, 80, 18));
	KUNIT_EXPECT_EQ(test, update(test), 17 + 2 * 24 + (80 * 18 + 25 * 42) * 3);
	expect_move(test, 25, 18);
}

static void moves_keep_to_the_damage(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	/* The search does not sample row 46, which has a gap in its damage. */
	mddi_scene_move(&rig->scene, SCREEN, 0, -4);
	rig->damage.count = 4;
	rig->damage.rects[0] = DRM_RECT_INIT(0, 0, WIDTH, 46);
	rig->damage.rects[1] = DRM_RECT_INIT(0, 46, 80, 1);
	rig->damage.rects[2] = DRM_RECT_INIT(81, 46, WIDTH - 81, 1);
	rig->damage.rects[3] = DRM_RECT_INIT(0, 47, WIDTH, HEIGHT - 47);
	update(test);
	expect_move(test, 0, -4);
}

static void video_stays_video(struct kunit *test)
{
	struct rig *rig = rig_with_photo(test);

	mddi_scene_noise(&rig->scene, SCREEN, 0xffffff);
	KUNIT_EXPECT_EQ(test, update_all(test), 24 + WIDTH * HEIGHT * 3);
	KUNIT_EXPECT_EQ(test, rig->plan.num_draws, 0);
	KUNIT_EXPECT_LE(test, rig->read_pixels, WIDTH * HEIGHT * 4 / 3);
}

/* A wide screen has wide zones, and more probes than the table holds. */
static void large_screen_scrolls_by_a_move(struct kunit *test)
{
	struct drm_rect all = DRM_RECT_INIT(0, 0, 1100, 528);
	struct rig *rig = rig_reset(test, all.x2, all.y2, SZ_32K);

	mddi_scene_text(&rig->scene, all, INK, 1);
	settle(rig);
	mddi_scene_move(&rig->scene, all, 0, -MDDI_GLYPH_HEIGHT);
	mddi_scene_glyph(&rig->scene, 1090, 512, PAPER, 1);
	KUNIT_EXPECT_LT(test, update_all(test), all.x2 * all.y2 * 3 / 200);
	expect_move(test, 0, -MDDI_GLYPH_HEIGHT);
}

static void work_memory_is_modest(struct kunit *test)
{
	KUNIT_EXPECT_LT(test, mddi_plan_work_size(3840, 2160) + MDDI_PLAN_SEARCH_BYTES, 60 * SZ_1K);
}

static struct drm_rect random_rect(struct mddi_scene *scene)
{
	int width = 1 + mddi_scene_random(scene, scene->width);
	int height = 1 + mddi_scene_random(scene, scene->height);
	int x = mddi_scene_random(scene, scene->width - width + 1);
	int y = mddi_scene_random(scene, scene->height - height + 1);

	if (!mddi_scene_random(scene, 4))
		return DRM_RECT_INIT(0, 0, scene->width, scene->height);

	return DRM_RECT_INIT(x, y, width, height);
}

/* Marks pixels as unsure, and gives the client other colours there. */
static void distrust(struct rig *rig, struct drm_rect rect)
{
	int x, y;

	for (y = rect.y1; y < rect.y2; y++) {
		for (x = y * rig->in.width + rect.x1; x < y * rig->in.width + rect.x2; x++) {
			rig->in.shadow[x] |= MDDI_SHADOW_UNSURE;
			rig->expected[x] |= MDDI_SHADOW_UNSURE;
			rig->client.pixels[x] = x;
		}
	}
}

static void scatter(struct rig *rig, u32 color)
{
	struct mddi_scene *scene = &rig->scene;
	int i;

	for (i = mddi_scene_random(scene, 40); i; i--) {
		int x = mddi_scene_random(scene, scene->width);
		int y = mddi_scene_random(scene, scene->height);

		mddi_scene_glyph(scene, x, y - 3, color + i % 3 * 0x4000, 1 + i % 2);
		damage(rig, DRM_RECT_INIT(x, y, MDDI_GLYPH_WIDTH, 10));
	}
}

static void draw_at_random(struct rig *rig)
{
	static const u32 masks[] = { 0x80, 0x8080, 0xc0c0, 0xe0e0c0, 0xffffff };
	struct mddi_scene *scene = &rig->scene;
	struct drm_rect rect = random_rect(scene);
	u32 color = mddi_scene_random(scene, 1 << 24);
	int a = mddi_scene_random(scene, 17), b = mddi_scene_random(scene, 17);

	switch (mddi_scene_random(scene, 10)) {
	case 0:
		mddi_scene_fill(scene, rect, color);
		break;
	case 1:
		mddi_scene_noise(scene, rect, masks[a % ARRAY_SIZE(masks)]);
		break;
	case 2:
		mddi_scene_tile(scene, rect, a ?: scene->width, b ?: scene->height);
		break;
	case 3:
		mddi_scene_text(scene, rect, color, 1 + a);
		break;
	case 4:
		scatter(rig, color);
		return;
	case 5:
		rect.y2 = min(rect.y2, rect.y1 + 1 + a);
		distrust(rig, rect);
		return;
	case 6:
		mddi_scene_move(scene, rect, 0, b - 8);
		break;
	default:
		mddi_scene_move(scene, rect, a - 8, b - 8);
	}

	/* Programs report too much, and too little. */
	if (!mddi_scene_random(scene, 4))
		damage(rig, random_rect(scene));
	if (mddi_scene_random(scene, 8))
		damage(rig, rect);
}

/* The low bits of @seed go through every set of features. */
static struct rig *random_rig(struct kunit *test, unsigned int seed)
{
	static const u32 features[] = {
		MDDI_FEATURE_BLOCK_MOVE, MDDI_FEATURE_AREA_FILL, MDDI_FEATURE_PATTERN_FILL,
		MDDI_FEATURE_TRANSPARENCY, MDDI_FEATURE_PACKED_VIDEO,
	};
	static const u32 map_sizes[] = { 0, 1, 2, 5, 8, 16, 100, 256, 256, 256, 65536 };
	static const u16 depths[] = { 0x888, 0x888, 0x565, 0x666 };
	struct mddi_scene dice = {};
	int i, width, height;
	struct rig *rig;

	prandom_seed_state(&dice.rng, seed);
	width = mddi_scene_random(&dice, 6) ? 33 + mddi_scene_random(&dice, 100) : 1 + seed % 5;
	height = 1 + mddi_scene_random(&dice, mddi_scene_random(&dice, 6) ? 64 : 3);
	rig = rig_reset(test, width, height,
			mddi_scene_random(&dice, 4) ? SZ_32K : 1 + mddi_scene_random(&dice, 300));
	rig->seed = seed;

	for (i = 0; i < ARRAY_SIZE(features); i++)
		if (seed & BIT(i))
			rig->info.caps.features &= ~features[i];
	rig->info.caps.color_map_size = map_sizes[mddi_scene_random(&dice, ARRAY_SIZE(map_sizes))];
	if (!mddi_scene_random(&dice, 4))
		rig->in.max_packet_bytes = 10 + mddi_scene_random(&dice, 90);
	rig->restless = !mddi_scene_random(&dice, 4);

	rig->scene.format = depths[mddi_scene_random(&dice, ARRAY_SIZE(depths))];
	if (!mddi_scene_random(&dice, 3))
		for (i = 0, rig->scene.format = 0; i < 3; i++)
			rig->scene.format |= (1 + mddi_scene_random(&dice, 8)) << 4 * i;
	rig->scene.format |= FIELD_PREP(MDDI_FORMAT_KIND, MDDI_FORMAT_KIND_RGB);
	if (rig->info.caps.features & MDDI_FEATURE_PACKED_VIDEO && mddi_scene_random(&dice, 4))
		rig->scene.format |= MDDI_FORMAT_PACKED;

	rig->scene.rng = dice.rng;

	return rig;
}

static void any_plan_reproduces_the_frame(struct kunit *test)
{
	unsigned int seed, frame, i, seen[MDDI_NUM_DRAW_KINDS] = {};

	for (seed = 0; seed < plan_seeds; seed++) {
		struct rig *rig = random_rig(test, seed);

		for (frame = 0; frame < 6; frame++) {
			for (i = mddi_scene_random(&rig->scene, 3); i < 3; i++)
				draw_at_random(rig);
			update(test);
		}

		for (i = 0; i < MDDI_NUM_DRAW_KINDS; i++)
			seen[i] += rig->client.seen[i];
	}

	for (i = 0; i < MDDI_NUM_DRAW_KINDS; i++)
		KUNIT_EXPECT_GT_MSG(test, seen[i], 0, "no packet of kind %u was tried", i);
}

static struct kunit_case plan_cases[] = {
	KUNIT_CASE(no_change_costs_nothing),
	KUNIT_CASE(unsure_pixels_are_sent),
	KUNIT_CASE(outline_goes_as_four_sides),
	KUNIT_CASE(typing_is_a_small_bitmap),
	KUNIT_CASE(text_on_a_photo_is_transparent),
	KUNIT_CASE(transparency_ends_before_an_opaque_bitmap),
	KUNIT_CASE(indices_are_as_narrow_as_can_be),
	KUNIT_CASE(bitmaps_share_a_map_and_keep_to_the_limits),
	KUNIT_CASE(too_many_packets_end_as_video),
	KUNIT_CASE(clearing_is_one_fill),
	KUNIT_CASE(bands_and_margins_are_filled),
	KUNIT_CASE(tiles_and_gradients_are_patterns),
	KUNIT_CASE(terminal_scrolls_by_a_move),
	KUNIT_CASE(a_pane_scrolls_each_way),
	KUNIT_CASE(two_panes_scroll_apart),
	KUNIT_CASE(drag_sends_only_what_it_uncovers),
	KUNIT_CASE(moves_keep_to_the_damage),
	KUNIT_CASE(video_stays_video),
	KUNIT_CASE_SLOW(large_screen_scrolls_by_a_move),
	KUNIT_CASE(work_memory_is_modest),
	KUNIT_CASE_SLOW(any_plan_reproduces_the_frame),
	{}
};

static struct kunit_suite plan_suite = {
	.name = "mddi-drm-plan",
	.init = plan_test_init,
	.test_cases = plan_cases,
};

kunit_test_suite(plan_suite);
