// SPDX-License-Identifier: GPL-2.0-only
/*
 * The functions of kernel.h.
 */

#include <zlib.h>

#define MAX_ACTIONS	8

unsigned long jiffies;
void (*shim_meanwhile)(void);
bool shim_flooded;

static struct {
	void (*action)(void *data);
	void *data;
} actions[MAX_ACTIONS];
static unsigned int num_actions;

u32 crc32_le(u32 crc, const u8 *data, size_t size)
{
	return ~crc32(~crc, data, size);
}

void *memchr_inv(const void *start, int value, size_t bytes)
{
	const u8 *byte = start;

	for (; bytes; bytes--, byte++)
		if (*byte != value)
			return (void *)byte;

	return NULL;
}

void mutex_lock(struct mutex *lock)
{
	assert(!lock->held);
	lock->held = true;
}

void mutex_unlock(struct mutex *lock)
{
	assert(lock->held);
	lock->held = false;
}

int devm_add_action_or_reset(struct device *dev, void (*action)(void *data), void *data)
{
	assert(num_actions < MAX_ACTIONS);
	actions[num_actions].action = action;
	actions[num_actions++].data = data;

	return 0;
}

void *devm_kzalloc(struct device *dev, size_t size, gfp_t flags)
{
	void *memory = calloc(1, size);

	devm_add_action_or_reset(dev, free, memory);

	return memory;
}

/* Leaves nothing of one input for the next. */
void shim_release_all(void)
{
	while (num_actions) {
		num_actions--;
		actions[num_actions].action(actions[num_actions].data);
	}

	jiffies = 0;
	shim_meanwhile = NULL;
	shim_flooded = false;
}

int dev_err_probe(const struct device *dev, int error, const char *format, ...)
{
	char line[256];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);

	return error;
}
