// SPDX-License-Identifier: GPL-2.0-only
/* Each framebuffer format in each wire format, with "max bpc" and GAMMA_LUT. */
#include "lib/colour.h"

#include "harness.h"

/* Rows end inside a pair, and in most formats inside a byte. */
#define ODD_CLIENT	"width=37 height=11 map-entries=0 "
#define NO_RGB		"red-bits=0 green-bits=0 blue-bits=0 "
#define YCRCB_888	"y-bits=8 cr-bits=8 cb-bits=8 "
#define ALL_KINDS	YCRCB_888 "grey-bits=8 map-entries=256"

static const u32 formats[] = {
	XRGB8888, DRM_FORMAT_RGB888, RGB565, DRM_FORMAT_YUYV, DRM_FORMAT_C8, DRM_FORMAT_R8,
};

/* The wire format for each kind of framebuffer; 0 means the same as @usual. */
struct choice {
	u16 usual;
	u16 packed_rgb565;
	u16 yuyv;
	u16 byte;
	u16 byte_with_lut;
};

static u16 choose(const struct choice *choice, u32 format, bool lut, bool packed)
{
	u16 wire = 0;

	if (format == RGB565 && packed && !lut)
		wire = choice->packed_rgb565;
	else if (format == DRM_FORMAT_YUYV)
		wire = choice->yuyv;
	else if (format == DRM_FORMAT_C8 || format == DRM_FORMAT_R8)
		wire = lut ? choice->byte_with_lut : choice->byte;
	return (wire ?: choice->usual) | (packed ? WIRE_PACKED : 0);
}

/* The source starts away from the corner, and the width is even for YUYV's sake. */
static struct fb *odd_fb(struct kms *kms, u32 format)
{
	return kms_fb_with(kms, (struct fb){ .format = format, .width = (kms->width + 3) & ~1,
					     .offset = 3, .src_x = 2, .src_y = 1 });
}

static void expect_wire(struct kms *kms, const struct fb *fb, const u32 *lut, u16 wire)
{
	u16 sent;

	eye_expect("left", colour_convert(kms, fb, lut, wire));
	sent = fixture_get("pixel-format");
	if (sent != wire)
		fail("%.4s%s went as %#06x and not %#06x", (const char *)&fb->format,
		     lut ? " with a table" : "", sent, wire);
}

static void check_frame_and_damage(struct kms *kms, struct fb *fb, const u32 *lut, u16 wire)
{
	struct drm_mode_rect clips[] = {
		rect(fb->src_x + 1, fb->src_y + 1, 5, 3),
		rect(fb->src_x + 20, fb->src_y, 1, 1),
		rect(fb->src_x + kms->width - 4, fb->src_y + kms->height - 1, 4, 1),
	};
	u64 pixels;

	kms_flip(kms, fb, NULL, 0, 0);
	expect_wire(kms, fb, lut, wire);

	pixels = fixture_get("pixels");
	for (size_t i = 0; i < ARRAY_SIZE(clips); i++)
		fb_noise_rect(fb, clips[i]);
	kms_flip(kms, fb, clips, ARRAY_SIZE(clips), 0);
	expect_wire(kms, fb, lut, wire);
	if (fixture_get("pixels") - pixels >= kms->width * kms->height)
		fail("damage to %.4s sent the whole frame", (const char *)&fb->format);
}

static void check_formats(struct kms *kms, const struct choice *choice, bool packed)
{
	struct fb *fbs[ARRAY_SIZE(formats)];
	const u32 *lut = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		fbs[i] = odd_fb(kms, formats[i]);
	for (int pass = 0; pass < 2; pass++) {
		if (pass)
			lut = colour_set_random_lut(kms);
		for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
			check_frame_and_damage(kms, fbs[i], lut,
					       choose(choice, formats[i], lut, packed));
	}
}

MDDI_FIXTURE(client, NEEDS_MODEL);

FIXTURE_VARIANT(client) {
	const char *settings;
	struct choice choice;
	unsigned int max_bpc;
};

