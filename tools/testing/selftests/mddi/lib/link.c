// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <syslog.h>
#include <unistd.h>

#include <linux/netlink.h>

#include "fixture.h"
#include "link.h"

int link_try_get(const char *attribute, u64 *value)
{
	char path[128], text[32], *end;
	int ret;

	snprintf(path, sizeof(path), LINK_DIR "/%s", attribute);
	ret = file_try_read(path, text, sizeof(text));
	if (ret)
		return ret;
	*value = strtoull(text, &end, 10);
	return end == text || *end ? -EINVAL : 0;
}

u64 link_get(const char *attribute)
{
	u64 value;
	int ret = link_try_get(attribute, &value);

	if (ret)
		fail("reading the link's %s: %s", attribute, strerror(-ret));
	return value;
}

u64 link_counter(const char *name)
{
	char text[4096];
	int ret = file_try_read(LINK_COUNTERS, text, sizeof(text));

	if (ret)
		fail("reading " LINK_COUNTERS ": %s", strerror(-ret));
	return text_value(text, name);
}

static const char *link_state(void)
{
	static char state[32];

	return file_try_read(LINK_DIR "/state", state, sizeof(state)) ? "" : state;
}

bool link_state_is(const char *state)
{
	return !strcmp(link_state(), state);
}

bool link_is_up(void)
{
	const char *state = link_state();

	return !strcmp(state, "active") || !strcmp(state, "hibernating");
}

/* Pixels follow a wake-up at once, and may arrive before sysfs says "active". */
void link_wait_asleep(void)
{
	wait_until(link_state_is("hibernating") && !(fixture_present() && fixture_get("state")));
}

int kmsg_open(void)
{
	int fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0 || lseek(fd, 0, SEEK_END) < 0)
		fail("opening /dev/kmsg: %m");
	return fd;
}

unsigned int kmsg_count(int fd, int level, bool print)
{
	unsigned int count = 0;
	char record[2048];
	ssize_t length;

	while ((length = read(fd, record, sizeof(record) - 1)) > 0 || errno == EPIPE) {
		const char *message;
		int priority;

		if (length <= 0)
			continue;
		record[length] = '\0';
		record[strcspn(record, "\n")] = '\0';
		message = strchr(record, ';');
		priority = atoi(record);
		if (!message || LOG_FAC(priority) || LOG_PRI(priority) > level ||
		    (!strstr(message, "mddi") && !strstr(message, "drm")))
			continue;
		if (print)
			fprintf(stderr, "# kernel: %s\n", message + 1);
		count++;
	}
	return count;
}

int uevent_open(void)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			NETLINK_KOBJECT_UEVENT);

	if (fd < 0 || bind(fd, (struct sockaddr *)&kernel, sizeof(kernel)))
		fail("listening for uevents: %m");
	defer_close(fd);
	return fd;
}

bool uevent_saw_hotplug(int fd)
{
	static const char hotplug[] = "HOTPLUG=1";
	char event[4096];
	bool seen = false;
	ssize_t length;

	while ((length = read(fd, event, sizeof(event) - 1)) > 0) {
		event[length] = '\0';
		if (strstr(event, "/drm/card") && memmem(event, length, hotplug, sizeof(hotplug)))
			seen = true;
	}
	return seen;
}
