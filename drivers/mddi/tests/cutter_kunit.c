// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of cutting a message into packets, at the sizes where something runs out.
 */

#include <kunit/test.h>
#include <linux/mddi/soft.h>
#include <linux/unaligned.h>

#include "../convert.h"
#include "../core.h"

#define ROOM_DMA	0x100000
#define IMAGE_DMA	0x200000

#define RGB565		0x5565
#define RGB888		0x5888
#define GREY1		0x1001

/* One rectangle of a solid image, in protocol version 1 */
struct bench {
	struct mddi_host host;
	struct mddi_link link;
	struct mddi_rect rect;
	struct mddi_video video;
	struct mddi_message msg;
	struct mddi_cutter cutter;
	struct mddi_built_packet packet;
	u8 *room;
};

static int bench_init(struct kunit *test)
{
	struct bench *bench = kunit_kzalloc(test, sizeof(*bench), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, bench);
	bench->room = kunit_kzalloc(test, U16_MAX, GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, bench->room);

	bench->host.link = &bench->link;
	bench->link.codec = mddi_codec_find(1);
	bench->rect = (struct mddi_rect) { 4, 2, 11, 5 };
	bench->video.format = RGB888;
	bench->video.rects = &bench->rect;
	bench->video.num_rects = 1;
	bench->msg.video = &bench->video;
	test->priv = bench;

	return 0;
}

static void start(struct bench *bench, unsigned int max_bytes)
{
	bench->cutter = (struct mddi_cutter) {
		.host = &bench->host, .msg = &bench->msg, .max_bytes = max_bytes,
	};
}

static int next(struct bench *bench, unsigned int room_bytes)
{
	return mddi_cutter_next(&bench->cutter, &bench->packet, bench->room, ROOM_DMA, room_bytes);
}

/* A video packet's parameters end with the place of its first pixel, and their number. */
static unsigned int field_from_end(const struct bench *bench, unsigned int index)
{
	return get_unaligned_le16(bench->packet.bytes + bench->packet.len - 2 * index);
}

/* Each packet must start where the last one ended. Returns how many there are. */
static unsigned int cut_all(struct kunit *test, unsigned int columns, unsigned int rows,
			    unsigned int step)
{
	struct bench *bench = test->priv;
	const struct mddi_built_packet *packet = &bench->packet;
	const struct mddi_rect *rect = &bench->rect;
	unsigned int done = 0, packets = 0;

	for (; done < columns * rows; done += field_from_end(bench, 1), packets++) {
		unsigned int i, bits = 0;

		KUNIT_ASSERT_GE(test, next(bench, U16_MAX), 0);
		KUNIT_ASSERT_LE(test, mddi_packet_size(packet->bytes), bench->cutter.max_bytes);
		KUNIT_ASSERT_EQ(test, field_from_end(bench, 3), rect->x + done % columns * step);
		KUNIT_ASSERT_EQ(test, field_from_end(bench, 2), rect->y + done / columns * step);
		KUNIT_ASSERT_GT(test, field_from_end(bench, 1), 0);

		/* Only the first of a pair brings the colour with it. */
		for (i = done; i < done + field_from_end(bench, 1); i++)
			bits += mddi_run_bits(bench->video.format, i % columns + 1) -
				mddi_run_bits(bench->video.format, i % columns);
		KUNIT_ASSERT_EQ(test, packet->data_len, DIV_ROUND_UP(bits, BITS_PER_BYTE));
		if (bench->cutter.shun_length)
			KUNIT_ASSERT_NE(test, packet->bytes[0], bench->cutter.shun_length);
	}

	KUNIT_EXPECT_EQ(test, done, columns * rows);
	KUNIT_EXPECT_EQ(test, next(bench, U16_MAX), -ENODATA);

	return packets;
}

static void every_limit_gives_each_pixel_once(struct kunit *test)
{
	static const u16 formats[] = { RGB888, 0x5444, 0x7888, 0x7754, GREY1 };
	struct bench *bench = test->priv;
	unsigned int i, max_bytes;

	for (i = 0; i < ARRAY_SIZE(formats); i++) {
		bench->video.format = formats[i];
		for (max_bytes = 32; max_bytes < 200; max_bytes++) {
			start(bench, max_bytes);
			cut_all(test, bench->rect.width, bench->rect.height, 1);
		}
	}
}

static void alternate_rows_and_columns(struct kunit *test)
{
	struct bench *bench = test->priv;

	bench->video.attributes = MDDI_ATTR_ALTERNATE_ROWS | MDDI_ATTR_ALTERNATE_COLUMNS;
	start(bench, 40);
	KUNIT_EXPECT_EQ(test, cut_all(test, 6, 3, 2), 5);
}

