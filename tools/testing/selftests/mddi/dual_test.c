// SPDX-License-Identifier: GPL-2.0-only
/* Two controllers in one machine: what befalls one must not show on the other. */
#include <fcntl.h>
#include <glob.h>

#include "lib/binding.h"
#include "lib/works.h"

#include "harness.h"

#define LINKS		2
#define FRAMES		4

/* The links' numbers depend on the order of probing, but the fixtures follow the addresses. */
static const char *const hosts[LINKS] = {
	"/sys/bus/platform/devices/c000000.mddi", "/sys/bus/platform/devices/c004000.mddi",
};

struct side {
	unsigned int index;
	struct kms *kms;
	struct fb *fb;
	/* The model's counters, and the frames that it was sent since */
	const char *mark;
	unsigned int frames;
};

/* A path below the side's link, which may be a pattern, or NULL. It lasts until the next call. */
static const char *path_of(const struct side *side, const char *name)
{
	static char path[PATH_MAX];
	glob_t found;

	snprintf(path, sizeof(path), "%s/mddi[0-9]/%s", hosts[side->index], name);
	if (glob(path, 0, NULL, &found))
		return NULL;
	snprintf(path, sizeof(path), "%s", found.gl_pathv[0]);
	globfree(&found);
	return path;
}

static bool says(const struct side *side, const char *attribute, const char *value)
{
	const char *path = path_of(side, attribute);
	char text[32];

	return path && !file_try_read(path, text, sizeof(text)) && !strcmp(text, value);
}

static void wait_asleep(const struct side *side)
{
	fixture_select(side->index);
	wait_until(says(side, "state", "hibernating") && !fixture_get("state"));
}

static void expect_picture(const struct side *side)
{
	fixture_select(side->index);
	screen_wait(side->fb);
}

static void start(struct side *side)
{
	side->kms = kms_open_below(hosts[side->index]);
	side->fb = kms_start(side->kms, XRGB8888);
	expect_picture(side);
	wait_asleep(side);
	side->mark = fixture_mark();
	side->frames = 0;
}

static void flip(struct side *side)
{
	fb_noise(side->fb);
	kms_flip(side->kms, side->fb, NULL, 0, KMS_ASYNC);
	side->frames++;
}

static void show_another(struct side *side)
{
	flip(side);
	expect_picture(side);
}

static void command(const struct side *side, const char *text)
{
	fixture_select(side->index);
	fixture("%s", text);
}

static void restore(void *arg)
{
	struct side *side = arg;

	command(side, "clear-faults");
	command(side, "set attached=on ber=0");
	wait_asleep(side);
	fixture_select(0);
}

/* Its client was sent its own frames, once each, and nothing went wrong. */
static void expect_undisturbed(struct __test_metadata *_metadata, const struct side *side)
{
	expect_picture(side);
	wait_asleep(side);
	EXPECT_EQ(side->frames * side->kms->width * side->kms->height,
		  fixture_since(side->mark, "pixels"));
	EXPECT_EQ(0, fixture_since(side->mark, "crc-errors"));
	EXPECT_EQ(0, fixture_since(side->mark, "power-cycles"));
	EXPECT_EQ(0, fixture_since(side->mark, "sync-losses"));
	EXPECT_EQ(0, fixture_since(side->mark, "violations"));
}

FIXTURE(dual) { struct side victim, other; };
FIXTURE_VARIANT(dual) { unsigned int victim; };
FIXTURE_VARIANT_ADD(dual, first) { 0 };
FIXTURE_VARIANT_ADD(dual, second) { 1 };

FIXTURE_SETUP(dual)
{
	struct kms *kms;

	if (!file_exists(hosts[1]))
		SKIP(return, "needs board dual");
	kms = test_begin(_metadata, NEEDS_MODEL);
	if (!kms)
		return;
	kms_close(kms);

	self->victim.index = variant->victim;
	self->other.index = !variant->victim;
	start(&self->victim);
	start(&self->other);
	defer(restore, &self->victim);
}

FIXTURE_TEARDOWN(dual)
{
	test_end(_metadata);
}

TEST_F(dual, shows_two_pictures_at_once)
{
	for (int i = 0; i < FRAMES; i++) {
		flip(&self->victim);
		flip(&self->other);
		expect_picture(&self->victim);
		expect_picture(&self->other);
	}
	expect_undisturbed(_metadata, &self->victim);
	expect_undisturbed(_metadata, &self->other);
}

