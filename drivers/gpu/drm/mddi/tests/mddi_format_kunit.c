// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of the choice of a wire format, and of the colour cube.
 */

#include <kunit/test.h>
#include <linux/unaligned.h>

#include "../mddi_format.h"

#define PACKED	.features = MDDI_FEATURE_PACKED_VIDEO
#define ABLE	.rgb_bits = 0x888, .ycrcb_bits = 0x888, .grey_bits = 8, .color_map_size = 256

#define XRGB	MDDI_SOURCE_XRGB8888
#define RGB565	MDDI_SOURCE_RGB565
#define BYTE	MDDI_SOURCE_BYTE
#define YUYV	MDDI_SOURCE_YUYV

static const struct choice {
	const char *name;
	struct mddi_caps caps;
	struct mddi_look look;
	struct mddi_wire wire;
} choices[] = {
	{ "full colour", { ABLE, PACKED }, { XRGB, false, 8 }, { 0x5888 } },
	{ "unpacked", { ABLE }, { XRGB, false, 8 }, { 0x4888 } },
	{ "max bpc", { ABLE, PACKED }, { XRGB, false, 6 }, { 0x5666 } },
	{ "shallow client", { .rgb_bits = 0x574, PACKED }, { XRGB, false, 6 }, { 0x5564 } },
	{ "RGB565", { ABLE, PACKED }, { RGB565, false, 8 }, { 0x5565 } },
	{ "RGB565 with gamma", { ABLE, PACKED }, { RGB565, true, 8 }, { 0x5888 } },
	{ "RGB565 unpacked", { ABLE }, { RGB565, false, 8 }, { 0x4888 } },
	{ "indices", { ABLE, PACKED }, { BYTE, true, 8 }, { 0x3008, true } },
	{ "small map", { .rgb_bits = 0x888, .color_map_size = 255 },
	  { BYTE, true, 8 }, { 0x4888 } },
	{ "grey", { ABLE, PACKED }, { BYTE, false, 8 }, { 0x1008 } },
	{ "coarse grey", { .rgb_bits = 0x565, .grey_bits = 5 }, { BYTE, false, 8 }, { 0x4565 } },
	{ "YUYV", { ABLE, PACKED }, { YUYV, false, 8 }, { 0x7888, true } },
	{ "YUYV with gamma", { ABLE, PACKED }, { YUYV, true, 8 }, { 0x7888 } },
	{ "YUYV as RGB", { .rgb_bits = 0x666 }, { YUYV, false, 8 }, { 0x4666 } },
	{ "no RGB", { .ycrcb_bits = 0x866, .grey_bits = 8 }, { XRGB, false, 8 }, { 0x6866 } },
	{ "cube", { .grey_bits = 8, .color_map_size = 8 }, { XRGB, false, 8 }, { 0x2003 } },
	{ "no cube", { .grey_bits = 4, .color_map_size = 7 }, { XRGB, false, 8 }, { 0x0004 } },
	{ "huge map", { .color_map_size = 65536 }, { XRGB, false, 8 }, { 0x2008 } },
	{ "cube and max bpc", { .color_map_size = 256 }, { XRGB, false, 2 }, { 0x2006 } },
};

static void wire_suits_client_and_picture(struct kunit *test)
{
	const struct choice *choice;

	for (choice = choices; choice < choices + ARRAY_SIZE(choices); choice++) {
		struct mddi_wire wire = mddi_wire_choose(&choice->caps, choice->look);

		KUNIT_EXPECT_EQ_MSG(test, wire.format, choice->wire.format, "%s", choice->name);
		KUNIT_EXPECT_EQ_MSG(test, wire.raw, choice->wire.raw, "%s", choice->name);
	}
}

static u32 entry(const u8 *color_map, unsigned int index)
{
	return get_unaligned_le24(color_map + index * MDDI_MAP_ENTRY_BYTES);
}

static void cube_runs_from_black_to_white(struct kunit *test)
{
	u8 *color_map = kunit_kzalloc(test, MDDI_COLOR_MAP_BYTES + MDDI_MAP_ENTRY_BYTES,
				      GFP_KERNEL);
	unsigned int bits;

	KUNIT_ASSERT_NOT_NULL(test, color_map);

	for (bits = 1; bits <= 8; bits++) {
		memset(color_map, 0x5a, MDDI_COLOR_MAP_BYTES + MDDI_MAP_ENTRY_BYTES);
		mddi_color_map_fill_cube(color_map, bits);
		KUNIT_EXPECT_EQ(test, entry(color_map, 0), 0);
		KUNIT_EXPECT_EQ(test, entry(color_map, BIT(bits) - 1), 0xffffff);
		KUNIT_EXPECT_EQ(test, entry(color_map, BIT(bits)), 0x5a5a5a);
	}
}

static void cube_has_red_high_and_blue_low(struct kunit *test)
{
	static const u32 cases[][3] = {
		/* bits, index, colour */
		{ 2, 0x01, 0x00ffff }, { 2, 0x02, 0xff0000 },
		{ 3, 0x01, 0x0000ff }, { 3, 0x02, 0x00ff00 }, { 3, 0x04, 0xff0000 },
		{ 4, 0x02, 0x005500 }, { 6, 0x1b, 0x55aaff }, { 8, 0x8d, 0x926d55 },
	};
	u8 *color_map = kunit_kzalloc(test, MDDI_COLOR_MAP_BYTES, GFP_KERNEL);
	unsigned int i;

	KUNIT_ASSERT_NOT_NULL(test, color_map);

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		mddi_color_map_fill_cube(color_map, cases[i][0]);
		KUNIT_EXPECT_EQ(test, entry(color_map, cases[i][1]), cases[i][2]);
	}
}

static struct kunit_case format_cases[] = {
	KUNIT_CASE(wire_suits_client_and_picture),
	KUNIT_CASE(cube_runs_from_black_to_white),
	KUNIT_CASE(cube_has_red_high_and_blue_low),
	{}
};

static struct kunit_suite format_suite = {
	.name = "mddi-drm-format",
	.test_cases = format_cases,
};

kunit_test_suite(format_suite);
