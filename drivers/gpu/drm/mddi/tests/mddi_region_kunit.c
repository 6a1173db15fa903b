// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of how damage is merged and cut up.
 */

#include <kunit/test.h>
#include <linux/bitmap.h>
#include <linux/mddi/mddi.h>
#include <linux/prandom.h>

#include "../mddi_region.h"

#define SIDE	128

static const struct mddi_cost cost = { .pixel_bits = 24, .rect_bytes = 24 };

static int region_test_init(struct kunit *test)
{
	test->priv = kunit_kzalloc(test, sizeof(struct mddi_region), GFP_KERNEL);

	return test->priv ? 0 : -ENOMEM;
}

static void add(struct mddi_region *region, int x, int y, int width, int height)
{
	mddi_region_add(region, &DRM_RECT_INIT(x, y, width, height), &cost);
}

static void distant_squares_stay_apart(struct kunit *test)
{
	struct mddi_region *region = test->priv;

	add(region, 0, 0, 16, 16);
	add(region, 784, 464, 16, 16);
	mddi_region_simplify(region, &cost);
	KUNIT_EXPECT_EQ(test, region->count, 2);
}

/* A gap of 8 pixels costs what a second packet does. */
static void merging_follows_the_cost(struct kunit *test)
{
	struct mddi_region *region = test->priv;

	add(region, 0, 0, 10, 1);
	add(region, 18, 0, 10, 1);
	KUNIT_EXPECT_EQ(test, region->count, 1);
	add(region, 37, 0, 10, 1);
	KUNIT_EXPECT_EQ(test, region->count, 2);
}

static void cover_swallows_all(struct kunit *test)
{
	struct mddi_region *region = test->priv;

	add(region, 0, 0, 4, 4);
	add(region, 60, 60, 4, 4);
	add(region, 0, 0, 64, 64);
	add(region, 20, 20, 4, 4);
	add(region, 100, 100, 0, 4);
	KUNIT_ASSERT_EQ(test, region->count, 1);
	KUNIT_EXPECT_TRUE(test, drm_rect_equals(&region->rects[0], &DRM_RECT_INIT(0, 0, 64, 64)));
}

/* Four blades that tile a square but for one pixel */
static void pinwheel_merges_whole(struct kunit *test)
{
	struct mddi_region *region = test->priv;

	add(region, 0, 0, 21, 20);
	add(region, 21, 0, 20, 21);
	add(region, 20, 21, 21, 20);
	add(region, 0, 20, 20, 21);
	KUNIT_EXPECT_EQ(test, region->count, 4);
	mddi_region_simplify(region, &cost);
	KUNIT_EXPECT_EQ(test, region->count, 1);
}

static void mark(unsigned long *map, int x, int y, int width, int height)
{
	while (height--)
		bitmap_set(map, y++ * SIDE + x, width);
}

/* Takes all, and returns the number of pixels. */
static unsigned int drain(struct kunit *test, unsigned long *sent, unsigned int max_bytes)
{
	struct mddi_rect out[MDDI_MAX_RECTS];
	unsigned int count, bytes, i, pixels = 0;

	while ((count = mddi_region_take(test->priv, &cost, max_bytes, out, ARRAY_SIZE(out)))) {
		for (bytes = 0, i = 0; i < count; i++) {
			KUNIT_ASSERT_TRUE(test, out[i].width && out[i].x + out[i].width <= SIDE);
			KUNIT_ASSERT_TRUE(test, out[i].height && out[i].y + out[i].height <= SIDE);
			mark(sent, out[i].x, out[i].y, out[i].width, out[i].height);
			pixels += out[i].width * out[i].height;
			bytes += out[i].width * out[i].height * 3 + cost.rect_bytes;
		}
		KUNIT_ASSERT_LE(test, bytes, max(max_bytes, 3 + cost.rect_bytes));
	}

	return pixels;
}

static unsigned long *new_map(struct kunit *test)
{
	unsigned long *map = kunit_kzalloc(test, bitmap_size(SIDE * SIDE), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, map);

	return map;
}

static void cutting_sends_each_pixel_once(struct kunit *test)
{
	static const unsigned int limits[] = { 0, 100, 323, 324, 325, 5000, UINT_MAX };
	unsigned long *sent = new_map(test);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(limits); i++) {
		bitmap_zero(sent, SIDE * SIDE);
		add(test->priv, 3, 5, 100, 37);
		KUNIT_EXPECT_EQ(test, drain(test, sent, limits[i]), 100 * 37);
		KUNIT_EXPECT_EQ(test, bitmap_weight(sent, SIDE * SIDE), 100 * 37);
	}
}

static void no_damage_is_lost(struct kunit *test)
{
	unsigned long *damaged = new_map(test), *sent = new_map(test);
	struct mddi_region *region = test->priv;
	unsigned int round, i, fullest = 0;
	struct rnd_state rnd;

	prandom_seed_state(&rnd, 1);
	for (round = 0; round < 40; round++) {
		bitmap_zero(damaged, SIDE * SIDE);
		bitmap_zero(sent, SIDE * SIDE);

		for (i = 0; i < 5 * round; i++) {
			int width = 1 + prandom_u32_state(&rnd) % (round % 2 ? 4 : 40);
			int height = 1 + prandom_u32_state(&rnd) % 4;
			int x = prandom_u32_state(&rnd) % (SIDE - width + 1);
			int y = prandom_u32_state(&rnd) % (SIDE - height + 1);

			mark(damaged, x, y, width, height);
			add(region, x, y, width, height);
			fullest = max(fullest, region->count);
		}

		mddi_region_simplify(region, &cost);
		drain(test, sent, prandom_u32_state(&rnd) % 200);
		KUNIT_ASSERT_TRUE_MSG(test, bitmap_subset(damaged, sent, SIDE * SIDE),
				      "round %u", round);
	}

	KUNIT_EXPECT_EQ(test, fullest, MDDI_REGION_RECTS);
}

static struct kunit_case region_cases[] = {
	KUNIT_CASE(distant_squares_stay_apart),
	KUNIT_CASE(merging_follows_the_cost),
	KUNIT_CASE(cover_swallows_all),
	KUNIT_CASE(pinwheel_merges_whole),
	KUNIT_CASE(cutting_sends_each_pixel_once),
	KUNIT_CASE(no_damage_is_lost),
	{}
};

static struct kunit_suite region_suite = {
	.name = "mddi-drm-region",
	.init = region_test_init,
	.test_cases = region_cases,
};

kunit_test_suite(region_suite);

MODULE_IMPORT_NS("EXPORTED_FOR_KUNIT_TESTING");
MODULE_DESCRIPTION("KUnit tests for the MDDI display driver");
MODULE_LICENSE("GPL");
