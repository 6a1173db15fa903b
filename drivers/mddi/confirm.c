// SPDX-License-Identifier: GPL-2.0-only
/*
 * MDDI acknowledges nothing, so a request is confirmed by the client's count of
 * CRC errors, which a reverse window reads right behind it. Each media frame clears
 * that count. An asynchronous link starts one before each request; a periodic link
 * starts one only behind a window, so that no error goes unread.
 */

#include <linux/pm_runtime.h>

#include "core.h"

/* A request should leave the link within this time, whatever the rate. */
#define MDDI_REQUEST_MS		100

/* Below this size, smaller requests cost more in polls than they save. */
#define MDDI_MIN_REQUEST_BYTES	256

void mddi_set_request_limit(struct mddi_link *link, unsigned int bytes)
{
	unsigned int top = mddi_forward_kbps(&link->params) * MDDI_REQUEST_MS / BITS_PER_BYTE;

	WRITE_ONCE(link->request_limit, max(min(bytes, top), MDDI_MIN_REQUEST_BYTES));
}

/*
 * Halving on an error and growing by an eighth otherwise settles where about
 * one request in seven fails.
 */
static void mddi_adapt_request_limit(struct mddi_link *link, unsigned int bytes,
				     unsigned int errors)
{
	unsigned int limit = link->request_limit;

	if (errors)
		limit = min(limit, bytes / (2 * errors));
	else if (bytes >= limit / 2)
		limit += limit / 8;

	mddi_set_request_limit(link, limit);
}

/* The errors since the last status; at least one if that cannot be known */
unsigned int mddi_new_errors(struct mddi_link *link, const struct mddi_status *status)
{
	unsigned int known = link->known_errors, count = status->crc_errors;
	unsigned int errors = count >= known ? count - known : count;

	link->known_errors = count;
	link->counters[MDDI_COUNT_CLIENT_CRC_ERRORS] += errors;

	return count < known || count == U8_MAX ? max(errors, 1) : errors;
}

/* A status that was lost may have been the only one to tell of a change. */
void mddi_note_change(struct mddi_link *link, const struct mddi_answer *answer)
{
	if (!answer->has_status) {
		link->caps_stale |= mddi_link_has(link, MDDI_PHY_TELLS_ONCE);
		return;
	}

	link->caps_flag_stuck &= answer->status.caps_changed;
	link->caps_stale |= answer->status.caps_changed && !link->caps_flag_stuck;
}

static void mddi_act_on_answer(struct mddi_link *link, const struct mddi_answer *answer)
{
	if (answer->code) {
		mddi_code_error(link, answer->code);
		mddi_recovery_request(link, answer->code == MDDI_CODE_CLIENT_FAULT ?
					    MDDI_STEP_POWER_CYCLE : MDDI_STEP_SLOW_DOWN);
	}

	mddi_note_change(link, answer);
	if (!answer->has_status || !link->caps_stale || test_bit(MDDI_JOB_READ_CAPS, &link->jobs))
		return;

	/* The client may never speak of this change again, so look later. */
	if (__ratelimit(&link->caps_reads))
		mddi_link_schedule(link, MDDI_JOB_READ_CAPS);
	else
		mddi_link_start_after(link, MDDI_CAPS_RETRY_MS);
}

/* A window in the middle of a sub-frame comes behind that sub-frame's batches. */
static void mddi_note_batches(struct mddi_link *link, const struct mddi_slot *slot)
{
	if (!slot->msg.urgent && link->urgent_slots)
		slot = list_first_entry(&link->urgent_list, struct mddi_slot, node);
	if (slot->has_batches)
		link->client_serial = slot->serial;
}

/* Takes a finished message, in wire order, and returns the status of its request. */
int mddi_confirm(struct mddi_link *link, const struct mddi_slot *slot)
{
	bool fleeting = slot->req && slot->req->fleeting;
	const struct mddi_message *msg = &slot->msg;
	struct mddi_answer answer;
	unsigned int errors;
	bool silent;

	if (msg->status == -ECANCELED) {
		link->wanted_bytes = max(link->wanted_bytes, slot->granted);
		return -EAGAIN;
	}

	if (msg->status == -ENODEV)
		return -ENOLINK;

	/* The video input's trouble is not the link's, and the window is good. */
	if (msg->status && msg->status != -ENODATA) {
		link->counters[MDDI_COUNT_HOST_ERRORS]++;
		link->doubts++;
		mddi_streams_lost(link);
		if (msg->window && link->host->ops->set_error_code)
			mddi_link_schedule(link, MDDI_JOB_BAD_DATA);
		mddi_recovery_note_bad_read(link);
		return -EAGAIN;
	}

	/* With no reverse link, what has been sent counts as confirmed. */
	if (!msg->window) {
		pm_runtime_mark_last_busy(&link->dev);
		mddi_recovery_note(link, true, false, slot->bytes);
		return msg->status;
	}

	mddi_note_batches(link, slot);
	mddi_window_parse(link, &slot->window, &answer);
	mddi_window_account(link, slot->granted, &answer);
	mddi_act_on_answer(link, &answer);
	silent = !answer.has_status;

	/* An idle poll alone must not keep the link awake. */
	if (slot->req || answer.has_other)
		pm_runtime_mark_last_busy(&link->dev);

	if (msg->media_frame) {
		if (!mddi_link_has(link, MDDI_PHY_OWN_FRAMING))
			link->known_errors = 0;
		link->doubts = 0;
	}
	errors = silent ? 1 : mddi_new_errors(link, &answer.status);
	link->doubts += errors;
	link->batch_doubts += errors;
	if (msg->ends_media_frame)
		link->known_errors = 0;

	/* A silent client may be without sync, and then drops packets uncounted. */
	errors = link->doubts;
	if (!msg->urgent || list_empty(&link->bulk_slots))
		link->doubts = silent;

	if (slot->req && !fleeting)
		mddi_adapt_request_limit(link, slot->bytes, errors);
	if (!msg->urgent || silent)
		mddi_recovery_note(link, fleeting ? !silent : !errors, silent, slot->bytes);

	/* Batches go at the start of a sub-frame, so any window in it may count their errors. */
	if (msg->urgent) {
		errors = link->batch_doubts;
		link->batch_doubts = silent;
	}

	return msg->status ?: errors ? -EAGAIN : 0;
}
