// SPDX-License-Identifier: GPL-2.0-only
/* Drivers that go away under their users, and come back. */
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <sys/syscall.h>

#include "lib/instruments.h"

#include "harness.h"

struct binding {
	char device[PATH_MAX];
	char driver[PATH_MAX];
};

static void find_binding(struct binding *binding, const char *pattern)
{
	char path[PATH_MAX + 16];
	glob_t found;

	if (glob(pattern, 0, NULL, &found) || !realpath(found.gl_pathv[0], binding->device))
		fail("no device is at %s", pattern);
	globfree(&found);
	snprintf(path, sizeof(path), "%s/driver", binding->device);
	if (!realpath(path, binding->driver))
		fail("%s has no driver", binding->device);
}

static int try_write_binding(const struct binding *binding, const char *file)
{
	char path[PATH_MAX + 16];

	snprintf(path, sizeof(path), "%s/%s", binding->driver, file);
	return file_try_write(path, strrchr(binding->device, '/') + 1);
}

/* The kernel may be binding it too. */
static void bind_device(const struct binding *binding)
{
	char path[PATH_MAX + 16];

	snprintf(path, sizeof(path), "%s/driver", binding->device);
	wait_until(file_exists(path) || !try_write_binding(binding, "bind"));
}

static struct binding unbound, host_binding;

/* The host leaves with its PHY, and only returns with it while fw_devlink links the two. */
static void rebind(void *unused)
{
	bind_device(&unbound);
	bind_device(&host_binding);
}

/* Unbinds the device that @pattern matches, and defers rebind(). */
static void unbind_device(const char *pattern)
{
	find_binding(&host_binding, HOST_DIR);
	find_binding(&unbound, pattern);
	defer(rebind, NULL);
	if (try_write_binding(&unbound, "unbind"))
		fail("cannot unbind %s", unbound.device);
}

MDDI_FIXTURE(unbind, ANY_BOARD);

FIXTURE_VARIANT(unbind) { const char *device; };
FIXTURE_VARIANT_ADD(unbind, display) { DISPLAY_DIR };
FIXTURE_VARIANT_ADD(unbind, host) { HOST_DIR };
FIXTURE_VARIANT_ADD(unbind, phy) { HOST_DIR "/supplier:phy:*/supplier/../.." };

TEST_F(unbind, with_the_file_open_and_a_flip_pending)
{
	struct kms *old = self->kms, *new;
	struct fb *first = kms_start(old, XRGB8888), *second = kms_fb(old, XRGB8888);

	kms_flip(old, second, NULL, 0, KMS_ASYNC);
	ASSERT_EQ(0, kms_try_flip(old, first, NULL, 0, KMS_ASYNC));
	unbind_device(variant->device);
	kms_wait_event(old);
	EXPECT_EQ(-ENODEV, kms_try_flip(old, second, NULL, 0, 0));
	EXPECT_FALSE(kms_present());

	rebind(NULL);
	new = kms_open();
	first = show_noise(new, XRGB8888);
	kms_close(old);
	redraw(new, first);
}

MDDI_FIXTURE(host, NEEDS_MODEL);

TEST_F(host, leaves_the_client_off_when_unbound)
{
	unbind_device(HOST_DIR);
	EXPECT_FALSE(file_exists(LINK_DIR));
	EXPECT_FALSE(file_exists(LINK_COUNTERS));
	EXPECT_EQ(0, fixture_get("powered"));
	EXPECT_EQ(0, fixture_get("state"));
	EXPECT_EQ(0, fixture_get("clock"));
}

TEST_F(host, keeps_its_name_after_a_core_dump)
{
	may_complain();
	coredump_discard();
	client_unplug();
	client_set("mute=1 attached=1");
	wait_until(coredump_text());
	client_set("mute=0");

	kms_close(self->kms);
	unbind_device(HOST_DIR);
	rebind(NULL);
	ASSERT_TRUE(file_exists(LINK_DIR));
	show_noise(kms_open(), XRGB8888);
	coredump_discard();
}

TEST_F(host, probes_without_a_client)
{
	struct kms *kms;

	kms_close(self->kms);
	client_unplug();
	unbind_device(HOST_DIR);
	rebind(NULL);

	kms = kms_open();
	EXPECT_TRUE(link_state_is("down"));
	EXPECT_FALSE(kms_connected(kms));
	client_plug();
	show_noise(kms, XRGB8888);
}

/* Unloads the MDDI modules that nothing uses, and says whether any are left. */
static bool unload_unused(void)
{
	static char modules[65536];
	bool left = false;

	if (file_try_read("/proc/modules", modules, sizeof(modules)))
		fail("reading /proc/modules");
	for (char *line = strtok(modules, "\n"); line; line = strtok(NULL, "\n")) {
		unsigned int users;
		char name[64];

		if (sscanf(line, "%63s %*u %u", name, &users) != 2 || !strstr(name, "mddi"))
			continue;
		if (!users && syscall(SYS_delete_module, name, O_NONBLOCK))
			fail("unloading %s: %m", name);
		left = true;
	}
	return left;
}

/* As udev does it: no module is named. */
static void load_by_alias(const char *pattern)
{
	glob_t found;

	wait_until(!glob(pattern, 0, NULL, &found));
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char alias[256] = "";

		file_try_read(found.gl_pathv[i], alias, sizeof(alias));
		if (strstr(alias, ",mddi") || strstr(alias, "mddi:"))
			run_program((const char *[]){ "modprobe", alias, NULL });
	}
	globfree(&found);
}

static void load_modules(void *unused)
{
	if (file_exists(DISPLAY_DIR "/driver"))
		return;
	load_by_alias("/sys/bus/platform/devices/*/modalias");
	load_by_alias("/sys/bus/mddi/devices/*.*/modalias");
}

MDDI_FIXTURE(modules, ANY_BOARD);

TEST_F(modules, unload_and_load_by_alias)
{
	if (!file_exists("/sys/module/mddi/initstate"))
		SKIP(return, "the drivers are built in");

	kms_close(self->kms);
	defer(load_modules, NULL);
	wait_until(!unload_unused());
	EXPECT_FALSE(file_exists("/sys/bus/mddi"));
	EXPECT_FALSE(kms_present());

	load_modules(NULL);
	show_noise(kms_open(), XRGB8888);
}
