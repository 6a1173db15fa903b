// SPDX-License-Identifier: GPL-2.0-only
/*
 * The recovery ladder: when to take which step, and how to get back up to speed.
 * Documentation/mddi/recovery.rst describes it.
 */

#include "core.h"
#include "trace.h"

/* Reverse windows in a row with no status that start a recovery */
#define MDDI_MAX_SILENCES	4

/* Failed reads in a row that count as a fault of the host */
#define MDDI_MAX_BAD_READS	16

/* With these weights, noise builds up once a third of all messages fail. */
#define MDDI_NOISE_PER_FAILURE	2
#define MDDI_MAX_NOISE		64

/* This many confirmed bytes count as one more confirmed message. */
#define MDDI_CALM_BYTES		4096

/* Enough to narrow both directions to one pair, and to slow down to the start rate */
#define MDDI_MAX_ATTEMPTS	32

#define MDDI_MIN_CLIMB_MS	1000
#define MDDI_MAX_CLIMB_MS	16000

static const struct mddi_limits mddi_no_limits = {
	.rate_kbps = MDDI_MAX_RATE_KBPS,
	.type = { MDDI_MAX_PAIRS, MDDI_MAX_PAIRS },
};

const char *mddi_step_name(enum mddi_step step)
{
	static const char * const names[] = {
		[MDDI_STEP_REPAINT] = "repaint",
		[MDDI_STEP_MEASURE] = "measure",
		[MDDI_STEP_RESYNC] = "resync",
		[MDDI_STEP_SLOW_DOWN] = "slow-down",
		[MDDI_STEP_POWER_CYCLE] = "power-cycle",
		[MDDI_STEP_GIVE_UP] = "give-up",
	};

	return names[step];
}

/* All is confirmed, so the next trouble is a new one. */
void mddi_recovery_calm(struct mddi_link *link)
{
	link->recovery.noise = 0;
	link->recovery.proven = true;
	link->recovery.last_step = MDDI_STEP_REPAINT;

	/* The link may be fine, and the chip still fail each time. */
	if (!link->chip_pending)
		link->retry_delay_ms = 0;
}

/* Forgets the last client's history. */
void mddi_recovery_reset(struct mddi_link *link)
{
	link->recovery = (struct mddi_recovery) { .limits = mddi_no_limits, .proven = true };
}

static void mddi_recovery_begin(struct mddi_link *link, enum mddi_step step, bool escalate)
{
	struct mddi_recovery *rec = &link->recovery;

	/* Slowing down is repeated for as long as there is a slower rate. */
	if (escalate)
		step = max_t(unsigned int, step,
			     rec->last_step + (rec->last_step != MDDI_STEP_SLOW_DOWN));

	rec->next_step = max(rec->next_step, step);
	mddi_link_schedule(link, MDDI_JOB_RECOVER);
}

/* Asks for @step, or a higher one if nothing has got through since the last recovery. */
void mddi_recovery_request(struct mddi_link *link, enum mddi_step step)
{
	mddi_recovery_begin(link, step, !link->recovery.proven);
}

/* Such errors are not the cable's, so no step below a reset of the host can help. */
void mddi_recovery_note_bad_read(struct mddi_link *link)
{
	if (++link->recovery.bad_reads >= MDDI_MAX_BAD_READS)
		mddi_recovery_request(link, MDDI_STEP_POWER_CYCLE);
}

/* Takes the outcome of a message that had @bytes of data. */
void mddi_recovery_note(struct mddi_link *link, bool confirmed, bool silent, unsigned int bytes)
{
	struct mddi_recovery *rec = &link->recovery;

	rec->silences = silent ? rec->silences + 1 : 0;
	if (bytes)
		rec->bad_reads = 0;

	if (confirmed) {
		rec->proven = true;
		rec->noise -= min(rec->noise, 1 + bytes / MDDI_CALM_BYTES);
		if (!rec->noise)
			mddi_recovery_calm(link);
		return;
	}

	rec->noise += MDDI_NOISE_PER_FAILURE;
	if (rec->noise >= MDDI_MAX_NOISE) {
		mddi_error(link, -EIO, "there are too many errors at %u kbit/s a pair",
			   link->params.rate_kbps);
		mddi_recovery_begin(link, MDDI_STEP_MEASURE, true);
	} else if (rec->silences >= MDDI_MAX_SILENCES) {
		mddi_error(link, -EIO, "the client falls silent at %u kbit/s a pair",
			   link->params.rate_kbps);
		mddi_recovery_request(link, MDDI_STEP_MEASURE);
	}
}

