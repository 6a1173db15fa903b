// SPDX-License-Identifier: GPL-2.0-only
/*
 * The state machine of a link, and the worker that runs it.
 *
 *   DOWN --plug--> STARTING --> ACTIVE <--runtime PM--> HIBERNATING
 *                   |    ^-------' ^
 *                   v  power cycle |
 *                  FAILED --retry--'
 *
 * An unplug leads from every state to DOWN, and so does system sleep unless the
 * client may wake the system.
 */

#include <linux/gpio/consumer.h>
#include <linux/pm_runtime.h>

#include "core.h"
#include "trace.h"

#define MDDI_BRING_UP_TRIES	3

/* How often a board with no detect line looks whether its client has come or gone */
#define MDDI_PLUG_POLL_MS	1000

#define MDDI_MIN_RETRY_MS	1000
#define MDDI_MAX_RETRY_MS	8000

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

void mddi_link_set_state(struct mddi_link *link, enum mddi_state state)
{
	lockdep_assert_held(&link->lock);

	if (state != link->state)
		trace_mddi_state(link, state);

	WRITE_ONCE(link->state, state);
	if (state == MDDI_STATE_ACTIVE)
		queue_delayed_work(link->wq, &link->tick_work, msecs_to_jiffies(MDDI_TICK_MS));
}

/* A link that completes requests needs no watching. */
void mddi_link_put_off_tick(struct mddi_link *link)
{
	unsigned long period = msecs_to_jiffies(MDDI_TICK_MS);

	if (time_before(READ_ONCE(link->tick_work.timer.expires), jiffies + period / 2))
		mod_delayed_work(link->wq, &link->tick_work, period);
}

static void mddi_link_notify(struct mddi_link *link, enum mddi_event event)
{
	blocking_notifier_call_chain(&link->notifier, event, NULL);
}

static void mddi_link_publish_rate(struct mddi_link *link)
{
	unsigned int rate_kbps = mddi_forward_kbps(&link->params);
	unsigned int max_packet_bytes = mddi_framing_max_packet(link);
	unsigned int max_rate_kbps = rate_kbps;

	if (mddi_link_has(link, MDDI_PHY_FOLLOWS_DEMAND))
		max_rate_kbps = mddi_top_rate(link) * link->params.type.forward_pairs;

	if (rate_kbps == link->info.rate_kbps && max_rate_kbps == link->info.max_rate_kbps &&
	    max_packet_bytes == link->info.max_packet_bytes)
		return;

	scoped_guard(spinlock_irq, &link->queue_lock) {
		link->info.rate_kbps = rate_kbps;
		link->info.max_rate_kbps = max_rate_kbps;
		link->info.max_packet_bytes = max_packet_bytes;
	}
	mddi_link_notify(link, MDDI_EVENT_RATE);
}

/* Tells the function drivers of the client, and returns whether that was news. */
static bool mddi_link_publish(struct mddi_link *link, bool connected)
{
	bool failed = connected && link->state == MDDI_STATE_FAILED;
	bool usable = connected && !failed;
	bool held_down = mddi_recovery_holds_down(link);

	if (connected == link->info.connected && failed == link->info.failed &&
	    (!usable || !memcmp(&link->info.caps, &link->caps, sizeof(link->caps))))
		return false;

	if (usable && link->chip_failures < MDDI_BRING_UP_TRIES)
		dev_info(&link->dev, "%ux%u client at %u kbit/s%s%s\n", link->caps.width,
			 link->caps.height, mddi_forward_kbps(&link->params),
			 held_down ? ", held down because " : "",
			 held_down ? link->error_text : "");

	scoped_guard(spinlock_irq, &link->queue_lock) {
		WRITE_ONCE(link->departures, link->departures + !connected);
		link->info.connected = connected;
		link->info.failed = failed;
		if (usable)
			memcpy(&link->info.caps, &link->caps, sizeof(link->caps));
	}
	mddi_link_notify(link, MDDI_EVENT_CHANGED);
	queue_work(system_freezable_wq, &link->functions_work);

	return true;
}

/* Powers the client down, and fails all requests. */
void mddi_link_stop(struct mddi_link *link, enum mddi_state state)
{
	mddi_link_notify(link, MDDI_EVENT_POWER_OFF);
	mddi_link_set_state(link, state);
	mddi_power_off(link);
	mddi_queue_close(link);

	/* Whatever was asked of the old link is void. */
	set_mask_bits(&link->jobs, GENMASK(MDDI_NUM_JOBS - 1, MDDI_JOB_HOST_FAULT), 0);
}

