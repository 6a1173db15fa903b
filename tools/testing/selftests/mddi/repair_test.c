// SPDX-License-Identifier: GPL-2.0-only
/* The client confirms nothing, and yet the picture must survive a damaged packet. */
#include "harness.h"

struct hit {
	const char *direction;
	unsigned int type;
	unsigned int byte;
	unsigned int packets;
};

#define PIXEL_DATA(packets)	{ "forward", PACKET_VIDEO, 40, packets }

static void arm(const struct hit *hit)
{
	if ((hit->type == PACKET_ENCAPSULATION || hit->type == PACKET_STATUS) &&
	    !link_has_reverse())
		link_lacks("reverse-link");
	if (hit->type == PACKET_ENCAPSULATION && link_is_usb())
		link_lacks("encapsulation");
	fixture_defer("damage %s %u 0 0", hit->direction, hit->type);
	fixture("damage %s %u %u %u", hit->direction, hit->type, hit->byte, hit->packets);
}

MDDI_FIXTURE(damaged, NEEDS_MODEL);

FIXTURE_VARIANT(damaged) { struct hit hits[2]; };
FIXTURE_VARIANT_ADD(damaged, pixels) { { PIXEL_DATA(1) } };
FIXTURE_VARIANT_ADD(damaged, pixels_and_their_repaint) { { PIXEL_DATA(2) } };
FIXTURE_VARIANT_ADD(damaged, window) { { { "forward", PACKET_VIDEO, 6, 1 } } };
FIXTURE_VARIANT_ADD(damaged, type) { { { "forward", PACKET_VIDEO, 2, 1 } } };
/* The client loses the packet boundaries, and so misses the poll as well. */
FIXTURE_VARIANT_ADD(damaged, length) { { { "forward", PACKET_VIDEO, 1, 1 } } };
FIXTURE_VARIANT_ADD(damaged, header) { { { "forward", PACKET_HEADER, 3, 1 } } };
FIXTURE_VARIANT_ADD(damaged, poll) { { { "forward", PACKET_ENCAPSULATION, 4, 1 } } };
FIXTURE_VARIANT_ADD(damaged, pixels_and_status) {
	{ PIXEL_DATA(1), { "reverse", PACKET_STATUS, 6, 1 } }
};

TEST_F(damaged, are_repainted)
{
	struct drm_mode_rect clip = rect(20, 30, 60, 50);
	struct kms *kms = self->kms;
	u64 packets = 0;
	const char *mark;
	struct fb *fb;

	client_need_room();
	fb = show_noise(kms, XRGB8888);
	mark = fixture_mark();
	for (size_t i = 0; i < ARRAY_SIZE(variant->hits) && variant->hits[i].packets; i++) {
		arm(&variant->hits[i]);
		packets += variant->hits[i].packets;
	}

	fb_noise_rect(fb, clip);
	kms_flip(kms, fb, &clip, 1, KMS_ASYNC);
	screen_expect(fb);
	EXPECT_LE(packets, fixture_since(mark, "damaged-packets"));
	/* A wide client that loses sync, or one that wants training, also misses what follows. */
	if (link_get("forward_pairs") == 1 && link_has_reverse())
		EXPECT_EQ(packets, fixture_since(mark, "damaged-packets"));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

MDDI_FIXTURE(repaint, NEEDS_MODEL);

TEST_F(repaint, is_counted_and_covers_only_the_update)
{
	struct drm_mode_rect clip = rect(20, 30, 60, 50);
	struct kms *kms = self->kms;
	const char *mark;
	struct fb *fb;
	u64 errors;

	if (!link_has_reverse())
		link_lacks("reverse-link");
	client_need_room();
	fb = show_noise(kms, XRGB8888);
	errors = link_counter("client_crc_errors");
	mark = fixture_mark();

	/* The client counts from 0 after each wake-up, so its status is the same each time. */
	for (int i = 1; i <= 3; i++) {
		arm(&(struct hit)PIXEL_DATA(1));
		fb_noise_rect(fb, clip);
		kms_flip(kms, fb, &clip, 1, KMS_ASYNC);
		screen_expect(fb);
		EXPECT_EQ(i, link_counter("client_crc_errors") - errors);
		/* After that the requests have shrunk, and so has what is repeated. */
		if (i == 1)
			EXPECT_EQ(2 * rect_pixels(clip), fixture_since(mark, "pixels"));
	}
}

/* By the time that the error is known, the damaged frame's buffer has been given back. */
TEST_F(repaint, comes_from_the_newest_buffer)
{
	struct drm_mode_rect clip = rect(0, 0, 4, 4);
	struct kms *kms = self->kms;
	struct fb *old, *new;

	old = show_noise_slowly(kms, XRGB8888, 200);
	fb_noise(old);
	new = kms_fb_clone(kms, old);
	fb_noise_rect(new, clip);
	arm(&(struct hit)PIXEL_DATA(1));

	kms_flip(kms, old, NULL, 0, KMS_ASYNC);
	kms_flip(kms, new, &clip, 1, KMS_ASYNC);
	fb_noise(old);
	screen_expect(new);
}

TEST_F(repaint, of_black)
{
	client_need_room();
	show_noise(self->kms, XRGB8888);
	arm(&(struct hit)PIXEL_DATA(1));
	kms_set_active(self->kms, false);
	screen_expect(NULL);
}

TEST_F(repaint, does_not_hold_up_flips_on_a_hopeless_cable)
{
	struct kms *kms = self->kms;
	struct fb *fb;

	client_need_room();
	fb = show_noise(kms, XRGB8888);
	may_complain();
	arm(&(struct hit)PIXEL_DATA(1000000));
	for (int i = 0; i < 3; i++)
		kms_flip(kms, fb, NULL, 0, KMS_ASYNC);

	fixture("damage forward %d 0 0", PACKET_VIDEO);
	redraw(kms, fb);
}