/* Nothing says what was lost, or whether a repaint got through. */
void mddi_recovery_note_retraining(struct mddi_link *link)
{
	link->counters[MDDI_COUNT_RETRAININGS]++;
	if (__ratelimit(&link->retrainings))
		return;

	mddi_error(link, -EIO, "the client keeps asking for training at %u kbit/s a pair",
		   link->params.rate_kbps);
	mddi_recovery_request(link, MDDI_STEP_SLOW_DOWN);
}

/* Lowers the ceiling to three quarters of the rate that has just failed. */
bool mddi_recovery_lower_rate(struct mddi_link *link, unsigned int failed_kbps,
			      unsigned int floor_kbps)
{
	if (failed_kbps <= floor_kbps)
		return false;

	link->recovery.limits.rate_kbps = max(failed_kbps / 4 * 3, floor_kbps);
	link->counters[MDDI_COUNT_SLOWDOWNS]++;

	return true;
}

static bool mddi_lower_rate(struct mddi_link *link, unsigned int failed_kbps)
{
	return mddi_recovery_lower_rate(link, failed_kbps, mddi_start_rate(link));
}

/* Negotiates until that succeeds, giving up pairs and, if it @may_slow, rate. */
static int mddi_find_working_link(struct mddi_link *link, bool may_slow)
{
	unsigned int attempts = MDDI_MAX_ATTEMPTS;
	int ret;

	while ((ret = mddi_negotiate(link))) {
		if (link->host_failed || !--attempts)
			break;

		if (ret != -EAGAIN && !(may_slow && mddi_lower_rate(link, link->params.rate_kbps)))
			break;

		ret = mddi_recontact(link);
		if (ret)
			break;
	}

	return ret;
}

/* From a working link to the best one that the user now allows */
int mddi_retune(struct mddi_link *link)
{
	int ret;

	link->recovery.limits = mddi_no_limits;
	link->recovery.climb_delay_ms = 0;

	ret = mddi_find_working_link(link, true);
	if (!ret)
		mddi_set_request_limit(link, UINT_MAX);

	return ret;
}

/* From an unpowered client to the best link that works */
int mddi_bring_up(struct mddi_link *link)
{
	return mddi_contact(link) ?: mddi_retune(link);
}

static int mddi_slow_down(struct mddi_link *link, unsigned int failed_kbps)
{
	if (!mddi_lower_rate(link, failed_kbps))
		return mddi_error(link, -EIO, "too many errors, even at %u kbit/s a pair",
				  failed_kbps);

	return mddi_find_working_link(link, true);
}

static int mddi_take_step(struct mddi_link *link, enum mddi_step step, unsigned int failed_kbps)
{
	trace_mddi_recover(link, step);

	switch (step) {
	case MDDI_STEP_MEASURE:
		link->counters[MDDI_COUNT_REMEASURES]++;
		mddi_wait_out_derailment(link);
		return mddi_negotiate(link);
	case MDDI_STEP_RESYNC:
		link->counters[MDDI_COUNT_RESYNCS]++;
		return mddi_recontact(link) ?: mddi_find_working_link(link, false);
	case MDDI_STEP_SLOW_DOWN:
		return mddi_recontact(link) ?: mddi_slow_down(link, failed_kbps);
	case MDDI_STEP_POWER_CYCLE:
		link->counters[MDDI_COUNT_POWER_CYCLES]++;
		mddi_link_stop(link, MDDI_STATE_STARTING);
		return mddi_bring_up(link);
	default:
		return mddi_error(link, -EIO, "nothing gets through, even after a power cycle");
	}
}

