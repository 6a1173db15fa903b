// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of the packet codec, pinned to the vectors of EP 1 629 654.
 */

#include <kunit/test.h>
#include <linux/prandom.h>
#include <linux/unaligned.h>

#include "../packet.h"

/* Section IV.D: a status packet that asks for 1024 bytes, and its CRC */
static const u8 patent_status[] = { 0x07, 0x00, 0x46, 0x00, 0x04, 0x00, 0x00, 0xa1, 0x0e };

/* Every field has a value of its own, so that a wrong offset shows. */
static const u8 caps_fields[] = {
	0x03, 0x00, 0x01, 0x00, 0xc2, 0x01, 0x0d, 0x20, 0x03, 0xe0, 0x01, 0xf4,
	0x00, 0x01, 0x02, 0x65, 0xf5, 0x76, 0x08, 0x21, 0x18, 0x00, 0x80, 0x3c,
	0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19, 0x1a, 0x1b, 0x1c,
};

struct window {
	u8 buf[256];
	struct mddi_cursor cur;
	struct mddi_packet pkt;
};

static int packet_test_init(struct kunit *test)
{
	struct window *win = kunit_kzalloc(test, sizeof(*win), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, win);
	win->cur.pos = win->buf;
	test->priv = win;

	return 0;
}

static void put_raw(struct window *win, const u8 *bytes, unsigned int len)
{
	memcpy(win->buf + win->cur.left, bytes, len);
	win->cur.left += len;
}

static void put_packet(struct window *win, u8 type, const u8 *fields, unsigned int len)
{
	u8 *start = win->buf + win->cur.left;

	put_unaligned_le16(len + 3, start);
	start[2] = type;
	memcpy(start + 3, fields, len);
	put_unaligned_le16(mddi_crc(start, len + 3), start + len + 3);
	win->cur.left += len + 5;
}

static int next(struct window *win)
{
	return mddi_packet_next(mddi_codec_find(0), &win->cur, &win->pkt);
}

static void crc_vectors(struct kunit *test)
{
	static const u8 section_x[] = { 0x00, 0x04, 0x41, 0x00, 0x02, 0x01, 0x01 };

	KUNIT_EXPECT_EQ(test, mddi_crc(patent_status, 7), 0x0ea1);
	KUNIT_EXPECT_EQ(test, mddi_crc(section_x, sizeof(section_x)), 0xdb43);
}

static void codec_versions(struct kunit *test)
{
	KUNIT_EXPECT_NOT_NULL(test, mddi_codec_find(0));
	KUNIT_EXPECT_NULL(test, mddi_codec_find(0xffff));
}

/* The lengths of section IV.C, which leave out the length field itself */
static void packet_sizes(struct kunit *test)
{
	const struct mddi_codec *codec = mddi_codec_find(0);

	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_FILLER), 2 + 3);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_VIDEO), 2 + 22);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_ENCAPSULATION), 2 + 9);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_CAPS), 2 + 39);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_STATUS), 2 + 8);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_ROUND_TRIP), 2 + 533);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_HEADER), 2 + 17);
	KUNIT_EXPECT_EQ(test, mddi_packet_bytes(codec, MDDI_PACKET_CALIBRATION), 2 + 515);
}

static void pixel_sizes(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x5565), 16);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x5666), 18);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x5888), 24);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x4565), 24);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x1004), 4);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x2004), 8);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x7888), 16);
	KUNIT_EXPECT_EQ(test, mddi_format_bits(0x7666), 12);
}

static void status_of_the_patent(struct kunit *test)
{
	struct window *win = test->priv;
	struct mddi_status status;

	put_raw(win, patent_status, sizeof(patent_status));
	KUNIT_ASSERT_EQ(test, next(win), 0);
	KUNIT_ASSERT_EQ(test, win->pkt.kind, MDDI_PACKET_STATUS);

	mddi_codec_find(0)->decode_status(&win->pkt, &status);
	KUNIT_EXPECT_EQ(test, status.wanted_bytes, 1024);
	KUNIT_EXPECT_EQ(test, status.crc_errors, 0);
	/* The CRC's first byte stands where the longer packet has this field. */
	KUNIT_EXPECT_FALSE(test, status.caps_changed);
	KUNIT_EXPECT_EQ(test, next(win), -ENODATA);
}