/* Makes a stuck host let go of all messages now, and has the link restarted. */
void mddi_link_reset_host(struct mddi_link *link)
{
	mddi_link_stop(link, MDDI_STATE_STARTING);
	mddi_link_start_after(link, 0);
}

/* After an unplug that the worker has yet to see, another client does not count. */
bool mddi_link_is_plugged(struct mddi_link *link)
{
	if (test_bit(MDDI_JOB_UNPLUG, &link->jobs))
		return false;

	return !link->board.detect || gpiod_get_value_cansleep(link->board.detect) > 0;
}

static bool mddi_link_polls_plug(struct mddi_link *link)
{
	return !link->board.detect && !link->board.non_removable;
}

static void mddi_link_absent(struct mddi_link *link, const char *why)
{
	if (!link->complained)
		dev_info(&link->dev, "no link: %s\n", why);

	mddi_link_stop(link, MDDI_STATE_DOWN);
	mddi_link_publish(link, false);
	if (mddi_link_polls_plug(link))
		mddi_link_start_after(link, MDDI_PLUG_POLL_MS);
}

static void mddi_link_fail(struct mddi_link *link)
{
	/* Each retry of a chip that keeps failing has had the link up. */
	if (link->state != MDDI_STATE_FAILED && link->chip_failures <= MDDI_BRING_UP_TRIES) {
		dev_err(&link->dev, "no link: %s\n", link->error_text);
		link->counters[MDDI_COUNT_FAILURES]++;
		trace_mddi_recover(link, MDDI_STEP_GIVE_UP);
		mddi_coredump(link);
	}

	mddi_link_stop(link, MDDI_STATE_FAILED);

	/* A client that once worked stays connected, unless it has become unusable. */
	if (!mddi_link_publish(link, link->info.connected && link->error != -EPROTO))
		mddi_link_notify(link, MDDI_EVENT_FAILED);

	link->retry_delay_ms = clamp(2 * link->retry_delay_ms, MDDI_MIN_RETRY_MS,
				     MDDI_MAX_RETRY_MS);
	mddi_link_start_after(link, link->retry_delay_ms);
}

static void mddi_link_give_up(struct mddi_link *link)
{
	if (!mddi_link_is_plugged(link))
		mddi_link_absent(link, "no client is plugged in");
	else if (link->error == -ENODEV && mddi_link_polls_plug(link))
		mddi_link_absent(link, link->error_text);
	else
		mddi_link_fail(link);

	link->complained = true;
}

/* Takes requests from now on, unless the client chip must be set up first. */
static void mddi_link_open(struct mddi_link *link)
{
	if (link->chip_pending) {
		mddi_queue_refuse(link);
		return;
	}

	mddi_queue_open(link);
	mddi_link_notify(link, MDDI_EVENT_READY);
}

/* Lets traffic flow on a link that has just been set up. */
static int mddi_link_run(struct mddi_link *link)
{
	bool found;
	int ret;

	ret = mddi_framing_start(link);
	if (ret)
		return ret;

	link->complained = false;
	link->doubts = 0;
	mddi_set_request_limit(link, link->request_limit);
	mddi_link_set_state(link, MDDI_STATE_ACTIVE);

	mddi_link_publish_rate(link);
	found = mddi_link_publish(link, true);
	if (found || link->picture_lost) {
		mddi_chip_restart(link, found);
		mddi_link_open(link);
	}
	link->picture_lost = false;

	mddi_recovery_plan_climb(link);
	if (link->caps_stale)
		mddi_link_start_after(link, MDDI_CAPS_RETRY_MS);
	else if (mddi_link_polls_plug(link))
		mddi_link_start_after(link, MDDI_PLUG_POLL_MS);

	return 0;
}

static void mddi_link_start(struct mddi_link *link)
{
	/* Attempts in the background leave the state as it is. */
	enum mddi_state state = link->complained ? link->state : MDDI_STATE_STARTING;
	unsigned int tries = link->complained ? 1 : MDDI_BRING_UP_TRIES;

	while (tries-- && mddi_link_is_plugged(link)) {
		mddi_link_stop(link, state);
		mddi_recovery_reset(link);
		if (!mddi_bring_up(link) && !mddi_link_run(link)) {
			pm_runtime_mark_last_busy(&link->dev);
			return;
		}
	}

	mddi_link_give_up(link);
}