FIXTURE_VARIANT_ADD(client, rgb888) { "", { WIRE_RGB(0x888), WIRE_RGB(0x565) } };
FIXTURE_VARIANT_ADD(client, rgb473) {
	"red-bits=4 green-bits=7 blue-bits=3", { WIRE_RGB(0x473), WIRE_RGB(0x463) }
};

FIXTURE_VARIANT_ADD(client, ycrcb888) { NO_RGB YCRCB_888, { WIRE_YCRCB(0x888) } };
FIXTURE_VARIANT_ADD(client, ycrcb754_before_map) {
	NO_RGB "y-bits=7 cr-bits=5 cb-bits=4 map-entries=64", { WIRE_YCRCB(0x754) }
};

FIXTURE_VARIANT_ADD(client, grey8) { NO_RGB "grey-bits=8", { WIRE_GREY(8) } };
FIXTURE_VARIANT_ADD(client, grey1) { NO_RGB "grey-bits=1", { WIRE_GREY(1) } };
FIXTURE_VARIANT_ADD(client, grey3_before_small_map) {
	NO_RGB "grey-bits=3 map-entries=4", { WIRE_GREY(3) }
};

FIXTURE_VARIANT_ADD(client, map256) { NO_RGB "map-entries=256", { WIRE_MAP(8) } };
FIXTURE_VARIANT_ADD(client, map2) { NO_RGB "map-entries=2", { WIRE_MAP(1) } };
FIXTURE_VARIANT_ADD(client, map40_before_grey) {
	NO_RGB "map-entries=40 grey-bits=4", { WIRE_MAP(5), .byte = WIRE_GREY(4) }
};

FIXTURE_VARIANT_ADD(client, rgb_deeper_than_grey) {
	"grey-bits=4", { WIRE_RGB(0x888), WIRE_RGB(0x565) }
};

FIXTURE_VARIANT_ADD(client, all_kinds) {
	ALL_KINDS,
	{ WIRE_RGB(0x888), WIRE_RGB(0x565), WIRE_YCRCB(0x888), WIRE_GREY(8), WIRE_MAP(8) }
};

FIXTURE_VARIANT_ADD(client, max_bpc_6) { "", { WIRE_RGB(0x666), WIRE_RGB(0x565) }, 6 };
FIXTURE_VARIANT_ADD(client, max_bpc_3_all_kinds) {
	ALL_KINDS, { WIRE_RGB(0x333), 0, WIRE_YCRCB(0x333), WIRE_GREY(3), WIRE_MAP(8) }, 3
};

FIXTURE_VARIANT_ADD(client, max_bpc_1_map) {
	NO_RGB "map-entries=256", { WIRE_MAP(3), .byte_with_lut = WIRE_MAP(8) }, 1
};

static void check_client(struct kms *kms, const FIXTURE_VARIANT(client) * variant, bool packed)
{
	client_replace(ODD_CLIENT "packed=%d %s", packed, variant->settings);
	kms_start(kms, XRGB8888);
	if (variant->max_bpc)
		kms_override(kms, kms->connector, "max bpc", variant->max_bpc, 8);
	check_formats(kms, &variant->choice, packed);
}

TEST_F(client, packed)
{
	check_client(self->kms, variant, true);
}

TEST_F(client, unpacked)
{
	check_client(self->kms, variant, false);
}

MDDI_FIXTURE(colours, NEEDS_MODEL);

static struct fb *start(struct kms *kms, const char *settings, u32 format)
{
	client_replace(ODD_CLIENT "packed=1 %s", settings);
	return kms_start(kms, format);
}

TEST_F(colours, max_bpc_alone_repaints)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, "", XRGB8888);

	kms_override(kms, kms->connector, "max bpc", 2, 8);
	expect_wire(kms, fb, NULL, WIRE_PACKED | WIRE_RGB(0x222));
	kms_set(kms, kms->connector, "max bpc", 8);
	expect_wire(kms, fb, NULL, WIRE_PACKED | WIRE_RGB(0x888));
	EXPECT_EQ(-EINVAL, kms_try_set(kms, kms->connector, "max bpc", 0));
	EXPECT_EQ(-EINVAL, kms_try_set(kms, kms->connector, "max bpc", 9));
}