TEST_F(dual, sleeps_while_the_other_works)
{
	file_override(path_of(&self->victim, "power/control"), "on");
	for (int i = 0; i < FRAMES; i++)
		show_another(&self->victim);
	EXPECT_TRUE(says(&self->victim, "state", "active"));

	expect_undisturbed(_metadata, &self->other);
	EXPECT_EQ(0, fixture_since(self->other.mark, "link-bits"));
	EXPECT_EQ(0, fixture_since(self->other.mark, "interrupts"));
}

TEST_F(dual, keeps_its_rate)
{
	file_override(path_of(&self->victim, "max_pair_rate_kbps"), "10000");
	show_another(&self->victim);
	show_another(&self->other);
	EXPECT_TRUE(says(&self->victim, "forward_rate_kbps", "10000"));
	EXPECT_TRUE(says(&self->other, "forward_rate_kbps", "400000"));
	expect_undisturbed(_metadata, &self->other);
}

TEST_F(dual, keeps_its_faults)
{
	static const char *const faults[] = {
		"damage forward 1 100", "fault dma-error 1", "fault lose-irq 1", "client-reset",
	};

	may_complain();
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		command(&self->victim, faults[i]);
		flip(&self->victim);
		show_another(&self->other);
		expect_picture(&self->victim);
		wait_asleep(&self->victim);
	}
	EXPECT_GT(fixture_since(self->victim.mark, "crc-errors"), 0);
	EXPECT_EQ(1, fixture_since(self->victim.mark, "struck-dma-error"));
	EXPECT_EQ(1, fixture_since(self->victim.mark, "struck-lose-irq"));
	expect_undisturbed(_metadata, &self->other);
}

TEST_F(dual, goes_on_beside_a_stalled_controller)
{
	may_complain();
	command(&self->victim, "fault stall 1");
	fb_noise(self->victim.fb);
	ASSERT_EQ(0, kms_try_flip(self->victim.kms, self->victim.fb, NULL, 0,
				  DRM_MODE_ATOMIC_NONBLOCK));
	for (int i = 0; i < FRAMES; i++)
		show_another(&self->other);
	expect_undisturbed(_metadata, &self->other);

	command(&self->victim, "fault stall 0");
	EXPECT_EQ(0, fixture_since(self->victim.mark, "pixels"));
	expect_picture(&self->victim);
}

static int open_keyboard(const struct side *side)
{
	const char *event;
	char path[64];
	int fd;

	wait_until((event = path_of(side, "*.keyboard/*/input/*/event*")));
	snprintf(path, sizeof(path), "/dev/input/%s", basename(event));
	wait_until((fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)) >= 0);
	defer_close(fd);
	return fd;
}

static void wait_for_functions(const struct side *side)
{
	wait_until(path_of(side, "*.audio/sound/card*") && path_of(side, "*.data/tty/ttyMDDI*") &&
		   path_of(side, "*.camera/video4linux/video*"));
}

TEST_F(dual, keeps_its_functions_through_an_unplug)
{
	int keyboard = open_keyboard(&self->other);
	char event[64];

	wait_for_functions(&self->victim);
	wait_for_functions(&self->other);
	command(&self->victim, "set attached=off");
	show_another(&self->other);
	wait_until(says(&self->victim, "state", "down") && !path_of(&self->victim, "*.keyboard"));
	EXPECT_FALSE(kms_connected(self->victim.kms));
	EXPECT_TRUE(kms_connected(self->other.kms));
	wait_for_functions(&self->other);

	command(&self->victim, "set attached=on");
	show_another(&self->other);
	expect_picture(&self->victim);
	typing_works(open_keyboard(&self->victim));
	EXPECT_EQ(-1, read(keyboard, event, sizeof(event)));
	fixture_select(self->other.index);
	typing_works(keyboard);
	expect_undisturbed(_metadata, &self->other);
}

TEST_F(dual, outlasts_the_others_driver)
{
	struct binding *host;

	flip(&self->other);
	host = take_away(hosts[self->victim.index]);
	expect_picture(&self->other);
	show_another(&self->other);
	fixture_select(self->victim.index);
	EXPECT_EQ(0, fixture_get("powered"));

	flip(&self->other);
	bind_device(host);
	start(&self->victim);
	expect_undisturbed(_metadata, &self->other);
}