static void mddi_link_recover(struct mddi_link *link)
{
	if (mddi_recover(link) || mddi_link_run(link))
		mddi_link_give_up(link);
}

/* Holds the traffic while @change runs. */
static void mddi_link_change(struct mddi_link *link, int (*change)(struct mddi_link *link))
{
	if (mddi_queue_drain(link) || mddi_framing_stop(link) || change(link) ||
	    mddi_link_run(link)) {
		mddi_recovery_request(link, MDDI_STEP_RESYNC);
		mddi_link_recover(link);
	}
}

/* A client that always reports a change would be repainted for ever. */
static int mddi_link_test_caps_flag(struct mddi_link *link, const struct mddi_caps *old)
{
	struct mddi_answer answer;
	int ret;

	ret = mddi_ask(link, NULL, 0, 0, &answer);
	if (ret || !answer.has_status || !answer.status.caps_changed)
		return ret;

	/* A real change may have come in between. */
	ret = mddi_read_caps(link);
	link->caps_flag_stuck = !memcmp(&link->caps, old, sizeof(*old));

	return ret;
}

static int mddi_link_refresh_caps(struct mddi_link *link)
{
	struct mddi_caps old = link->caps;
	int ret;

	/* The statuses that were drained still spoke of this change. */
	clear_bit(MDDI_JOB_READ_CAPS, &link->jobs);
	link->picture_lost = true;

	ret = mddi_read_caps(link);
	if (!ret && !memcmp(&link->caps, &old, sizeof(old)))
		ret = mddi_link_test_caps_flag(link, &old);
	if (ret)
		return ret;

	if (link->caps.max_rate_kbps != old.max_rate_kbps ||
	    link->caps.forward_pairs != old.forward_pairs ||
	    link->caps.reverse_pairs != old.reverse_pairs)
		return mddi_retune(link);

	return 0;
}

/* A code counts when two packets in a row carry it: here a header and a window. */
static int mddi_link_signal_bad_data(struct mddi_link *link)
{
	struct mddi_answer none;
	int ret;

	clear_bit(MDDI_JOB_BAD_DATA, &link->jobs);

	link->host->ops->set_error_code(link->host, MDDI_CODE_HOST_BAD_DATA);
	ret = mddi_ask(link, NULL, 0, 0, &none);
	if (!ret)
		link->host->ops->set_error_code(link->host, 0);

	return ret;
}

static void mddi_link_do_job(struct mddi_link *link, enum mddi_job job)
{
	if (job == MDDI_JOB_UNPLUG) {
		link->complained = false;
		link->retry_delay_ms = 0;
		link->chip_failures = 0;
		mddi_link_stop(link, MDDI_STATE_DOWN);
		mddi_link_publish(link, false);
		return;
	}

	if (!mddi_link_is_up(link)) {
		/* A later edge of the detect line may have put the start off. */
		if (job == MDDI_JOB_START && !delayed_work_pending(&link->start_work))
			mddi_link_start(link);
		return;
	}

	switch (job) {
	case MDDI_JOB_START:
		/* The client is known, so see whether it is still there. */
		if (!link->host_failed)
			mddi_queue_poll(link);
		if (mddi_link_polls_plug(link))
			mddi_link_start_after(link, MDDI_PLUG_POLL_MS);
		break;
	case MDDI_JOB_HOST_FAULT:
		mddi_host_error(link, -EIO, "go on");
		mddi_recovery_request(link, MDDI_STEP_POWER_CYCLE);
		fallthrough;
	case MDDI_JOB_RECOVER:
		mddi_link_recover(link);
		break;
	case MDDI_JOB_BAD_DATA:
		mddi_link_change(link, mddi_link_signal_bad_data);
		break;
	case MDDI_JOB_READ_CAPS:
		mddi_link_change(link, mddi_link_refresh_caps);
		break;
	case MDDI_JOB_CHIP_FAILED:
		if (link->chip_failures < MDDI_BRING_UP_TRIES)
			mddi_link_reset_host(link);
		else
			mddi_link_give_up(link);
		break;
	case MDDI_JOB_CHIP_READY:
		if (link->chip_pending && link->chip_ready_epoch == link->chip_epoch) {
			link->chip_pending = false;
			mddi_link_open(link);
		}
		break;
	case MDDI_JOB_RETRAINED:
		mddi_recovery_note_retraining(link);
		mddi_link_notify(link, MDDI_EVENT_DAMAGED);
		break;
	case MDDI_JOB_RETUNE:
		mddi_link_change(link, mddi_retune);
		break;
	case MDDI_JOB_REFRAME:
		if (mddi_queue_drain(link) || mddi_framing_start(link))
			mddi_link_schedule(link, MDDI_JOB_HOST_FAULT);
		mddi_link_publish_rate(link);
		break;
	case MDDI_JOB_CLIMB:
		/* Climbing now would undo a recovery that is still on its way down. */
		if (link->recovery.noise)
			mddi_recovery_plan_climb(link);
		else
			mddi_link_change(link, mddi_climb);
		break;
	case MDDI_JOB_SERVE:
		link->counters[MDDI_COUNT_CLIENT_WAKEUPS]++;
		link->unused_windows = 0;
		pm_runtime_mark_last_busy(&link->dev);
		mddi_queue_poll(link);
		break;
	default:
		break;
	}
}

