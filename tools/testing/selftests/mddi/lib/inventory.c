// SPDX-License-Identifier: GPL-2.0-only
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "inventory.h"

static const char *const directories[] = {
	"/sys/bus/hid/devices", "/sys/bus/mddi/devices", "/sys/class/devlink", "/sys/class/drm",
	"/sys/class/graphics", "/sys/class/input", "/sys/class/phy", "/sys/class/sound",
	"/sys/class/video4linux", "/sys/class/wakeup", "/sys/kernel/debug", "/sys/kernel/debug/dri",
	"/sys/kernel/debug/mddi", "/sys/kernel/debug/regmap",
};

static void list_directory(FILE *out, const char *path)
{
	DIR *dir = opendir(path);

	if (!dir)
		return;
	for (struct dirent *entry; (entry = readdir(dir));)
		fprintf(out, "%s/%s\n", path, entry->d_name);
	closedir(dir);
}

static void list_file(FILE *out, const char *path)
{
	static char text[16384];

	if (file_try_read(path, text, sizeof(text)))
		fail("cannot read %s", path);
	fprintf(out, "%s\n", text);
}

static char *list_all(const struct binding *binding)
{
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		fail("no memory for an inventory");
	fputc('\n', out);
	for (size_t i = 0; i < ARRAY_SIZE(directories); i++)
		list_directory(out, directories[i]);
	list_directory(out, binding->device);
	list_file(out, "/proc/iomem");
	list_file(out, "/proc/modules");
	/* A function's link lives on without it, and USB powers its client. */
	if (!file_exists(LINK_DIR) && strstr(binding->driver, "/platform/")) {
		fprintf(out, "the client's power: %s", fixture("get powered"));
		fprintf(out, "the controller's clock: %s", fixture("get clock"));
	}
	fclose(out);
	return text;
}

const char *inventory_take(const struct binding *binding)
{
	char *text = list_all(binding);

	defer(free, text);
	return text;
}

/* The first line of @these that @those lacks, or NULL. Newlines surround every line. */
static const char *first_other_line(const char *these, const char *those)
{
	for (const char *end; (end = strchr(these + 1, '\n')); these = end)
		if (!memmem(those, strlen(those), these, end + 1 - these))
			return these + 1;
	return NULL;
}

void inventory_expect(const struct binding *binding, const char *before, const char *occasion)
{
	u64 start_ns = now_ns();

	for (;;) {
		char *now = list_all(binding), why[256];
		const char *extra = NULL, *line = NULL;

		if (strcmp(now, before)) {
			extra = first_other_line(now, before);
			line = extra ?: first_other_line(before, now);
		}
		if (line)
			snprintf(why, sizeof(why), "'%.*s' to %s", (int)strcspn(line, "\n"), line,
				 extra ? "go" : "return");
		free(now);
		if (!line)
			return;
		wait_step(start_ns, why, occasion);
	}
}
