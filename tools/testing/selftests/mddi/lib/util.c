// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "util.h"

#define ALARM			"/sys/class/rtc/rtc0/wakealarm"
#define WAKEUP_COUNT	"/sys/power/wakeup_count"
#define CRC32_POLYNOMIAL	0xedb88320

struct deferred {
	void (*undo)(void *arg);
	void *arg;
	struct deferred *next;
};

struct saved_file {
	char path[256];
	char text[256];
};

void (*fail_hook)(void);

static struct deferred *deferred;
static jmp_buf *undoing;

void fail(const char *fmt, ...)
{
	va_list args;
	int error = errno;

	fflush(stdout);
	fprintf(stderr, "%s%s: ", fail_hook ? "# " : "", program_invocation_short_name);
	errno = error;
	va_start(args, fmt);
	vfprintf(stderr, fmt, args);
	va_end(args);
	fputc('\n', stderr);

	if (undoing)
		longjmp(*undoing, 1);
	if (fail_hook)
		fail_hook();
	run_deferred();
	exit(1);
}

void *zalloc(size_t size)
{
	void *memory = calloc(1, size ?: 1);

	if (!memory)
		fail("no memory for %zu bytes", size);
	return memory;
}

void defer(void (*undo)(void *arg), void *arg)
{
	struct deferred *entry = zalloc(sizeof(*entry));

	*entry = (struct deferred){ undo, arg, deferred };
	deferred = entry;
}

static void close_fd(void *fd)
{
	close((intptr_t)fd);
}

void defer_close(int fd)
{
	defer(close_fd, (void *)(intptr_t)fd);
}

static bool try_undo(const struct deferred *entry)
{
	jmp_buf env;

	if (setjmp(env)) {
		undoing = NULL;
		return false;
	}
	undoing = &env;
	entry->undo(entry->arg);
	undoing = NULL;
	return true;
}

bool run_deferred(void)
{
	bool ok = true;

	while (deferred) {
		struct deferred *entry = deferred;

		deferred = entry->next;
		ok &= try_undo(entry);
		free(entry);
	}
	return ok;
}

u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

void sleep_ms(unsigned int ms)
{
	struct timespec left = { ms / MSEC_PER_SEC, ms % MSEC_PER_SEC * NSEC_PER_MSEC };

	while (nanosleep(&left, &left) && errno == EINTR)
		;
}

void wait_step(u64 start_ns, const char *what, const char *detail)
{
	u64 waited_ms = (now_ns() - start_ns) / NSEC_PER_MSEC;

	if (waited_ms > WAIT_LIMIT_MS)
		fail("gave up waiting for %s (%s)", what, detail);
	sleep_ms(2 + min_t(u64, waited_ms / 8, 100));
}

bool file_exists(const char *path)
{
	return !access(path, F_OK);
}

int file_try_read(const char *path, char *text, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	size_t used = 0;
	ssize_t got;
	int ret;

	if (fd < 0)
		return -errno;
	while ((got = read(fd, text + used, size - 1 - used)) > 0)
		used += got;
	ret = got < 0 ? -errno : 0;
	close(fd);

	if (used && text[used - 1] == '\n')
		used--;
	text[used] = '\0';
	return ret;
}

int file_try_write(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
	int ret;

	if (fd < 0)
		return -errno;
	ret = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

void file_write(const char *path, const char *text)
{
	int ret = file_try_write(path, text);

	if (ret)
		fail("writing '%s' to %s: %s", text, path, strerror(-ret));
}

static void file_restore(void *arg)
{
	struct saved_file *saved = arg;

	file_write(saved->path, saved->text);
	free(saved);
}

void file_override(const char *path, const char *text)
{
	struct saved_file *saved = zalloc(sizeof(*saved));
	char old[sizeof(saved->text)];
	const char *chosen;
	int ret;

	ret = file_try_read(path, old, sizeof(old));
	if (ret)
		fail("reading %s: %s", path, strerror(-ret));

	/* A file that lists its choices has the present one in brackets. */
	chosen = strchr(old, '[');
	if (!chosen || sscanf(chosen, "[%255[^]]", saved->text) != 1)
		memcpy(saved->text, old, sizeof(old));
	snprintf(saved->path, sizeof(saved->path), "%s", path);

	file_write(path, text);
	defer(file_restore, saved);
}

u64 text_value(const char *text, const char *name)
{
	size_t length = strlen(name);

	for (const char *line = text; *line; line += strspn(line, "\n")) {
		if (!strncmp(line, name, length) && line[length] == ' ')
			return strtoull(line + length, NULL, 0);
		line += strcspn(line, "\n");
	}
	fail("no value is named '%s'", name);
}

bool starts_with_any(const char *text, const char *const words[])
{
	size_t length = strcspn(text, " ");

	for (; *words; words++)
		if (strlen(*words) == length && !strncmp(text, *words, length))
			return true;
	return false;
}

u32 crc32_of(const u8 *bytes, size_t count)
{
	u32 crc = ~0U;

	for (size_t i = 0; i < count; i++) {
		crc ^= bytes[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC32_POLYNOMIAL : 0);
	}
	return ~crc;
}

void run_program(const char *const argv[])
{
	int ret, status;
	pid_t pid;

	ret = posix_spawnp(&pid, argv[0], NULL, NULL, (char *const *)argv, environ);
	if (ret)
		fail("starting %s: %s", argv[0], strerror(ret));
	if (waitpid(pid, &status, 0) != pid || status)
		fail("%s %s failed", argv[0], argv[1] ?: "");
}

bool icount_is_on(void)
{
	char arguments[2048];

	return !file_try_read("/proc/cmdline", arguments, sizeof(arguments)) &&
	       strstr(arguments, "selftests.icount=1");
}

/* A wake-up that comes before the system is asleep cancels the suspend. */
static bool try_freeze(void)
{
	int ret;

	file_override("/sys/power/sync_on_suspend", "0");
	ret = file_try_write("/sys/power/state", "freeze");
	if (ret && ret != -EBUSY)
		fail("suspending: %s", strerror(-ret));
	return !ret;
}

bool try_suspend_devices(void)
{
	file_override("/sys/power/pm_test", "devices");
	file_override("/sys/module/suspend/parameters/pm_test_delay", "0");
	return try_freeze();
}

void suspend_devices(void)
{
	if (!try_suspend_devices())
		fail("a wake-up or a busy device has stopped the suspend");
}

static void cancel_alarm(void *unused)
{
	file_write(ALARM, "0");
}

/* Without this an alarm that comes while devices are suspending is lost. */
static bool watch_wakeups(void)
{
	char count[32];

	return !file_try_read(WAKEUP_COUNT, count, sizeof(count)) &&
	       !file_try_write(WAKEUP_COUNT, count);
}

bool suspend_to_idle(unsigned int alarm_s)
{
	char text[32];

	cancel_alarm(NULL);
	defer(cancel_alarm, NULL);
	wait_until(watch_wakeups());
	snprintf(text, sizeof(text), "+%u", alarm_s);
	file_write(ALARM, text);
	return try_freeze() && !file_try_read(ALARM, text, sizeof(text)) && text[0];
}
