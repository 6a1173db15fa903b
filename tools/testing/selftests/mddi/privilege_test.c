// SPDX-License-Identifier: GPL-2.0-only
/* A user who is not root may look at a link, and change nothing. */
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <grp.h>

#include "lib/binding.h"

#include "harness.h"

#define NOBODY		65534
#define OPEN_DIRS	16

/* The host's directory holds the link, the functions and all their classes' devices. */
#define TREES	"{" HOST_DIR "/," PHY_DIR "/,/sys/bus/mddi,/sys/bus/*/drivers/mddi-*,"	\
		"/sys/module/*mddi*,/sys/kernel/debug/mddi*,/sys/kernel/debug/regmap/*,"	\
		"/sys/kernel/debug/dri/*/,/sys/kernel/tracing/events/mddi}"

static const char *const controls[] = {
	"autosuspend_delay_ms", "bind", "control", "fast_reverse_timing", "max_forward_pairs",
	"max_pair_rate_kbps", "max_reverse_pairs", "planner", "subframe_rate_hz", "unbind",
};

static struct {
	unsigned int files, writable;
	bool seen[ARRAY_SIZE(controls)];
} walk;

static void become(uid_t id)
{
	if (id ? setgroups(0, NULL) || setegid(id) || seteuid(id) : seteuid(0) || setegid(0))
		fail("becoming user %u: %m", id);
}

static void become_root(void *unused)
{
	become(0);
}

/* Root has entered the directory, so the file's own mode must do, however debugfs is mounted. */
static int try_to_write(const char *path, const struct stat *status, int type, struct FTW *place)
{
	const char *name = path + place->base;
	int fd, error;

	if (type != FTW_F)
		return 0;

	become(NOBODY);
	fd = open(name, O_WRONLY | O_CLOEXEC);
	error = errno;
	become(0);
	if (fd >= 0)
		close(fd);
	if (fd >= 0 || error != EACCES || status->st_mode & 0022 || status->st_uid)
		fail("%s, with mode %o, is not for root alone", path, status->st_mode & ALLPERMS);

	walk.files++;
	if (!(status->st_mode & 0200))
		return 0;
	if (!strncmp(path, "/sys/kernel/debug/mddi/", strlen("/sys/kernel/debug/mddi/")) ||
	    strstr(path, "/parameters/"))
		fail("root can write to %s", path);
	walk.writable++;
	for (size_t i = 0; i < ARRAY_SIZE(controls); i++)
		walk.seen[i] |= !strcmp(name, controls[i]);
	return 0;
}

MDDI_FIXTURE(user, ANY_BOARD);

TEST_F(user, can_write_to_no_file)
{
	glob_t trees;

	ASSERT_EQ(0, glob(TREES, GLOB_BRACE, NULL, &trees));
	for (size_t i = 0; i < trees.gl_pathc; i++) {
		char tree[PATH_MAX];

		ASSERT_NE(NULL, realpath(trees.gl_pathv[i], tree));
		ASSERT_EQ(0, nftw(tree, try_to_write, OPEN_DIRS, FTW_PHYS | FTW_CHDIR));
	}
	globfree(&trees);

	TH_LOG("%u files, of which root can write to %u", walk.files, walk.writable);
	for (size_t i = 0; i < ARRAY_SIZE(controls); i++) {
		EXPECT_TRUE(walk.seen[i])
			TH_LOG("the walk has missed %s", controls[i]);
	}
}

MDDI_FIXTURE(reader, NEEDS_MODEL);

TEST_F(reader, sees_the_link_and_does_not_wake_it)
{
	unsigned int read = 0;
	const char *mark;
	glob_t files;

	show_noise(self->kms, XRGB8888);
	mark = fixture_mark();
	defer(become_root, NULL);
	become(NOBODY);

	ASSERT_EQ(0, glob("{" LINK_DIR "," DISPLAY_DIR "}/*", GLOB_BRACE, NULL, &files));
	for (size_t i = 0; i < files.gl_pathc; i++) {
		char text[256];
		int ret = file_try_read(files.gl_pathv[i], text, sizeof(text));

		EXPECT_TRUE(!ret || ret == -EISDIR)
			TH_LOG("%s: %s", files.gl_pathv[i], strerror(-ret));
		read += !ret;
	}
	globfree(&files);
	EXPECT_GT(read, 0);
	EXPECT_EQ(self->kms->width, link_get("client_width"));
	EXPECT_EQ(-EACCES, link_try_set("max_pair_rate_kbps", "10000"));

	become(0);
	EXPECT_EQ(0, fixture_since(mark, "link-bits"));
}