TEST_F(colours, table_alone_repaints)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, "", XRGB8888);

	for (int i = 0; i < 2; i++)
		expect_wire(kms, fb, colour_set_random_lut(kms), WIRE_PACKED | WIRE_RGB(0x888));
	kms_set(kms, kms->crtc, "GAMMA_LUT", 0);
	expect_wire(kms, fb, NULL, WIRE_PACKED | WIRE_RGB(0x888));
}

TEST_F(colours, table_must_have_256_entries)
{
	struct drm_color_lut entries[LUT_ENTRIES - 1] = {};
	struct kms *kms = self->kms;
	u32 blob;

	kms_start(kms, XRGB8888);
	EXPECT_EQ(LUT_ENTRIES, kms_get(kms, kms->crtc, "GAMMA_LUT_SIZE"));
	ASSERT_EQ(0, drmModeCreatePropertyBlob(kms->fd, entries, sizeof(entries), &blob));
	EXPECT_EQ(-EINVAL, kms_try_set(kms, kms->crtc, "GAMMA_LUT", blob));
}

TEST_F(colours, map_is_sent_for_a_new_table_and_a_new_client)
{
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, "map-entries=256", DRM_FORMAT_C8);
	const char *mark;
	const u32 *lut;

	expect_wire(kms, fb, colour_set_random_lut(kms), WIRE_PACKED | WIRE_MAP(8));
	mark = fixture_mark();
	lut = colour_set_random_lut(kms);
	check_frame_and_damage(kms, fb, lut, WIRE_PACKED | WIRE_MAP(8));
	EXPECT_EQ(1, fixture_since(mark, "forward-64"));

	client_unplug();
	client_plug();
	eye_expect("left", colour_convert(kms, fb, lut, WIRE_MAP(8)));
}

/* In the packet's fields, and in its entries. */
TEST_F(colours, damaged_map_is_repaired)
{
	static const unsigned int bytes[] = { 4, 100 };
	struct kms *kms = self->kms;
	struct fb *fb = start(kms, "map-entries=256", DRM_FORMAT_C8);

	/* Every index is on the screen. */
	for (size_t i = 0; i < fb->size; i++)
		fb->memory[i] = i;
	expect_wire(kms, fb, colour_set_random_lut(kms), WIRE_PACKED | WIRE_MAP(8));
	fixture_defer("clear-faults");
	for (size_t i = 0; i < ARRAY_SIZE(bytes); i++) {
		const char *mark = fixture_mark();
		const u32 *lut;

		fixture("damage forward %d %u", PACKET_COLOUR_MAP, bytes[i]);
		lut = colour_set_random_lut(kms);
		eye_expect("left", colour_convert(kms, fb, lut, WIRE_MAP(8)));
		EXPECT_EQ(1, fixture_since(mark, "damaged-packets"));
	}
}

TEST_F(colours, yuyv_must_keep_its_pairs)
{
	struct kms *kms = self->kms;
	struct fb *fb;

	start(kms, "", XRGB8888);
	fb = odd_fb(kms, DRM_FORMAT_YUYV);
	EXPECT_EQ(0, kms_try_flip(kms, fb, NULL, 0, DRM_MODE_ATOMIC_TEST_ONLY));
	fb->src_x = 1;
	EXPECT_EQ(-EINVAL, kms_try_flip(kms, fb, NULL, 0, DRM_MODE_ATOMIC_TEST_ONLY));
	fb = kms_fb_with(kms, (struct fb){ .format = DRM_FORMAT_YUYV, .pitch = 4 * kms->width });
	EXPECT_EQ(-EINVAL, kms_try_flip(kms, fb, NULL, 0, DRM_MODE_ATOMIC_TEST_ONLY));
}
