// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fixture.h"
#include "tuning.h"

#define FIXTURE_MODALIAS	"pci:v00001234d000011DD"
#define FIXTURE_ID		0x4d444658
#define MAILBOX_STEP_BYTES	(512 << 10)
#define LOG_PACKETS		4096
#define MAX_FIXTURES		2

enum { REG_ID, REG_DOORBELL, REG_RESULT, REG_REPLY_LENGTH, REG_COUNT };

static struct fixture_device {
	u32 *registers;
	int mailbox_fd;
	char *mailbox;
	size_t mailbox_bytes;
	char *reply;
} devices[MAX_FIXTURES], *device = devices;

static u32 reg_read(unsigned int reg)
{
	return le32toh(__atomic_load_n(&device->registers[reg], __ATOMIC_SEQ_CST));
}

static void reg_write(unsigned int reg, u32 value)
{
	__atomic_store_n(&device->registers[reg], htole32(value), __ATOMIC_SEQ_CST);
}

static int open_resource(const char *dir, const char *name)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	fd = open(path, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		fail("opening %s: %m", path);
	return fd;
}

static void *map_resource(int fd, size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (memory == MAP_FAILED)
		fail("mapping the fixture: %m");
	return memory;
}

/* Mapping all of the mailbox would cost more than many a test does. */
static void need_mailbox(size_t bytes)
{
	if (bytes <= device->mailbox_bytes)
		return;
	if (device->mailbox)
		munmap(device->mailbox, device->mailbox_bytes);
	free(device->reply);
	device->mailbox_bytes = roundup(bytes, MAILBOX_STEP_BYTES);
	device->mailbox = map_resource(device->mailbox_fd, device->mailbox_bytes);
	device->reply = zalloc(device->mailbox_bytes + 1);
}

static void attach(const char *dir)
{
	char path[PATH_MAX], enabled[16];

	snprintf(path, sizeof(path), "%s/enable", dir);
	if (file_try_read(path, enabled, sizeof(enabled)) || !strcmp(enabled, "0"))
		file_write(path, "1");

	device->mailbox_fd = open_resource(dir, "resource1_wc");
	device->registers = map_resource(open_resource(dir, "resource0"), REG_COUNT * sizeof(u32));
	if (reg_read(REG_ID) != FIXTURE_ID)
		fail("%s is not the MDDI fixture", dir);
	need_mailbox(MAILBOX_STEP_BYTES);
}

bool fixture_present(void)
{
	static bool searched;
	glob_t found;

	if (searched || glob("/sys/bus/pci/devices/*/modalias", 0, NULL, &found))
		return device->reply;
	for (size_t i = 0; i < found.gl_pathc && device < devices + MAX_FIXTURES; i++) {
		char *path = found.gl_pathv[i];
		char alias[128];

		if (file_try_read(path, alias, sizeof(alias)) || !strstr(alias, FIXTURE_MODALIAS))
			continue;
		*strrchr(path, '/') = '\0';
		attach(path);
		device++;
	}
	globfree(&found);
	searched = true;
	device = devices;
	return device->reply;
}

void fixture_select(unsigned int index)
{
	if (!fixture_present() || index >= MAX_FIXTURES || !devices[index].reply)
		fail("this machine has no MDDI fixture number %u", index);
	device = &devices[index];
}

bool fixture_try(const char *command, const char **reply, size_t *length)
{
	size_t command_length = strlen(command);
	bool accepted;

	if (!fixture_present())
		fail("this machine has no MDDI fixture (PCI 1234:11dd)");
	need_mailbox(command_length);

	if (flock(device->mailbox_fd, LOCK_EX))
		fail("locking the mailbox: %m");
	memcpy(device->mailbox, command, command_length);
	reg_write(REG_DOORBELL, command_length);
	accepted = !reg_read(REG_RESULT);
	*length = reg_read(REG_REPLY_LENGTH);
	need_mailbox(*length);
	memcpy(device->reply, device->mailbox, *length);
	flock(device->mailbox_fd, LOCK_UN);

	device->reply[*length] = '\0';
	*reply = device->reply;
	return accepted;
}

static __printf(1, 0) char *format(const char *fmt, va_list args)
{
	char *text;

	if (vasprintf(&text, fmt, args) < 0)
		fail("no memory for a command");
	return text;
}

static void run_and_free(void *command)
{
	const char *reply;
	size_t length;

	if (!fixture_try(command, &reply, &length))
		fail("the fixture refused '%s': %.*s", (char *)command,
		     (int)strcspn(reply, "\n"), reply);
	free(command);
}

const char *fixture(const char *fmt, ...)
{
	static const char *const client_speaks[] = {
		"request", "request-at-wake", "request-at-shutdown", "request-after", "send", "raw",
		"raw-after-status", "raw-flood", "want", "capability-change", "client-fault", NULL
	};
	char *command;
	va_list args;

	va_start(args, fmt);
	command = format(fmt, args);
	va_end(args);
	if (starts_with_any(command, client_speaks) && !link_has_reverse())
		link_lacks("reverse-link");
	run_and_free(command);
	return device->reply;
}

void fixture_defer(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	defer(run_and_free, format(fmt, args));
	va_end(args);
}

u64 fixture_get(const char *name)
{
	return strtoull(fixture("get %s", name), NULL, 10);
}

const char *fixture_mark(void)
{
	char *mark = strdup(fixture("list"));

	if (!mark)
		fail("no memory for the counters");
	defer(free, mark);
	return mark;
}

u64 fixture_between(const char *before, const char *after, const char *name)
{
	return text_value(after, name) - text_value(before, name);
}

u64 fixture_since(const char *before, const char *name)
{
	return fixture_get(name) - text_value(before, name);
}

static void parse_packet(struct packet *packet, const char *line)
{
	char direction, hex[2 * sizeof(packet->bytes) + 1];

	if (sscanf(line, "%" SCNu64 " %c %u %*u %u %64s", &packet->time_ns, &direction,
		   &packet->type, &packet->rate_kbps, hex) != 5)
		fail("the packet log has the line '%s'", line);
	packet->reverse = direction == 'R';
	for (size_t i = 0; i < strlen(hex) / 2; i++)
		packet->bytes[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], 0 }, NULL, 16);
}

const struct packet_log *fixture_log(void)
{
	struct packet_log *log = zalloc(sizeof(*log) + LOG_PACKETS * sizeof(log->packets[0]));

	defer(free, log);
	fixture("log %d", LOG_PACKETS);
	for (char *line = strtok(device->reply, "\n"); line && log->count < LOG_PACKETS;
	     line = strtok(NULL, "\n"))
		parse_packet(&log->packets[log->count++], line);
	return log;
}

unsigned int log_find(const struct packet_log *log, unsigned int from, unsigned int type)
{
	while (from < log->count && log->packets[from].type != type)
		from++;
	return min(from, log->count);
}

void to_hex(char *hex, const u8 *bytes, size_t count)
{
	*hex = '\0';
	for (size_t i = 0; i < count; i++)
		sprintf(hex + 2 * i, "%02x", bytes[i]);
}
