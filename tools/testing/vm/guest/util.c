// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "init.h"

/* The host looks for this prefix on the console. */
void die(const char *what)
{
	fprintf(stderr, "init failed: %s: %s\n", what, strerror(errno));
	exit(EXIT_FAILURE);
}

bool read_line(const char *path, char *buf, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t len;

	if (fd < 0)
		return false;
	len = read(fd, buf, size - 1);
	close(fd);
	if (len <= 0)
		return false;
	buf[len] = '\0';
	buf[strcspn(buf, "\n")] = '\0';
	return true;
}

/* The matches in sorted order, for the caller to globfree(). */
glob_t find_paths(const char *pattern)
{
	glob_t paths = {};
	int ret = glob(pattern, 0, NULL, &paths);

	if (ret && ret != GLOB_NOMATCH)
		die(pattern);
	return paths;
}

void sleep_ms(unsigned int ms)
{
	usleep(ms * 1000);
}