/* With few bits in a pixel, the count runs out before the bytes do. */
static void pixel_count_fits_its_field(struct kunit *test)
{
	struct bench *bench = test->priv;

	bench->video.format = GREY1;
	bench->rect = (struct mddi_rect) { 0, 0, 255, 257 };
	start(bench, MDDI_MAX_PACKET_BYTES);
	KUNIT_EXPECT_EQ(test, cut_all(test, 255, 257, 1), 1);

	bench->rect = (struct mddi_rect) { 0, 0, 256, 256 };
	start(bench, MDDI_MAX_PACKET_BYTES);
	KUNIT_EXPECT_EQ(test, cut_all(test, 256, 256, 1), 2);
}

static void shunned_length_is_never_used(struct kunit *test)
{
	struct bench *bench = test->priv;

	/* One packet with all of these pixels would have a length of 0x102. */
	bench->video.format = RGB565;
	bench->rect = (struct mddi_rect) { 0, 0, 58, 2 };
	start(bench, MDDI_MAX_PACKET_BYTES);
	bench->cutter.shun_length = 0x02;
	KUNIT_EXPECT_EQ(test, cut_all(test, 58, 2, 1), 2);
}

static void long_rows_go_from_where_they_are(struct kunit *test)
{
	struct bench *bench = test->priv;

	bench->video.format = RGB565;
	bench->video.image = (struct mddi_image) {
		.source = MDDI_SOURCE_RGB565, .addr = IMAGE_DMA, .pitch = 1000,
	};
	bench->rect.width = 256;
	start(bench, MDDI_MAX_PACKET_BYTES);
	bench->cutter.in_place = true;

	KUNIT_EXPECT_EQ(test, next(bench, 0), 0);
	KUNIT_EXPECT_EQ(test, bench->packet.data, IMAGE_DMA + 2 * 1000 + 4 * 2);
	KUNIT_EXPECT_EQ(test, bench->packet.data_len, 512);

	/* Rows with no gap between them share a packet. */
	bench->video.image.pitch = 512;
	KUNIT_EXPECT_EQ(test, next(bench, 0), 0);
	KUNIT_EXPECT_EQ(test, bench->packet.data_len, 4 * 512);
}

static void window_registers_come_first(struct kunit *test)
{
	struct bench *bench = test->priv;

	bench->link.window_regs[0] = (struct mddi_window_reg) { 0x1100, MDDI_EDGE_RIGHT };
	bench->link.num_window_regs = 1;
	start(bench, MDDI_MAX_PACKET_BYTES);

	KUNIT_EXPECT_EQ(test, next(bench, 3), -ENOSPC);
	KUNIT_EXPECT_EQ(test, next(bench, 4), 4);
	KUNIT_EXPECT_EQ(test, field_from_end(bench, 2), 0x1100);
	KUNIT_EXPECT_EQ(test, get_unaligned_le32(bench->room), 14);
	KUNIT_EXPECT_EQ(test, cut_all(test, bench->rect.width, bench->rect.height, 1), 1);
}

static void refusals_lose_no_pixel(struct kunit *test)
{
	struct bench *bench = test->priv;

	start(bench, MDDI_MAX_PACKET_BYTES);
	KUNIT_EXPECT_EQ(test, next(bench, 2), -ENOSPC);
	bench->video.image.source = MDDI_SOURCE_INPUT;
	KUNIT_EXPECT_EQ(test, next(bench, U16_MAX), -EINVAL);
	bench->video.image.source = MDDI_SOURCE_SOLID;
	KUNIT_EXPECT_EQ(test, cut_all(test, bench->rect.width, bench->rect.height, 1), 1);
}

static struct kunit_case cutter_cases[] = {
	KUNIT_CASE(every_limit_gives_each_pixel_once),
	KUNIT_CASE(alternate_rows_and_columns),
	KUNIT_CASE(pixel_count_fits_its_field),
	KUNIT_CASE(shunned_length_is_never_used),
	KUNIT_CASE(long_rows_go_from_where_they_are),
	KUNIT_CASE(window_registers_come_first),
	KUNIT_CASE(refusals_lose_no_pixel),
	{}
};

static struct kunit_suite cutter_suite = {
	.name = "mddi-cutter",
	.init = bench_init,
	.test_cases = cutter_cases,
};

kunit_test_suite(cutter_suite);
