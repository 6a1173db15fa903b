// SPDX-License-Identifier: GPL-2.0-only
/* The reference controller and its PHY: their DMA, and their faults. */
#include "harness.h"

static void inject(const char *fault, unsigned int value)
{
	may_complain();
	set_fault(fault, value);
}

MDDI_FORMAT_FIXTURE(dma);

/* A row that changes after its frame has started still arrives, unless it was copied. */
TEST_F(dma, reads_the_framebuffer_itself)
{
	struct kms *kms = self->kms;
	bool caught = false;
	struct fb *fb;

	/* On so slow a link the planner would send from its shadow frame. */
	client_replace("drawing=0");
	fb = show_noise_slowly(kms, variant->format, 400);
	for (int i = 0; i < 8 && !caught; i++) {
		const char *mark = fixture_mark();

		kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
		wait_until(fixture_since(mark, "pixels"));
		fb_noise_rect(fb, rect(0, kms->height - 1, kms->width, 1));
		caught = fixture_since(mark, "pixels") < kms->width * kms->height / 2;
		link_wait_asleep();
	}
	ASSERT_TRUE(caught);
	screen_expect(fb);
}

MDDI_FIXTURE(passing, NEEDS_MODEL);

FIXTURE_VARIANT(passing) { const char *fault; };
FIXTURE_VARIANT_ADD(passing, dma_error) { "dma-error" };
FIXTURE_VARIANT_ADD(passing, bus_error) { "bus-error" };

TEST_F(passing, fault_heals_by_itself)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);

	/* First as the link wakes, then while it is active. */
	inject(variant->fault, 1);
	redraw(self->kms, fb);

	file_override(LINK_DIR "/power/control", "on");
	inject(variant->fault, 1);
	fb_noise(fb);
	kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
	file_write(LINK_DIR "/power/control", "auto");
	screen_expect(fb);
}

MDDI_FIXTURE(watchdog, NEEDS_MODEL);

/* With every interrupt lost, no later one can reap the request in its place. */
TEST_F(watchdog, completes_a_request_without_an_interrupt)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	u64 requests = link_counter("requests");
	const char *mark = fixture_mark();

	link_keep_awake(true);
	inject("lose-irq", ENDLESS);
	fb_noise(fb);
	kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(link_counter("requests") > requests);

	fixture("fault lose-irq 0");
	link_keep_awake(false);
	screen_expect(fb);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

MDDI_FIXTURE(lasting, NEEDS_MODEL);

FIXTURE_VARIANT(lasting) { const char *fault; unsigned int value; };
FIXTURE_VARIANT_ADD(lasting, stall) { "stall", 1 };
FIXTURE_VARIANT_ADD(lasting, lost_interrupts) { "lose-irq", ENDLESS };
FIXTURE_VARIANT_ADD(lasting, dma_errors) { "dma-error", ENDLESS };
FIXTURE_VARIANT_ADD(lasting, bus_errors) { "bus-error", ENDLESS };

/* No commit hangs, the log says why, and a replug afterwards starts afresh. */
TEST_F(lasting, fault_ends_in_bounded_time)
{
	struct kms *kms = self->kms;
	struct fb *fb = show_noise(kms, XRGB8888);
	int kmsg = kmsg_open();

	client_set("attached=1");
	inject(variant->fault, variant->value);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(kmsg_count(kmsg, LOG_WARNING, false));
	close(kmsg);

	client_unplug();
	fixture("fault %s 0", variant->fault);
	client_plug();
	show_noise(kms, XRGB8888);
}

MDDI_FIXTURE(pll, NEEDS_MODEL);

TEST_F(pll, that_does_not_lock_fails_the_link)
{
	client_unplug();
	inject("no-lock", 1);
	client_set("attached=1");
	wait_until(link_state_is("failed"));
	EXPECT_FALSE(kms_connected(self->kms));
	EXPECT_EQ(0, fixture_get("powered"));

	fixture("fault no-lock 0");
	client_unplug();
	client_plug();
	show_noise(self->kms, XRGB8888);
}
