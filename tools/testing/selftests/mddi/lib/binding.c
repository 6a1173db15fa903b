// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "binding.h"

void find_binding(struct binding *binding, const char *pattern)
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

int try_write_binding(const struct binding *binding, const char *file)
{
	char path[PATH_MAX + 16];

	snprintf(path, sizeof(path), "%s/%s", binding->driver, file);
	return file_try_write(path, strrchr(binding->device, '/') + 1);
}

/* The kernel may be binding it too. */
void bind_device(const struct binding *binding)
{
	char path[PATH_MAX + 16];

	snprintf(path, sizeof(path), "%s/driver", binding->device);
	wait_until(file_exists(path) || !try_write_binding(binding, "bind"));
}

void write_binding(const struct binding *binding, const char *file)
{
	int ret = try_write_binding(binding, file);

	if (ret)
		fail("cannot %s %s: %s", file, binding->device, strerror(-ret));
}

static void give_back(void *binding)
{
	bind_device(binding);
	free(binding);
}

struct binding *take_away(const char *pattern)
{
	struct binding *binding = zalloc(sizeof(*binding));

	find_binding(binding, pattern);
	defer(give_back, binding);
	write_binding(binding, "unbind");
	return binding;
}

static struct binding unbound, host_binding;

/* The host leaves with its PHY, and only returns with it while fw_devlink links the two. */
void rebind(void *unused)
{
	bind_device(&unbound);
	bind_device(&host_binding);
}

void unbind_device(const char *pattern)
{
	if (strstr(pattern, ":phy:") && !board_has("phys"))
		link_lacks("phy");
	find_binding(&host_binding, HOST_DIR);
	find_binding(&unbound, pattern);
	defer(rebind, NULL);
	write_binding(&unbound, "unbind");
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
		if (strstr(alias, ",mddi") || strstr(alias, "of:NmddiT") ||
		    strstr(alias, "mddi:") || strstr(alias, "usb:"))
			run_program((const char *[]){ "modprobe", alias, NULL });
	}
	globfree(&found);
}

void modules_load(void *unused)
{
	if (file_exists(DISPLAY_DIR "/driver"))
		return;
	load_by_alias("/sys/bus/platform/devices/*/modalias");
	if (file_exists("/sys/bus/usb/devices/1-1:1.0"))
		load_by_alias("/sys/bus/usb/devices/1-1:1.0/modalias");
	load_by_alias("/sys/bus/mddi/devices/*.*/modalias");
}

void modules_unload(void)
{
	defer(modules_load, NULL);
	wait_until(!unload_unused());
}

void host_module_unload(void)
{
	char module[PATH_MAX];

	if (!realpath(HOST_DIR "/driver/module", module))
		fail("finding the host's module: %m");
	defer(modules_load, NULL);
	if (syscall(SYS_delete_module, basename(module), O_NONBLOCK))
		fail("unloading %s: %m", basename(module));
}
