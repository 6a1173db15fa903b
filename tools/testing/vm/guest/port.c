// SPDX-License-Identifier: GPL-2.0-only
/* The virtio port to the host, which must outlast a system suspend. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "init.h"

#define DRIVER_DIR	"/sys/bus/virtio/drivers/virtio_console"
#define POLL_MS		10
#define OPEN_POLLS	3000
#define HANGUP_POLLS	20

static int port;

/* What has come from the host, which never sends this much unasked */
static char inbox[65536];
static size_t inbox_len;

void port_open(void)
{
	for (unsigned int i = 0; i < OPEN_POLLS; i++) {
		glob_t paths = find_paths("/dev/vport*");

		port = !paths.gl_pathc ? -1 :
		       open(paths.gl_pathv[0], O_RDWR | O_NONBLOCK | O_CLOEXEC);
		globfree(&paths);
		if (port >= 0)
			return;
		sleep_ms(POLL_MS);
	}
	die("virtio port");
}

int port_fd(void)
{
	return port;
}

static void fill_inbox(void)
{
	ssize_t ret;

	while (inbox_len < sizeof(inbox) &&
	       (ret = read(port, inbox + inbox_len, sizeof(inbox) - inbox_len))) {
		if (ret < 0 && errno == EAGAIN)
			return;
		if (ret < 0)
			die("reading from the host");
		inbox_len += ret;
	}
}

static void write_name(const char *path, const char *name)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);

	if (fd < 0 || write(fd, name, strlen(name)) < 0)
		die(path);
	close(fd);
}

/*
 * As it resumes, Linux 7.3 asks whether the host is there before it has room for the answer,
 * and QEMU drops that. Only a new probe asks again.
 */
static void reconnect(void)
{
	glob_t devices = find_paths(DRIVER_DIR "/virtio[0-9]*");

	fill_inbox();
	close(port);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *name = strrchr(devices.gl_pathv[i], '/') + 1;

		write_name(DRIVER_DIR "/unbind", name);
		write_name(DRIVER_DIR "/bind", name);
	}
	globfree(&devices);
	port_open();
}

/* The port is hung up for a moment after a probe and after a system suspend. */
static void wait_for(short event, int timeout_ms)
{
	for (unsigned int polls = 1; ; polls++) {
		struct pollfd fd = { port, event, 0 };

		if (poll(&fd, 1, timeout_ms) < 0 && errno != EINTR)
			die("polling the virtio port");
		if (!(fd.revents & POLLHUP))
			return;
		if (polls % HANGUP_POLLS)
			sleep_ms(POLL_MS);
		else
			reconnect();
	}
}

bool port_has_input(void)
{
	wait_for(POLLIN, 0);
	fill_inbox();
	return inbox_len;
}

void port_read(void *buf, size_t len)
{
	while (inbox_len < len) {
		wait_for(POLLIN, POLL_MS);
		fill_inbox();
	}
	memcpy(buf, inbox, len);
	inbox_len -= len;
	memmove(inbox, inbox + len, inbox_len);
}

void port_write(const void *buf, size_t len)
{
	for (size_t done = 0; done < len; ) {
		ssize_t ret = write(port, (const char *)buf + done, len - done);

		if (ret > 0)
			done += ret;
		else if (!ret || errno == EAGAIN)
			wait_for(POLLOUT, -1);
		else
			die("writing to the host");
	}
}
