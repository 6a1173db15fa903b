// SPDX-License-Identifier: GPL-2.0-only
/*
 * The state machine of a link, and the worker that runs it.
 *
 *   DOWN --plug--> STARTING --> ACTIVE <--runtime PM--> HIBERNATING
 *                   |    ^--------' restart
 *                   v
 *                  FAILED
 *
 * An unplug or system sleep leads from every state to DOWN.
 */

#include <linux/gpio/consumer.h>
#include <linux/pm_runtime.h>

#include "core.h"

#define MDDI_BRING_UP_TRIES	3

/* Unconfirmed messages in a row that cause a restart */
#define MDDI_MAX_STRIKES	32

/* Restarts in a row that confirm no request before the core gives up */
#define MDDI_MAX_RESTARTS	3

const char *mddi_state_name(enum mddi_state state)
{
	static const char * const names[] = {
		[MDDI_STATE_DOWN] = "down",
		[MDDI_STATE_STARTING] = "starting",
		[MDDI_STATE_ACTIVE] = "active",
		[MDDI_STATE_HIBERNATING] = "hibernating",
		[MDDI_STATE_FAILED] = "failed",
	};

	return names[state];
}

static void mddi_link_set_state(struct mddi_link *link, enum mddi_state state)
{
	lockdep_assert_held(&link->lock);

	WRITE_ONCE(link->state, state);
	if (state == MDDI_STATE_ACTIVE)
		queue_delayed_work(link->wq, &link->tick_work, msecs_to_jiffies(MDDI_TICK_MS));
}

static bool mddi_link_has_news(struct mddi_link *link, bool connected)
{
	return connected != link->info.connected ||
	       (connected && memcmp(&link->info.caps, &link->caps, sizeof(link->caps)));
}

/* Tells the function drivers of the client. */
static void mddi_link_publish(struct mddi_link *link, bool connected)
{
	if (!mddi_link_has_news(link, connected))
		return;

	if (connected)
		dev_info(&link->dev, "%ux%u client at %u kbit/s\n", link->caps.width,
			 link->caps.height, mddi_forward_kbps(&link->params));

	scoped_guard(spinlock_irq, &link->queue_lock) {
		link->info.connected = connected;
		memcpy(&link->info.caps, &link->caps, sizeof(link->caps));
	}
	blocking_notifier_call_chain(&link->notifier, MDDI_EVENT_CHANGED, NULL);
}

static void mddi_link_stop(struct mddi_link *link, enum mddi_state state)
{
	mddi_link_set_state(link, state);
	mddi_power_off(link);
	mddi_queue_close(link);
}

static void mddi_link_fail(struct mddi_link *link, const char *why)
{
	dev_err(&link->dev, "no link: %s\n", why);
	mddi_link_stop(link, MDDI_STATE_FAILED);
	mddi_link_publish(link, false);
}

static void mddi_link_ready(struct mddi_link *link)
{
	link->strikes = 0;
	mddi_queue_open(link);
	mddi_link_publish(link, true);
	mddi_link_set_state(link, MDDI_STATE_ACTIVE);
	blocking_notifier_call_chain(&link->notifier, MDDI_EVENT_READY, NULL);
}

static bool mddi_link_is_plugged(struct mddi_link *link)
{
	return !link->board.detect || gpiod_get_value_cansleep(link->board.detect) > 0;
}

static void mddi_link_start(struct mddi_link *link)
{
	unsigned int tries;

	for (tries = 0; mddi_link_is_plugged(link); tries++) {
		if (tries == MDDI_BRING_UP_TRIES) {
			mddi_link_fail(link, link->error);
			return;
		}

		mddi_link_stop(link, MDDI_STATE_STARTING);
		if (!mddi_bring_up(link)) {
			mddi_link_ready(link);
			return;
		}
	}

	dev_info(&link->dev, "no link: no client is plugged in\n");
	mddi_link_stop(link, MDDI_STATE_DOWN);
	mddi_link_publish(link, false);
}

static void mddi_link_restart(struct mddi_link *link)
{
	if (++link->restarts > MDDI_MAX_RESTARTS) {
		mddi_link_fail(link, "nothing gets through, even after a power cycle");
		return;
	}

	link->counters[MDDI_COUNT_POWER_CYCLES]++;
	mddi_link_start(link);
}

static void mddi_link_refresh_caps(struct mddi_link *link)
{
	unsigned int old_rate_kbps = link->caps.max_rate_kbps;

	if (mddi_queue_drain(link) || mddi_read_caps(link) ||
	    link->caps.max_rate_kbps != old_rate_kbps) {
		mddi_link_restart(link);
		return;
	}

	/* The statuses that were drained still spoke of this change. */
	clear_bit(MDDI_JOB_READ_CAPS, &link->jobs);
	if (mddi_link_has_news(link, true))
		mddi_link_ready(link);
}

/* Takes the outcome of a message: 0, or why it was not confirmed. */
void mddi_link_report(struct mddi_link *link, const struct mddi_slot *slot, int status)
{
	if (!status) {
		link->strikes = 0;
		if (slot->req)
			link->restarts = 0;
	} else if (++link->strikes == MDDI_MAX_STRIKES) {
		mddi_link_schedule(link, MDDI_JOB_RESTART);
	}
}