static void status_in_full(struct kunit *test)
{
	static const u8 fields[] = { 0x01, 0x02, 0x03, 0xff, 0x80 };
	struct window *win = test->priv;
	struct mddi_status status;

	put_packet(win, 70, fields, sizeof(fields));
	KUNIT_ASSERT_EQ(test, next(win), 0);

	mddi_codec_find(0)->decode_status(&win->pkt, &status);
	KUNIT_EXPECT_EQ(test, status.wanted_bytes, 0x030201);
	KUNIT_EXPECT_EQ(test, status.crc_errors, 255);
	KUNIT_EXPECT_TRUE(test, status.caps_changed);
}

static void decode_caps(struct kunit *test, struct mddi_caps *caps)
{
	struct window *win = test->priv;

	put_packet(win, 66, caps_fields, sizeof(caps_fields));
	KUNIT_ASSERT_EQ(test, win->buf[0], 39);
	KUNIT_ASSERT_EQ(test, next(win), 0);
	KUNIT_ASSERT_EQ(test, win->pkt.kind, MDDI_PACKET_CAPS);
	mddi_codec_find(0)->decode_caps(&win->pkt, caps);
}

static void caps_fields_in_order(struct kunit *test)
{
	struct mddi_caps caps;

	decode_caps(test, &caps);
	KUNIT_EXPECT_EQ(test, caps.version, 3);
	KUNIT_EXPECT_EQ(test, caps.min_version, 1);
	KUNIT_EXPECT_EQ(test, caps.max_rate_kbps, 450000);
	KUNIT_EXPECT_EQ(test, caps.forward_pairs, 1 | 2 | 8);
	KUNIT_EXPECT_EQ(test, caps.reverse_pairs, 1 | 2);
	KUNIT_EXPECT_EQ(test, caps.width, 800);
	KUNIT_EXPECT_EQ(test, caps.height, 480);
	KUNIT_EXPECT_EQ(test, caps.grey_bits, 4);
	KUNIT_EXPECT_EQ(test, caps.color_map_size, 0x020100);
	KUNIT_EXPECT_EQ(test, caps.rgb_bits, 0x565);
	KUNIT_EXPECT_EQ(test, caps.ycrcb_bits, 0x876);
	KUNIT_EXPECT_EQ(test, caps.features, 0x80001821);
	KUNIT_EXPECT_EQ(test, caps.frame_rate, 60);
	KUNIT_EXPECT_EQ(test, caps.audio_buffer, 0x1211);
	KUNIT_EXPECT_EQ(test, caps.audio_channels, 0x1413);
	KUNIT_EXPECT_EQ(test, caps.audio_rates, 0x1615);
	KUNIT_EXPECT_EQ(test, caps.min_subframe_rate, 0x1817);
	KUNIT_EXPECT_EQ(test, caps.microphone_rates, 0x1a19);
	KUNIT_EXPECT_EQ(test, caps.protection, 0x1c1b);
}

static void caps_lengths(struct kunit *test)
{
	struct window *win = test->priv;
	u8 longer[sizeof(caps_fields) + 9] = {};

	put_packet(win, 66, caps_fields, sizeof(caps_fields) - 1);
	put_packet(win, 66, longer, sizeof(longer));
	KUNIT_EXPECT_EQ(test, next(win), -EPROTO);
	KUNIT_EXPECT_EQ(test, next(win), 0);
	KUNIT_EXPECT_EQ(test, win->pkt.kind, MDDI_PACKET_CAPS);
}

