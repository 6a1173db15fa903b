// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of the pixel engine in software, against bytes worked out from the formulas in
 * Documentation/mddi/controller.rst.
 */

#include <kunit/test.h>

#include "../convert.h"

#define PIXELS		3
#define ROW_BYTES	(PIXELS * sizeof(u32))

/* As XRGB8888: a dark blue, red and white */
static const u8 row[ROW_BYTES] = {
	0x56, 0x34, 0x12, 0x99, 0x00, 0x00, 0xff, 0x99, 0xff, 0xff, 0xff, 0x99,
};

static const struct vector {
	const char *name;
	u16 format;
	unsigned int len;
	u8 bytes[ROW_BYTES];
} vectors[] = {
	{ "RGB888", 0x5888, 9, { 0x56, 0x34, 0x12, 0x00, 0x00, 0xff, 0xff, 0xff, 0xff } },
	{ "RGB565", 0x5565, 6, { 0xaa, 0x11, 0x00, 0xf8, 0xff, 0xff } },
	{ "RGB565, unpacked", 0x4565, 9, { 0x0a, 0x0d, 0x02, 0x00, 0x00, 0x1f, 0x1f, 0x3f, 0x1f } },
	{ "RGB444", 0x5444, 5, { 0x35, 0x01, 0xf0, 0xff, 0x0f } },
	{ "8 bits of grey", 0x1008, 3, { 0x2e, 0x4d, 0xff } },
	{ "2 bits of grey", 0x1002, 1, { 0x34 } },
	{ "a cube of 8 bits", 0x3008, 3, { 0x05, 0xe0, 0xff } },
	{ "YCrCb, with half a pair", 0x7888, 7, { 0x37, 0xaf, 0x77, 0x52, 0xeb, 0x80, 0x80 } },
};

KUNIT_ARRAY_PARAM_DESC(vectors, vectors, name);

static void expect_bytes(struct kunit *test, const struct mddi_video *video, unsigned int pixels,
			 const u8 *bytes, unsigned int len)
{
	u8 out[ROW_BYTES];
	struct mddi_packer packer = { .out = out };

	mddi_convert(&packer, video, 0, 0, pixels);
	mddi_packer_finish(&packer);

	KUNIT_ASSERT_EQ(test, packer.out - out, len);
	KUNIT_EXPECT_MEMEQ(test, out, bytes, len);
	KUNIT_EXPECT_EQ(test, BITS_TO_BYTES(mddi_run_bits(video->format, pixels)), len);
}

static struct mddi_video video_of(enum mddi_source source, u16 format)
{
	return (struct mddi_video) { .image = { source, .vaddr = row }, .format = format };
}

static void wire_formats(struct kunit *test)
{
	const struct vector *vector = test->param_value;
	struct mddi_video video = video_of(MDDI_SOURCE_XRGB8888, vector->format);

	expect_bytes(test, &video, PIXELS, vector->bytes, vector->len);
}

static void alternate_columns(struct kunit *test)
{
	struct mddi_video video = video_of(MDDI_SOURCE_XRGB8888, 0x1008);

	video.attributes = MDDI_ATTR_ALTERNATE_COLUMNS;
	expect_bytes(test, &video, 2, (const u8 []) { 0x2e, 0xff }, 2);
}

static void table_maps_each_component_by_itself(struct kunit *test)
{
	__le32 *lut = kunit_kcalloc(test, MDDI_LUT_SIZE, sizeof(*lut), GFP_KERNEL);
	struct mddi_video video = video_of(MDDI_SOURCE_SOLID, 0x5888);

	KUNIT_ASSERT_NOT_NULL(test, lut);
	lut[1] = cpu_to_le32(0xa1a2a3);
	lut[2] = cpu_to_le32(0xb1b2b3);
	lut[3] = cpu_to_le32(0xc1c2c3);
	video.image.color = 0x010203;
	video.image.lut_vaddr = lut;

	expect_bytes(test, &video, 1, (const u8 []) { 0xc3, 0xb2, 0xa1 }, 3);
	KUNIT_EXPECT_FALSE(test, mddi_video_is_as_is(&video));
}

static void raw_yuyv_swaps_into_the_wires_order(struct kunit *test)
{
	struct mddi_video video = video_of(MDDI_SOURCE_YUYV, 0x7888);

	video.raw = true;
	expect_bytes(test, &video, 2, (const u8 []) { 0x56, 0x99, 0x34, 0x12 }, 4);
}

static void as_is_means_the_same_bytes(struct kunit *test)
{
	unsigned int source, i, found = 0;

	for (source = MDDI_SOURCE_XRGB8888; source <= MDDI_SOURCE_YUYV; source++) {
		for (i = 0; i < ARRAY_SIZE(vectors); i++) {
			struct mddi_video video = video_of(source, vectors[i].format);

			video.raw = source == MDDI_SOURCE_BYTE && video.format == 0x3008;
			if (!mddi_video_is_as_is(&video))
				continue;

			expect_bytes(test, &video, PIXELS, row, PIXELS * mddi_source_bytes(source));
			found++;
		}
	}

	KUNIT_EXPECT_EQ(test, found, 3);
}

static struct kunit_case convert_cases[] = {
	KUNIT_CASE_PARAM(wire_formats, vectors_gen_params),
	KUNIT_CASE(alternate_columns),
	KUNIT_CASE(table_maps_each_component_by_itself),
	KUNIT_CASE(raw_yuyv_swaps_into_the_wires_order),
	KUNIT_CASE(as_is_means_the_same_bytes),
	{}
};

static struct kunit_suite convert_suite = {
	.name = "mddi-convert",
	.test_cases = convert_cases,
};

kunit_test_suite(convert_suite);