static void mddi_link_do_jobs(struct mddi_link *link, unsigned long jobs)
{
	if (jobs & BIT(MDDI_JOB_UNPLUG)) {
		mddi_link_stop(link, MDDI_STATE_DOWN);
		mddi_link_publish(link, false);
	}

	if (!mddi_link_is_up(link)) {
		/* A later edge of the detect line may have put the start off. */
		if (jobs & BIT(MDDI_JOB_START) && !delayed_work_pending(&link->start_work)) {
			link->restarts = 0;
			mddi_link_start(link);
		}
	} else if (jobs & BIT(MDDI_JOB_RESTART)) {
		mddi_link_restart(link);
	} else if (jobs & BIT(MDDI_JOB_READ_CAPS)) {
		mddi_link_refresh_caps(link);
	} else if (jobs & BIT(MDDI_JOB_POLL)) {
		link->counters[MDDI_COUNT_CLIENT_WAKEUPS]++;
		link->unused_windows = 0;
		pm_runtime_mark_last_busy(&link->dev);
		mddi_queue_poll(link);
	}
}

/* The PM callbacks take the lock, so this runs without it. */
static void mddi_link_keep_awake(struct mddi_link *link, bool awake)
{
	if (link->pm_held == awake)
		return;

	link->pm_held = awake;
	if (awake)
		pm_runtime_get_sync(&link->dev);
	else
		pm_runtime_put_autosuspend(&link->dev);
}

static void mddi_link_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, work);
	unsigned long jobs = READ_ONCE(link->jobs);
	bool busy;

	/* There is nobody to wake after an unplug. */
	if (jobs & ~BIT(MDDI_JOB_UNPLUG))
		mddi_link_keep_awake(link, true);
	set_mask_bits(&link->jobs, jobs, 0);

	scoped_guard(mutex, &link->lock) {
		mddi_queue_reap(link);
		if (jobs && !link->halted)
			mddi_link_do_jobs(link, jobs);
		if (mddi_link_is_up(link))
			mddi_queue_feed(link);
		busy = link->used_slots;
	}

	/* Waking after queueing puts the first pixel right behind the header. */
	mddi_link_keep_awake(link, busy);
}

static void mddi_link_start_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, start_work.work);

	mddi_link_schedule(link, MDDI_JOB_START);
}

static void mddi_link_tick_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, tick_work.work);

	guard(mutex)(&link->lock);

	if (link->state != MDDI_STATE_ACTIVE)
		return;

	mddi_queue_tick(link);
	queue_work(link->wq, &link->work);
	queue_delayed_work(link->wq, &link->tick_work, msecs_to_jiffies(MDDI_TICK_MS));
}

void mddi_link_init_work(struct mddi_link *link)
{
	INIT_WORK(&link->work, mddi_link_work);
	INIT_DELAYED_WORK(&link->start_work, mddi_link_start_work);
	INIT_DELAYED_WORK(&link->tick_work, mddi_link_tick_work);
}

void mddi_link_schedule(struct mddi_link *link, enum mddi_job job)
{
	set_bit(job, &link->jobs);
	queue_work(link->wq, &link->work);
}

void mddi_link_start_after(struct mddi_link *link, unsigned int delay_ms)
{
	mod_delayed_work(link->wq, &link->start_work, msecs_to_jiffies(delay_ms));
}

/* Makes a start that is due happen now, and waits for its outcome. */
void mddi_link_settle(struct mddi_link *link)
{
	flush_delayed_work(&link->start_work);
	flush_work(&link->work);
}

/* Powers the link down in good order, and keeps it down. */
void mddi_link_halt(struct mddi_link *link)
{
	guard(mutex)(&link->lock);

	link->halted = true;
	if (link->state == MDDI_STATE_ACTIVE && !mddi_queue_drain(link))
		link->host->ops->hibernate(link->host);
	mddi_link_stop(link, MDDI_STATE_DOWN);
}

static int mddi_link_suspend(struct device *dev)
{
	mddi_link_halt(to_mddi_link(dev));

	return 0;
}

static int mddi_link_resume(struct device *dev)
{
	struct mddi_link *link = to_mddi_link(dev);

	guard(mutex)(&link->lock);

	link->halted = false;
	mddi_link_set_state(link, MDDI_STATE_STARTING);
	mddi_link_start_after(link, 0);

	return 0;
}

/*
 * A host that fails in either callback is the worker's problem: an error here
 * would stop runtime PM for good.
 */
static int mddi_link_runtime_suspend(struct device *dev)
{
	struct mddi_link *link = to_mddi_link(dev);

	guard(mutex)(&link->lock);

	if (link->state != MDDI_STATE_ACTIVE)
		return 0;

	/* The worker is about to take a reference, and will drop it again. */
	if (link->used_slots)
		return -EBUSY;

	if (link->host->ops->hibernate(link->host)) {
		mddi_link_schedule(link, MDDI_JOB_RESTART);
		return -EBUSY;
	}

	link->counters[MDDI_COUNT_HIBERNATIONS]++;
	mddi_link_set_state(link, MDDI_STATE_HIBERNATING);
	cancel_delayed_work(&link->tick_work);

	return 0;
}

static int mddi_link_runtime_resume(struct device *dev)
{
	struct mddi_link *link = to_mddi_link(dev);

	guard(mutex)(&link->lock);

	if (link->state != MDDI_STATE_HIBERNATING)
		return 0;

	if (link->host->ops->wake(link->host))
		mddi_link_schedule(link, MDDI_JOB_RESTART);

	if (!test_bit(MDDI_JOB_POLL, &link->jobs))
		link->counters[MDDI_COUNT_HOST_WAKEUPS]++;
	mddi_link_set_state(link, MDDI_STATE_ACTIVE);

	return 0;
}

const struct dev_pm_ops mddi_link_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(mddi_link_suspend, mddi_link_resume)
	RUNTIME_PM_OPS(mddi_link_runtime_suspend, mddi_link_runtime_resume, NULL)
};
