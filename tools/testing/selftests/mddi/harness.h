/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What every test program shares.
 *
 * A test starts as DRM master, with a sleeping link and a silent console. When
 * it ends, well or not, all that it deferred is undone. It fails if the model
 * saw a violation, or if the kernel complained without may_complain().
 */
#ifndef MDDI_SELFTESTS_HARNESS_H
#define MDDI_SELFTESTS_HARNESS_H

#include <inttypes.h>
#include <signal.h>
#include <sys/mman.h>
#include <syslog.h>

#include "lib/client.h"
#include "lib/fbdev.h"
#include "lib/fixture.h"
#include "lib/kms.h"
#include "lib/link.h"
#include "lib/tuning.h"

#include "kselftest_harness.h"

/* A test that the harness kills cannot clean up, so the waits' own limits come first. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT	180

/* A frame may start up to this much less than a refresh after one that was late. */
#define PACE_SLACK_NS	(200 * NSEC_PER_USEC)

/* The kernel's rate limit. A flood may fill two bursts, each with a note on what it held back. */
#define LOG_INTERVAL_MS	5000
#define LOG_BURST	10
#define LOG_LINES	(2 * (LOG_BURST + 1))

/* A count of faults that no test outlasts */
#define ENDLESS		1000000

#define XRGB8888	DRM_FORMAT_XRGB8888
#define RGB565		DRM_FORMAT_RGB565

enum {
	ANY_BOARD = 0,
	NEEDS_MODEL = 1 << 0,
	NEEDS_PM_TEST = 1 << 1,
	NEEDS_EIGHT_PAIRS = 1 << 2,
	NEEDS_POLLING = 1 << 3,
	/* For what depends on the processor's speed */
	NEEDS_ICOUNT = 1 << 4,
	NEEDS_STEREO = 1 << 5,
	NEEDS_TEAR_LINE = 1 << 6,
	NEEDS_NO_MEMORY = 1 << 7,
	NEEDS_PANEL = 1 << 8,
	NEEDS_VIDEO_INPUT = 1 << 9,
	NEEDS_DESCRIBED_CLIENT = 1 << 10,
	NEEDS_DPHY = 1 << 11,
	NEEDS_MSM = 1 << 12,
};

static const struct {
	unsigned int need;
	const char *property;
} board_needs[] = {
	{ NEEDS_STEREO, "stereo" },
	{ NEEDS_TEAR_LINE, "tearing-effect" },
	{ NEEDS_NO_MEMORY, "no-frame-memory" },
	{ NEEDS_PANEL, BOARD_PANEL },
	{ NEEDS_VIDEO_INPUT, BOARD_VIDEO_INPUT },
	{ NEEDS_DESCRIBED_CLIENT, "client-width" },
};

static struct {
	struct __test_metadata *metadata;
	bool may_complain;
	int kmsg;
	u64 violations;
} test;

static inline void may_complain(void)
{
	test.may_complain = true;
}

static void test_failed(void)
{
	struct __test_metadata *_metadata = test.metadata;

	run_deferred();
	ASSERT_TRUE(false);
}

/* In an optimised build, the harness of Linux 6.12 aborts with no teardown after an ASSERT. */
static void test_aborted(int number)
{
	run_deferred();
}

/* Even a crash must not leave a fault behind for the tests that follow. */
static void test_crashed(int number)
{
	fail("%s", strsignal(number));
}

/* A link that carries every frame never sleeps under the console. */
static void test_settle(void)
{
	if (board_has("no-frame-memory") || board_has(BOARD_VIDEO_INPUT))
		wait_until(link_is_up());
	else
		link_wait_asleep();
}

static void test_end(struct __test_metadata *_metadata);

/* What the test has done so far must still be right. */
static void test_lacks(const char *what)
{
	struct __test_metadata *_metadata = test.metadata;

	test_end(_metadata);
	if (!_metadata->exit_code)
		SKIP(_exit(0), "the link lacks %s", what);
	_exit(0);
}

/* Returns NULL for a test that is skipped. */
static struct kms *test_begin(struct __test_metadata *_metadata, unsigned int needs)
{
	struct kms *kms;

	test.metadata = _metadata;
	fail_hook = test_failed;
	lacks_hook = test_lacks;

