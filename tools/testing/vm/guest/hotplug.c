// SPDX-License-Identifier: GPL-2.0-only
/* Loads modules by the aliases of devices, as udev would. */
#include <linux/netlink.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "init.h"

#define UEVENT_BYTES		4096
#define UEVENT_QUEUE_BYTES	(16 << 20)
#define BATCH_ALIASES		64
#define MODPROBE_ARGS		3

static int uevents;

/* Starting a process is slow under emulation, so aliases go in batches. */
static char *modprobe[MODPROBE_ARGS + BATCH_ALIASES + 1] = {
	"modprobe", "--quiet", "--all",
};

static char **const batch = modprobe + MODPROBE_ARGS;
static size_t batch_len;

static void load_batch(void)
{
	pid_t pid;

	if (!batch_len)
		return;
	batch[batch_len] = NULL;
	pid = fork();
	if (!pid) {
		execvp(modprobe[0], modprobe);
		die(modprobe[0]);
	}
	if (pid < 0 || waitpid(pid, NULL, 0) < 0)
		die(modprobe[0]);
	while (batch_len)
		free(batch[--batch_len]);
}

static void add_alias(const char *alias)
{
	for (size_t i = 0; i < batch_len; i++)
		if (!strcmp(batch[i], alias))
			return;
	batch[batch_len] = strdup(alias);
	if (!batch[batch_len])
		die(alias);
	if (++batch_len == BATCH_ALIASES)
		load_batch();
}

/* Listens for new devices, and loads the modules of those already there. */
void hotplug_start(void)
{
	struct sockaddr_nl addr = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	int queue_bytes = UEVENT_QUEUE_BYTES;
	char alias[UEVENT_BYTES];
	glob_t paths;

	uevents = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK,
			 NETLINK_KOBJECT_UEVENT);
	if (uevents < 0 ||
	    setsockopt(uevents, SOL_SOCKET, SO_RCVBUFFORCE, &queue_bytes,
		       sizeof(queue_bytes)) ||
	    bind(uevents, (struct sockaddr *)&addr, sizeof(addr)))
		die("uevent socket");

	paths = find_paths("/sys/bus/*/devices/*/modalias");
	for (size_t i = 0; i < paths.gl_pathc; i++)
		if (read_line(paths.gl_pathv[i], alias, sizeof(alias)))
			add_alias(alias);
	globfree(&paths);
	load_batch();
}

/* Returns whether there were any. */
bool hotplug_handle_events(void)
{
	static const char key[] = "MODALIAS=";
	char event[UEVENT_BYTES];
	bool any = false;
	ssize_t len;

	while ((len = recv(uevents, event, sizeof(event) - 1, 0)) > 0) {
		any = true;
		event[len] = '\0';
		if (strncmp(event, "add@", strlen("add@")))
			continue;
		for (char *var = event; var < event + len; var += strlen(var) + 1)
			if (!strncmp(var, key, strlen(key)))
				add_alias(var + strlen(key));
	}
	load_batch();
	return any;
}

/* Leaves later events to a process of their own. */
void hotplug_detach(void)
{
	struct pollfd wait = { .fd = uevents, .events = POLLIN };
	pid_t pid = fork();

	if (pid < 0)
		die("fork");
	if (pid) {
		close(uevents);
		return;
	}
	prctl(PR_SET_NAME, "hotplug");
	for (;;) {
		poll(&wait, 1, -1);
		hotplug_handle_events();
	}
}
