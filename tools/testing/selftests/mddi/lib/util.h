/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Failure, clean-up, waiting and small files.
 *
 * No function in lib/ returns an error unless its name has "try" in it. The
 * others call fail(), which ends the test or the tool.
 */
#ifndef MDDI_SELFTESTS_UTIL_H
#define MDDI_SELFTESTS_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/compiler.h>
#include <linux/kernel.h>
#include <linux/time64.h>
#include <linux/types.h>

/* Only a failure waits this long, so it can allow for a very slow machine. */
#define WAIT_LIMIT_MS	20000

/* Runs in place of exit(1) after a failure, and does not return. */
extern void (*fail_hook)(void);

void __noreturn __printf(1, 2) fail(const char *fmt, ...);
void *zalloc(size_t size);

/* run_deferred() calls these in reverse order, and says whether all succeeded. */
void defer(void (*undo)(void *arg), void *arg);
bool run_deferred(void);
void defer_close(int fd);

u64 now_ns(void);
void sleep_ms(unsigned int ms);
void wait_step(u64 start_ns, const char *what, const char *detail);

#define wait_until(condition) do {					\
	u64 __start_ns = now_ns();					\
									\
	while (!(condition))						\
		wait_step(__start_ns, #condition, __func__);		\
} while (0)

bool file_exists(const char *path);
/* These two return 0 or a negative errno. Reading drops the last newline. */
int file_try_read(const char *path, char *text, size_t size);
int file_try_write(const char *path, const char *text);
void file_write(const char *path, const char *text);
/* Writes now, and defers writing the old value back. */
void file_override(const char *path, const char *text);

/* The number after @name in lines of "name value". */
u64 text_value(const char *text, const char *name);

/* Whether the first word of @text, which ends at a space, is in the list. NULL ends that. */
bool starts_with_any(const char *text, const char *const words[]);

/* The CRC of IEEE 802.3 */
u32 crc32_of(const u8 *bytes, size_t count);

void run_program(const char *const argv[]);

/* Whether time is an instruction count, as under mddi-vm --icount */
bool icount_is_on(void);
/* Suspends and resumes all devices, without needing a wake-up source. */
void suspend_devices(void);
/* Returns false if a wake-up has cut that short. */
bool try_suspend_devices(void);
/* Sleeps for @alarm_s at most, and says whether something other than the alarm ended it. */
bool suspend_to_idle(unsigned int alarm_s);

#endif
