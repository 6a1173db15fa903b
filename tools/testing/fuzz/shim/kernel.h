/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the kernel's tools/include lacks, for one thread whose clock runs only while it waits.
 */

#ifndef _SHIM_KERNEL_H
#define _SHIM_KERNEL_H

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/list.h>
#include <linux/string.h>
#include <linux/time64.h>
#include <linux/unaligned.h>

#define __cleanup(function)		__attribute__((cleanup(function), unused))
#define __iomem
#define __nonstring
#define __UNIQUE_ID(prefix)		__PASTE(prefix, __COUNTER__)
#define is_signed_type(type)		((type)(-1) < 1)
#define statically_true(condition)	(__builtin_constant_p(condition) && (condition))
#define smp_wmb				barrier
#define xchg(pointer, value)		__atomic_exchange_n(pointer, value, __ATOMIC_RELAXED)

/* Those of tools/include do not compare different types. */
#undef min
#undef max
#undef min_t
#undef max_t
#undef clamp
#include <linux/cleanup.h>
#include <linux/minmax.h>

#define U8_MAX		UINT8_MAX
#define U16_MAX		UINT16_MAX

#define dma_addr_t	u64
#define ktime_t		s64

static inline u64 div_u64(u64 dividend, u32 divisor)
{
	return dividend / divisor;
}

#define DIV_ROUND_UP_ULL(dividend, divisor)	DIV_ROUND_UP((u64)(dividend), divisor)

u32 crc32_le(u32 crc, const u8 *data, size_t size);
u8 get_random_u8(void);

/* Modules */
struct module;
extern int (*const shim_module_init)(void);
extern void (*const shim_module_exit)(void);

#define THIS_MODULE		NULL
#define __init
#define __exit
#define module_init(function)	int (*const shim_module_init)(void) = function
#define module_exit(function)	void (*const shim_module_exit)(void) = function
#define module_driver(driver, ...)	const void *const shim_driver = &(driver)
#define EXPORT_SYMBOL_IF_KUNIT(...)
#define MODULE_ALIAS(...)
#define MODULE_DESCRIPTION(...)
#define MODULE_DEVICE_TABLE(...)
#define MODULE_FIRMWARE(...)
#define MODULE_LICENSE(...)

extern const void *const shim_driver;

/* With one thread, a lock that is held would never be free. */
struct mutex {
	bool held;
};

void mutex_lock(struct mutex *lock);
void mutex_unlock(struct mutex *lock);

#define spinlock_t		struct mutex
#define spin_lock_init(lock)	((lock)->held = false)

DEFINE_GUARD(spinlock, struct mutex *, mutex_lock(_T), mutex_unlock(_T))
DEFINE_GUARD(spinlock_irq, struct mutex *, mutex_lock(_T), mutex_unlock(_T))
DEFINE_GUARD(spinlock_irqsave, struct mutex *, mutex_lock(_T), mutex_unlock(_T))

/* A jiffy is a microsecond. */
#define HZ			USEC_PER_SEC
#define msecs_to_jiffies(ms)	((ms) * USEC_PER_MSEC)
#define time_after(a, b)	((long)((b) - (a)) < 0)
#define time_after_eq(a, b)	((long)((a) - (b)) >= 0)
#define ktime_get()		((s64)jiffies * NSEC_PER_USEC)
#define ktime_get_ns		ktime_get
#define ktime_get_raw		ktime_get
#define ktime_add_ns(time, ns)	((time) + (ns))
#define ktime_sub(a, b)		((a) - (b))
#define ktime_after(a, b)	((a) > (b))
#define fsleep(us)		(jiffies += (us))
#define msleep(ms)		fsleep(msecs_to_jiffies(ms))

extern unsigned long jiffies;

struct timer_list {
	void (*function)(struct timer_list *timer);
	bool pending;
};

#define timer_setup(timer, callback, ...)	((timer)->function = (callback))
#define mod_timer(timer, ...)			((timer)->pending = true)
#define timer_delete_sync(timer)		((timer)->pending = false)
#define timer_pending(timer)			((timer)->pending)
#define timer_container_of(var, timer, member)	container_of(timer, typeof(*(var)), member)

/* What the rest of the system does while the driver waits, or NULL */
extern void (*shim_meanwhile)(void);

#define wait_queue_head_t	int
#define init_waitqueue_head(...)
#define wake_up(...)		((void)0)
#define wq_has_sleeper(...)	false
#define wait_event(queue, condition)	((void)(queue), assert(condition))
#define wait_event_timeout(queue, condition, timeout) \
	((void)(queue), shim_wait(condition, timeout))
#define wait_event_hrtimeout(queue, condition, ns) \
	wait_event_timeout(queue, condition, (ns) / NSEC_PER_USEC)
#define shim_wait(condition, timeout) ({			\
	bool met, last = false;					\
								\
	while (!(met = (condition)) && !last) {			\
		if (shim_meanwhile)				\
			shim_meanwhile();			\
		last = true;					\
	}							\
	fsleep(met ? 0 : (timeout));				\
	met;							\
})

struct completion {
	bool done;
};

#define init_completion(x)	((x)->done = false)
#define reinit_completion	init_completion
#define wait_for_completion_timeout(x, timeout)	shim_wait((x)->done, timeout)

static inline void complete(struct completion *completion)
{
	completion->done = true;
}

struct work_struct {};
struct delayed_work {};
struct blocking_notifier_head {};
struct atomic_notifier_head {};

#define NOTIFY_OK	1

struct notifier_block {
	int (*notifier_call)(struct notifier_block *nb, unsigned long event, void *data);
};

/* Every limit on a rate is reached while this is set. */
extern bool shim_flooded;

struct ratelimit_state {};

#define ratelimit_state_init(...)
#define ratelimit_set_flags(...)
#define __ratelimit(...)	(!shim_flooded)

/* Memory */
#define GFP_NOIO			GFP_KERNEL
#define kmalloc(size, ...)		malloc(size)
#define kmalloc_array(count, size, ...)	calloc(count, size)
#define kvmalloc_objs(object, count)	calloc(count, sizeof(object))
#define kfree				free
#define kvfree				free

/* Devices */
struct device {
	int id;
};

struct of_device_id {
	const char *compatible;
};

struct device_driver {
	const char *name;
	const struct of_device_id *of_match_table;
};

static inline void *dma_alloc_coherent(struct device *dev, size_t size, u64 *dma, gfp_t flags)
{
	return malloc(size);
}

static inline void dma_free_coherent(struct device *dev, size_t size, void *memory, u64 dma)
{
	free(memory);
}

#define container_of_const	container_of
#define dev_name(...)		"fuzz"
#define put_device(...)

#define pm_request_idle(...)		((void)0)
#define pm_runtime_get_sync(...)	((void)0)
#define pm_runtime_mark_last_busy(...)	((void)0)
#define pm_runtime_put_autosuspend(...)	((void)0)
#define regulator_enable(...)		0
#define regulator_disable(...)		((void)0)

int devm_add_action_or_reset(struct device *dev, void (*action)(void *data), void *data);
void *devm_kzalloc(struct device *dev, size_t size, gfp_t flags);
void shim_release_all(void);

/* Formats the line, so that the sanitizers see its arguments. Returns @error. */
int dev_err_probe(const struct device *dev, int error, const char *format, ...);

#define dev_warn(dev, ...)	dev_err_probe(dev, 0, __VA_ARGS__)
#define dev_err_ratelimited	dev_warn
#define dev_info_ratelimited	dev_warn
#define dev_warn_ratelimited	dev_warn

#endif