	if (geteuid())
		SKIP(return NULL, "needs root");
	if (!fixture_present() && (needs & NEEDS_MODEL))
		SKIP(return NULL, "needs the model's fixture");
	if (!fixture_present() && !file_exists(LINK_DIR))
		SKIP(return NULL, "needs an MDDI link");
	if ((needs & NEEDS_DPHY) && strcmp(fixture("get phy"), "dphy\n"))
		SKIP(return NULL, "needs a board with a D-PHY");
	if ((needs & NEEDS_MSM) && strcmp(fixture("get controller"), "msm\n"))
		SKIP(return NULL, "needs a board with the MSM core");
	if ((needs & NEEDS_PM_TEST) && !file_exists("/sys/power/pm_test"))
		SKIP(return NULL, "needs CONFIG_PM_DEBUG");
	if ((needs & NEEDS_EIGHT_PAIRS) && board_number("data-pairs", 1) < 8)
		SKIP(return NULL, "needs a board with eight pairs");
	if ((needs & NEEDS_POLLING) && (board_has("detect-gpios") || board_has("non-removable")))
		SKIP(return NULL, "needs a board that polls for its client");
	for (size_t i = 0; i < ARRAY_SIZE(board_needs); i++)
		if ((needs & board_needs[i].need) && !board_has(board_needs[i].property))
			SKIP(return NULL, "needs a board with %s", board_needs[i].property);
	if ((needs & NEEDS_ICOUNT) && !icount_is_on())
		SKIP(return NULL, "needs mddi-vm --icount");
	/* Idle time is skipped, so any amount can pass while a page comes from the disk. */
	if ((needs & NEEDS_ICOUNT) && mlockall(MCL_CURRENT))
		fail("locking the program in memory: %m");

	if (!file_exists(DISPLAY_DIR "/driver"))
		fail("the link has no display driver");
	signal(SIGABRT, test_aborted);
	signal(SIGBUS, test_crashed);
	signal(SIGSEGV, test_crashed);

	test.kmsg = kmsg_open();
	if (fixture_present())
		test.violations = fixture_get("violations");
	kms = kms_open();
	wait_until(kms_connected(kms));
	test_settle();
	return kms;
}

static void test_end(struct __test_metadata *_metadata)
{
	unsigned int complaints;

	EXPECT_TRUE(run_deferred());
	complaints = kmsg_count(test.kmsg, LOG_WARNING, true);
	if (!test.may_complain)
		EXPECT_EQ(0, complaints);

	test_settle();
	if (fixture_present()) {
		EXPECT_EQ(test.violations, fixture_get("violations"))
			TH_LOG("%s", fixture("violations"));
	}
}

/* Declares a kselftest fixture whose self->kms is the open device. The end takes a ";". */
#define MDDI_FIXTURE(type, needs)					\
	FIXTURE(type) { struct kms *kms; };				\
	FIXTURE_TEARDOWN(type) { test_end(_metadata); }			\
	FIXTURE_SETUP(type) { self->kms = test_begin(_metadata, needs); } \
	struct kms

/* The same, for a fixture whose tests run once with each framebuffer format. */
#define MDDI_FORMAT_FIXTURE(type)					\
	MDDI_FIXTURE(type, NEEDS_MODEL);				\
	FIXTURE_VARIANT(type) { u32 format; };				\
	FIXTURE_VARIANT_ADD(type, xrgb8888) { XRGB8888 };		\
	FIXTURE_VARIANT_ADD(type, rgb565) { RGB565 };			\
	struct kms

/* Sets the mode, and returns the framebuffer once the client shows it and the link sleeps. */
static inline struct fb *show_noise(struct kms *kms, u32 format)
{
	struct fb *fb = kms_start(kms, format);

	screen_expect(fb);
	return fb;
}

/* The same, on a link that takes about @frame_ms for an XRGB8888 frame. */
static inline struct fb *show_noise_slowly(struct kms *kms, u32 format, unsigned int frame_ms)
{
	struct fb *fb;

	client_need_room();
	fb = kms_start(kms, format);
	client_slow_down(frame_ms);
	screen_expect(fb);
	return fb;
}

/* Sends a new picture from the framebuffer that is on the plane, and checks it. */
static inline void redraw(struct kms *kms, struct fb *fb)
{
	fb_noise(fb);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	screen_expect(fb);
}

/* The least that wakes the link. */
static inline void flip_one_pixel(struct kms *kms, struct fb *fb)
{
	struct drm_mode_rect clip = rect(0, 0, 1, 1);

	fb_noise_rect(fb, clip);
	kms_flip(kms, fb, &clip, 1, KMS_ASYNC);
}

/* Puts one frame on a slow link and returns another, whose flip waits behind it. */
static inline struct fb *queue_two_frames(struct kms *kms)
{
	struct fb *first = show_noise_slowly(kms, XRGB8888, 300), *second = kms_fb(kms, XRGB8888);

	kms_flip(kms, first, NULL, 0, KMS_ASYNC);
	if (kms_try_flip(kms, second, NULL, 0, KMS_ASYNC))
		fail("the second flip was refused");
	return second;
}

/* One of the fixture's faults, until the test ends. */
static inline void set_fault(const char *fault, unsigned int value)
{
	fixture_defer("fault %s 0", fault);
	fixture("fault %s %u", fault, value);
}

static void resume_console(void)
{
	console_draw(true);
}

int main(int argc, char **argv)
{
	/* Found once, for all of the tests' processes. */
	if (!geteuid())
		fixture_present();
	/* A blinking cursor is traffic. Those processes leave by _exit(). */
	if (!geteuid() && file_exists(LINK_DIR) && console_draw(false))
		atexit(resume_console);
	return test_harness_run(argc, argv);
}

#endif