static void caps_flaws(struct kunit *test)
{
	struct mddi_caps good, bad[11];
	unsigned int i;

	decode_caps(test, &good);
	good.width = MDDI_MAX_CLIENT_SIZE;
	good.height = 1;
	good.min_subframe_rate = MDDI_MAX_SUBFRAME_RATE;
	KUNIT_EXPECT_NULL(test, mddi_caps_flaw(&good));

	for (i = 0; i < ARRAY_SIZE(bad); i++)
		bad[i] = good;
	bad[0].min_version = good.version + 1;
	bad[1].max_rate_kbps = 0;
	bad[2].width = 0;
	bad[3].width = MDDI_MAX_CLIENT_SIZE + 1;
	bad[4].height = 0;
	bad[5].height = MDDI_MAX_CLIENT_SIZE + 1;
	bad[6].frame_rate = 0;
	bad[7].rgb_bits = 0x808;
	bad[8].ycrcb_bits = 0x800;
	bad[9].grey_bits = 0;
	bad[9].color_map_size = 0;
	bad[9].rgb_bits = 0;
	bad[9].ycrcb_bits = 0;
	bad[10].min_subframe_rate++;

	for (i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_NOT_NULL_MSG(test, mddi_caps_flaw(&bad[i]), "case %u", i);
}

static void handoff_is_built(struct kunit *test)
{
	static const u8 request[] = { 0x04, 0x00, 75, 0x04 };
	static const u8 perform[] = { 0x04, 0x00, 77, 0x82 };
	const struct mddi_codec *codec = mddi_codec_find(0);
	struct mddi_handoff handoff = { .pairs = 8 };
	struct mddi_built_packet out;

	codec->encode_handoff(MDDI_PACKET_HANDOFF_REQUEST, &handoff, &out);
	KUNIT_ASSERT_EQ(test, out.len, sizeof(request));
	KUNIT_EXPECT_MEMEQ(test, out.bytes, request, sizeof(request));

	handoff = (struct mddi_handoff) { .reverse = true, .pairs = 2 };
	codec->encode_handoff(MDDI_PACKET_HANDOFF_PERFORM, &handoff, &out);
	KUNIT_EXPECT_MEMEQ(test, out.bytes, perform, sizeof(perform));
}

/* Type 0 refuses, and the reserved types must not pass for a width. */
static void handoff_is_read(struct kunit *test)
{
	static const unsigned int pairs[] = { 0, 1, 2, 4, 8, 0, 0, 0 };
	struct window *win = test->priv;
	struct mddi_handoff handoff;
	unsigned int type;

	for (type = 0; type < ARRAY_SIZE(pairs); type++) {
		u8 field = type | (type % 2) << 7;

		win->cur = (struct mddi_cursor) { .pos = win->buf };
		put_packet(win, 76, &field, 1);
		KUNIT_ASSERT_EQ(test, next(win), 0);
		KUNIT_ASSERT_EQ(test, win->pkt.kind, MDDI_PACKET_HANDOFF_ACK);
		mddi_codec_find(0)->decode_handoff(&win->pkt, &handoff);
		KUNIT_EXPECT_EQ(test, handoff.pairs, pairs[type]);
		KUNIT_EXPECT_EQ(test, handoff.reverse, type % 2);
	}
}

static void drawing_packets(struct kunit *test)
{
	static const struct {
		u16 data_bytes;
		u8 len;
		u8 bytes[MDDI_MAX_SHORT_BYTES];
	} want[MDDI_NUM_DRAW_KINDS] = {
		[MDDI_DRAW_MOVE] = { 0, 15, { 15, 0, 71, 1, 1, 2, 0, 3, 0, 4, 0, 5, 0, 250, 255 } },
		[MDDI_DRAW_FILL] = { 0, 17, { 17, 0, 72, 1, 1, 2, 0, 3, 0, 4, 0, 0x88, 0x58,
					      0xcc, 0xbb, 0xaa, 0 } },
		[MDDI_DRAW_PATTERN] = { 168, 17, { 187, 0, 73, 1, 1, 2, 0, 3, 0, 4, 0, 7, 0, 8, 0,
						   0x88, 0x58 } },
		[MDDI_DRAW_BITMAP] = { 36, 20, { 58, 0, 1, 0x88, 0x58, 3, 1, 1, 2, 0, 3, 1, 5, 0,
						 1, 1, 2, 0, 12, 0 } },
		[MDDI_DRAW_COLOR_MAP] = { 768, 7, { 9, 3, 64, 0, 1, 0, 0 } },
		[MDDI_DRAW_TRANSPARENT] = { 0, 10, { 10, 0, 81, 1, 0x88, 0x58, 0xcc, 0xbb, 0xaa } },
		[MDDI_DRAW_OPAQUE] = { 0, 10, { 10, 0, 81, 0, 0x88, 0x58, 0xcc, 0xbb, 0xaa } },
	};
	struct mddi_draw draw = {
		.rect = { 0x101, 2, 3, 4 }, .move_x = 5, .move_y = -6,
		.pattern_width = 7, .pattern_height = 8, .format = 0x5888, .pixel = 0xaabbcc,
	};
	struct mddi_built_packet out;

	for (draw.kind = 0; draw.kind < MDDI_NUM_DRAW_KINDS; draw.kind++) {
		draw.data_bytes = want[draw.kind].data_bytes;
		mddi_codec_find(0)->encode_draw(&draw, &out);
		KUNIT_ASSERT_EQ(test, out.len, want[draw.kind].len);
		KUNIT_EXPECT_MEMEQ(test, out.bytes, want[draw.kind].bytes, out.len);
		KUNIT_EXPECT_EQ(test, out.data_len, draw.data_bytes);
	}
}

/* Section IV.E */
static void error_codes(struct kunit *test)
{
	const u16 code = MDDI_CODE_CLIENT_FAULT, complement = code ^ U16_MAX;
	struct window *win = test->priv;

	KUNIT_EXPECT_EQ(test, mddi_error_code(code, 0x0ea1), code);
	KUNIT_EXPECT_EQ(test, mddi_error_code(code, code), 0);
	KUNIT_EXPECT_EQ(test, mddi_error_code(complement, code), code);
	KUNIT_EXPECT_EQ(test, mddi_error_code(code, complement), code);
	KUNIT_EXPECT_EQ(test, mddi_error_code(complement, 0x0ea1), 0);
	KUNIT_EXPECT_EQ(test, mddi_error_code(MDDI_CODE_HOST_BAD_DATA, 0x0ea1), 0);

	put_raw(win, patent_status, sizeof(patent_status));
	put_unaligned_le16(MDDI_CODE_CLIENT_OVERLOAD, win->buf + 7);
	KUNIT_EXPECT_EQ(test, next(win), -EBADMSG);
	KUNIT_EXPECT_EQ(test, win->pkt.code, MDDI_CODE_CLIENT_OVERLOAD);
}

static void unknown_type_is_skipped(struct kunit *test)
{
	static const u8 reserved[] = { 0x05, 0x00, 0x03, 0xde, 0xad, 0xbe, 0xef };
	struct window *win = test->priv;

	put_raw(win, reserved, sizeof(reserved));
	put_raw(win, patent_status, sizeof(patent_status));
	KUNIT_EXPECT_EQ(test, next(win), 0);
	KUNIT_EXPECT_EQ(test, win->pkt.kind, MDDI_PACKET_UNKNOWN);
	KUNIT_EXPECT_EQ(test, win->pkt.type, 3);
	KUNIT_EXPECT_EQ(test, next(win), 0);
	KUNIT_EXPECT_EQ(test, win->pkt.kind, MDDI_PACKET_STATUS);
}

static void length_zero_ends_the_window(struct kunit *test)
{
	static const u8 end[] = { 0x00, 0x00 };
	struct window *win = test->priv;

	put_raw(win, end, sizeof(end));
	put_raw(win, patent_status, sizeof(patent_status));
	KUNIT_EXPECT_EQ(test, next(win), -ENODATA);
}

static void cut_packet_is_refused(struct kunit *test)
{
	struct window *win = test->priv;
	unsigned int len;

	for (len = 2; len < sizeof(patent_status); len++) {
		win->cur = (struct mddi_cursor) { .pos = patent_status, .left = len };
		KUNIT_EXPECT_EQ(test, next(win), -EPROTO);
		KUNIT_EXPECT_EQ(test, next(win), -ENODATA);
	}
}

/* A packet of a stream is checked only as it is decoded. */
static int next_checked(struct window *win)
{
	static const struct mddi_user_layout user;
	struct mddi_parcel parcel;
	int ret = next(win);

	if (ret || win->pkt.kind != MDDI_PACKET_PARCEL)
		return ret;

	return mddi_codec_find(0)->decode_parcel(&win->pkt, &user, &parcel);
}

static void no_flipped_bit_gives_a_status(struct kunit *test)
{
	struct window *win = test->priv;
	unsigned int bit;

	for (bit = 0; bit < sizeof(patent_status) * BITS_PER_BYTE; bit++) {
		win->cur = (struct mddi_cursor) { .pos = win->buf };
		put_raw(win, patent_status, sizeof(patent_status));
		win->buf[bit / BITS_PER_BYTE] ^= BIT(bit % BITS_PER_BYTE);
		KUNIT_EXPECT_TRUE_MSG(test,
				      next_checked(win) || win->pkt.kind == MDDI_PACKET_UNKNOWN,
				      "bit %u", bit);
	}
}

static void noise_stays_in_bounds(struct kunit *test)
{
	struct window *win = test->priv;
	unsigned int round, i, left;
	struct rnd_state rnd;
	int ret;

	prandom_seed_state(&rnd, 1);
	for (round = 0; round < 2000; round++) {
		const u8 *end = win->buf + round % sizeof(win->buf);

		/* Mostly small numbers, so that many lengths are plausible */
		prandom_bytes_state(&rnd, win->buf, sizeof(win->buf));
		for (i = 0; i < sizeof(win->buf); i++)
			win->buf[i] = win->buf[i] < 128 ? win->buf[i] % 72 : 0;

		win->cur = (struct mddi_cursor) { .pos = win->buf, .left = end - win->buf };
		for (left = win->cur.left; (ret = next(win)) != -ENODATA; left = win->cur.left) {
			KUNIT_ASSERT_LT(test, win->cur.left, left);
			KUNIT_ASSERT_TRUE(test, ret || win->pkt.fields + win->pkt.len + 2 <= end);
		}
	}
}

static struct kunit_case packet_cases[] = {
	KUNIT_CASE(crc_vectors),
	KUNIT_CASE(codec_versions),
	KUNIT_CASE(packet_sizes),
	KUNIT_CASE(pixel_sizes),
	KUNIT_CASE(status_of_the_patent),
	KUNIT_CASE(status_in_full),
	KUNIT_CASE(caps_fields_in_order),
	KUNIT_CASE(caps_lengths),
	KUNIT_CASE(caps_flaws),
	KUNIT_CASE(handoff_is_built),
	KUNIT_CASE(handoff_is_read),
	KUNIT_CASE(drawing_packets),
	KUNIT_CASE(error_codes),
	KUNIT_CASE(unknown_type_is_skipped),
	KUNIT_CASE(length_zero_ends_the_window),
	KUNIT_CASE(cut_packet_is_refused),
	KUNIT_CASE(no_flipped_bit_gives_a_status),
	KUNIT_CASE(noise_stays_in_bounds),
	{}
};

static struct kunit_suite packet_suite = {
	.name = "mddi-packet",
	.init = packet_test_init,
	.test_cases = packet_cases,
};

kunit_test_suite(packet_suite);

MODULE_IMPORT_NS("EXPORTED_FOR_KUNIT_TESTING");
MODULE_DESCRIPTION("KUnit tests for the MDDI core");
MODULE_LICENSE("GPL");
