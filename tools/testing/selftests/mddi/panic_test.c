// SPDX-License-Identifier: GPL-2.0-only
/* The panic screen, through the trigger of CONFIG_DRM_PANIC_DEBUG. */
#include "harness.h"

MDDI_FIXTURE(panic, NEEDS_MODEL);

/* DRM draws white on black into the framebuffer, and the client must have it at once. */
static void expect_panic(struct __test_metadata *_metadata, struct kms *kms, struct fb *fb)
{
	const char *trigger = kms_debugfs(kms, "drm_panic_plane_0");
	unsigned int black = 0, white = 0, wrong = 0;
	const u32 *got;

	if (!file_exists(trigger))
		SKIP(return, "needs CONFIG_DRM_PANIC_DEBUG");
	file_write(trigger, "1");

	got = (const u32 *)fixture("frame 0 0 %u %u", kms->width, kms->height);
	for (u32 y = 0; y < kms->height; y++) {
		for (u32 x = 0; x < kms->width; x++) {
			u32 want;

			fb_read_row(fb, x, y, 1, &want);
			black += want == 0;
			white += want == 0xffffff;
			wrong += want != le32toh(*got++);
		}
	}
	EXPECT_EQ(kms->width * kms->height, black + white);
	EXPECT_GT(white, 0);
	EXPECT_EQ(0, wrong);

	/* The trigger is no real panic, so the display has to go on. */
	redraw(kms, fb);
}

TEST_F(panic, from_a_hibernating_link)
{
	expect_panic(_metadata, self->kms, show_noise(self->kms, XRGB8888));
}

TEST_F(panic, from_an_active_link)
{
	struct fb *fb = show_noise(self->kms, RGB565);

	link_keep_awake(true);
	wait_until(link_state_is("active"));
	/* Hibernation is allowed again, but not yet due. */
	file_override(LINK_DIR "/power/autosuspend_delay_ms", "1500");
	kms_flip(self->kms, fb, NULL, 0, 0);
	link_keep_awake(false);
	expect_panic(_metadata, self->kms, fb);
}
