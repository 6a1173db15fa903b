// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tuning.h"

#define PATH_BYTES	128

void (*lacks_hook)(const char *what);

bool link_is_data_strobe(void)
{
	return link_get("round_trip_clocks");
}

bool link_has_reverse(void)
{
	return !board_has("client-width");
}

bool link_is_usb(void)
{
	return file_exists(HOST_DIR "/bInterfaceClass");
}

void link_lacks(const char *what)
{
	if (lacks_hook)
		lacks_hook(what);
	fail("the link lacks %s", what);
}

int link_try_set(const char *attribute, const char *text)
{
	char path[PATH_BYTES];

	snprintf(path, sizeof(path), LINK_DIR "/%s", attribute);
	return file_try_write(path, text);
}

static void write_number(void (*write)(const char *path, const char *text),
			 const char *attribute, u64 value)
{
	char path[PATH_BYTES], text[24];

	if (!strcmp(attribute, "subframe_rate_hz") && link_is_up() && !link_is_data_strobe()) {
		if (value)
			link_lacks("sub-frames");
		return;
	}
	snprintf(path, sizeof(path), LINK_DIR "/%s", attribute);
	snprintf(text, sizeof(text), "%" PRIu64, value);
	write(path, text);
}

void link_set(const char *attribute, u64 value)
{
	write_number(file_write, attribute, value);
}

void link_override(const char *attribute, u64 value)
{
	write_number(file_override, attribute, value);
}

u64 link_pair_rate_kbps(void)
{
	return link_get("forward_rate_kbps") / link_get("forward_pairs");
}

void link_slow_down(u64 kbps)
{
	u64 ceiling_kbps = link_get("max_pair_rate_kbps");
	char text[24];

	link_override("max_pair_rate_kbps", ceiling_kbps);
	for (; kbps < ceiling_kbps; kbps += kbps / 8 + 1) {
		int ret;

		snprintf(text, sizeof(text), "%" PRIu64, kbps);
		ret = link_try_set("max_pair_rate_kbps", text);
		if (!ret)
			return;
		if (ret != -EINVAL)
			fail("slowing the link to %s kbit/s: %s", text, strerror(-ret));
	}
}

void link_keep_awake(bool awake)
{
	if (awake)
		file_override(LINK_DIR "/power/control", "on");
	else
		file_write(LINK_DIR "/power/control", "auto");
}

void link_probe_again(void)
{
	char host[PATH_MAX], driver[PATH_MAX], path[PATH_MAX + sizeof("/unbind")];

	if (!realpath(HOST_DIR, host) || !realpath(HOST_DIR "/driver", driver))
		fail("finding the host's driver: %m");
	snprintf(path, sizeof(path), "%s/unbind", driver);
	file_write(path, basename(host));
	snprintf(path, sizeof(path), "%s/bind", driver);
	file_write(path, basename(host));
}