/* Does the @wanted jobs that earlier ones have not made void. */
static void mddi_link_do_jobs(struct mddi_link *link, unsigned long wanted)
{
	unsigned int job;

	for_each_set_bit(job, &wanted, MDDI_NUM_JOBS) {
		/* A failed host may have lost its clock. */
		if (mddi_link_is_up(link) && link->host_failed && job > MDDI_JOB_HOST_FAULT)
			break;

		if (test_and_clear_bit(job, &link->jobs))
			mddi_link_do_job(link, job);
	}
}

/* The PM callbacks take the lock, so the worker calls runtime PM without it. */
static void mddi_link_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, work);
	unsigned long jobs = READ_ONCE(link->jobs);
	/* There is nobody to wake after an unplug. */
	bool hold = jobs & ~BIT(MDDI_JOB_UNPLUG);
	bool wake = false;

	if (READ_ONCE(link->halted))
		return;

	/*
	 * An idle poll must not restart the delay. pm_request_autosuspend() would, and on some
	 * kernels so would resuming an active device.
	 */
	if (hold && pm_runtime_get_if_active(&link->dev) <= 0)
		pm_runtime_get_sync(&link->dev);

	scoped_guard(mddi_link, link) {
		if (link->halted)
			break;

		mddi_queue_reap(link);
		mddi_link_do_jobs(link, jobs);
		if (mddi_link_is_up(link))
			mddi_queue_feed(link, true);
		wake = link->state == MDDI_STATE_HIBERNATING &&
		       (!list_empty(&link->bulk_slots) || link->urgent_slots);
		mddi_direct_allow(link);
	}

	/*
	 * Waking after queueing puts the first pixel right behind the header. Traffic needs no
	 * reference, since a link with a message outstanding refuses to suspend.
	 */
	if (wake)
		pm_runtime_resume(&link->dev);

	if (hold)
		pm_runtime_put_noidle(&link->dev);
	if (READ_ONCE(link->jobs))
		queue_work(link->wq, work);
	else
		pm_request_idle(&link->dev);
}

static void mddi_link_start_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, start_work.work);

	mddi_link_schedule(link, MDDI_JOB_START);
}

static void mddi_link_climb_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, climb_work.work);

	mddi_link_schedule(link, MDDI_JOB_CLIMB);
}

static void mddi_link_tick_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, tick_work.work);

	guard(mddi_link)(link);

	if (link->state != MDDI_STATE_ACTIVE)
		return;

	if (!link->host_failed)
		mddi_queue_tick(link);
	queue_work(link->wq, &link->work);
	queue_delayed_work(link->wq, &link->tick_work, msecs_to_jiffies(MDDI_TICK_MS));
}

void mddi_link_init_work(struct mddi_link *link)
{
	INIT_WORK(&link->work, mddi_link_work);
	INIT_WORK(&link->chip_work, mddi_chip_work);
	INIT_WORK(&link->functions_work, mddi_functions_work);
	INIT_DELAYED_WORK(&link->start_work, mddi_link_start_work);
	INIT_DELAYED_WORK(&link->climb_work, mddi_link_climb_work);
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