/* Takes steps until the link works. On success it is asynchronous and idle. */
int mddi_recover(struct mddi_link *link)
{
	unsigned int failed_kbps = link->params.rate_kbps;
	struct mddi_recovery *rec = &link->recovery;
	enum mddi_step step;
	int ret;

	if (!link->host_failed && !mddi_queue_drain(link))
		mddi_framing_stop(link);

	/* In version 1 the capabilities come without the status that would tell of a reset. */
	if (rec->silences && mddi_has_registers(link->codec))
		link->picture_lost = true;

	for (step = max(rec->next_step, MDDI_STEP_MEASURE); ; step++) {
		/* Resetting the host leaves the client in the middle of a packet. */
		if (link->host_failed)
			step = max(step, MDDI_STEP_POWER_CYCLE);

		ret = mddi_take_step(link, step, failed_kbps);
		if (!ret || step >= MDDI_STEP_POWER_CYCLE || !mddi_link_is_plugged(link))
			break;
	}

	/* The messages that were drained still spoke of this trouble. */
	clear_bit(MDDI_JOB_RECOVER, &link->jobs);
	rec->next_step = MDDI_STEP_REPAINT;
	rec->last_step = ret ? MDDI_STEP_GIVE_UP : max(rec->last_step, step);
	rec->proven = false;
	rec->silences = 0;
	rec->bad_reads = 0;
	if (rec->noise >= MDDI_MAX_NOISE)
		rec->noise = MDDI_MAX_NOISE / 2;

	return ret;
}

static bool mddi_rate_is_held_down(struct mddi_link *link)
{
	return link->recovery.limits.rate_kbps <
	       min(mddi_wished_rate(link), link->caps.max_rate_kbps);
}

static bool mddi_type_is_held_down(struct mddi_link *link)
{
	return memcmp(&link->recovery.limits.type, &mddi_no_limits.type, sizeof(struct mddi_type));
}

bool mddi_recovery_holds_down(struct mddi_link *link)
{
	return mddi_rate_is_held_down(link) || mddi_type_is_held_down(link);
}

/* Each attempt doubles the wait, so that a marginal cable is seldom disturbed. */
void mddi_recovery_plan_climb(struct mddi_link *link)
{
	struct mddi_recovery *rec = &link->recovery;

	if (!mddi_recovery_holds_down(link)) {
		cancel_delayed_work(&link->climb_work);
		return;
	}

	if (!rec->climb_delay_ms ||
	    time_after(jiffies, rec->last_climb + msecs_to_jiffies(4 * MDDI_MAX_CLIMB_MS)))
		rec->climb_delay_ms = MDDI_MIN_CLIMB_MS;

	queue_delayed_work(link->wq, &link->climb_work, msecs_to_jiffies(rec->climb_delay_ms));
}

/* Returns 1 if the link works with @limits, and 0 if it is back where it was. */
static int mddi_try_limits(struct mddi_link *link, struct mddi_limits limits)
{
	unsigned int rate_kbps = limits.rate_kbps;

	swap(link->recovery.limits, limits);
	if (!mddi_negotiate(link)) {
		/* The client could not be trained. */
		if (link->recovery.limits.rate_kbps < rate_kbps)
			return 0;

		link->counters[MDDI_COUNT_CLIMBS]++;
		return 1;
	}

	link->recovery.limits = limits;
	if (link->host_failed)
		return -EIO;

	return mddi_recontact(link) ?: mddi_find_working_link(link, true);
}

/* Raises the ceilings that errors have lowered, as far as the cable now allows. */
int mddi_climb(struct mddi_link *link)
{
	struct mddi_recovery *rec = &link->recovery;
	struct mddi_limits limits = rec->limits;
	int ret;

	rec->climb_delay_ms = min(2 * rec->climb_delay_ms, MDDI_MAX_CLIMB_MS);
	rec->last_climb = jiffies;

	if (mddi_type_is_held_down(link)) {
		limits.type = mddi_no_limits.type;
		ret = mddi_try_limits(link, limits);
		if (ret < 0)
			return ret;
	}

	for (ret = 1; ret > 0 && mddi_rate_is_held_down(link); ) {
		limits = rec->limits;
		limits.rate_kbps = min(DIV_ROUND_UP(limits.rate_kbps * 4, 3), MDDI_MAX_RATE_KBPS);
		ret = mddi_try_limits(link, limits);
	}

	return min(ret, 0);
}
