// SPDX-License-Identifier: GPL-2.0-only
/*
 * Making contact: from a client that is unpowered, or in any state at all, to one
 * that answers on a slow Type I link (EP 1 629 654, section VIII.C). All of this
 * runs under the link's lock, on an asynchronous link with no slot in use.
 */

#include <linux/delay.h>
#include <linux/regulator/consumer.h>

#include "core.h"

/* The round trip to assume until it is measured: 3 us at the start rate */
#define MDDI_START_RTD_CLOCKS	3

/* Time for the client's supply to fall */
#define MDDI_POWER_OFF_MS	5

/* Three bad packets end a client's sync. */
#define MDDI_DERAILED_BYTES	(3 * MDDI_MAX_PACKET_BYTES)

/* On a link so slow that those take longer, a power cycle is quicker. */
#define MDDI_MAX_DERAILED_US	(200 * USEC_PER_MSEC)

static const struct mddi_type mddi_type_i = { 1, 1 };

/* Keeps the reason for the one log line that follows the last attempt. */
int mddi_error(struct mddi_link *link, int err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(link->error_text, sizeof(link->error_text), fmt, args);
	va_end(args);
	link->error = err;

	return err;
}

int mddi_host_error(struct mddi_link *link, int err, const char *what)
{
	link->host_failed = true;
	link->counters[MDDI_COUNT_HOST_ERRORS]++;

	return mddi_error(link, -EIO, "the host controller cannot %s (%pe)", what, ERR_PTR(err));
}

int mddi_code_error(struct mddi_link *link, u16 code)
{
	return mddi_error(link, -EIO, "the client sends error code %#x", code);
}

static void mddi_supply_off(struct mddi_link *link)
{
	if (link->board.supply)
		regulator_disable(link->board.supply);
}

static int mddi_power_on(struct mddi_link *link)
{
	int ret;

	ret = link->board.supply ? regulator_enable(link->board.supply) : 0;
	if (ret)
		return mddi_error(link, -EIO, "the client's supply stays off (%pe)", ERR_PTR(ret));

	fsleep(link->board.power_delay_ms * USEC_PER_MSEC);

	ret = link->host->ops->enable(link->host);
	if (ret) {
		mddi_supply_off(link);
		return mddi_host_error(link, ret, "power up");
	}

	link->powered = true;

	return 0;
}

void mddi_power_off(struct mddi_link *link)
{
	if (!link->powered)
		return;

	link->host->ops->disable(link->host);
	mddi_supply_off(link);
	link->powered = false;
	link->framing = (struct mddi_framing) {};
	fsleep(MDDI_POWER_OFF_MS * USEC_PER_MSEC);
}

/* Sends a header, the parts of @first if given, and a reverse window. */
int mddi_ask(struct mddi_link *link, const struct mddi_message *first, u8 flags,
	     unsigned int extra_bytes, struct mddi_answer *answer)
{
	struct mddi_message msg = {};
	int ret;

	if (first)
		msg = *first;
	msg.media_frame = true;
	msg.window = &link->slots[0].window;

	mddi_window_prepare(link, msg.window, flags, extra_bytes);
	ret = mddi_transfer(link, &msg);
	if (ret)
		return ret;

	mddi_window_parse(link, msg.window, answer);
	mddi_note_change(link, answer);
	if (answer->has_status) {
		link->wanted_bytes = answer->status.wanted_bytes;
		if (!mddi_link_has(link, MDDI_PHY_OWN_FRAMING))
			link->known_errors = 0;
		answer->errors = mddi_new_errors(link, &answer->status);
	}

	return 0;
}

static int mddi_accept_caps(struct mddi_link *link, const struct mddi_caps *caps)
{
	const char *flaw = mddi_caps_flaw(caps);
	u16 version = link->codec->version;

	if (flaw)
		return mddi_error(link, -EPROTO, "the client's capabilities are impossible: %s",
				  flaw);

	if (version < caps->min_version || version > caps->version)
		return mddi_error(link, -EPROTO,
				  "the client speaks protocol versions %u to %u, and the host %u",
				  caps->min_version, caps->version, version);

	if (caps->min_subframe_rate &&
	    !mddi_link_has(link, MDDI_PHY_FILLERS | MDDI_PHY_OWN_FRAMING))
		return mddi_error(link, -EPROTO,
				  "the client needs periodic sub-frames, which this PHY lacks");

	if (caps->max_rate_kbps < link->host->caps.min_rate_kbps)
		return mddi_error(link, -EPROTO,
				  "the client takes %u kbit/s, and the host needs %u",
				  caps->max_rate_kbps, link->host->caps.min_rate_kbps);

	memcpy(&link->caps, caps, sizeof(*caps));

	return 0;
}

/* Returns -ENODEV for a silent client, and -EPROTO for one that cannot be used. */
int mddi_read_caps(struct mddi_link *link)
{
	unsigned int caps_bytes = mddi_packet_bytes(link->codec, MDDI_PACKET_CAPS);
	unsigned int tries, room = caps_bytes;
	struct mddi_answer answer;
	bool alive = false;
	int ret;

	if (!mddi_link_has(link, MDDI_PHY_REVERSE))
		return mddi_accept_caps(link, &link->board.client);

	for (tries = 0; tries < MDDI_EXCHANGE_TRIES; tries++) {
		ret = mddi_ask(link, NULL, MDDI_WINDOW_WANT_CAPS, room, &answer);
		if (ret)
			return ret;

		/* A client that was reset reports a change. */
		link->picture_lost |= link->caps_stale;

		if (answer.has_caps) {
			link->caps_stale = false;
			return mddi_accept_caps(link, &answer.caps);
		}

		/* A longer packet than ours did not fit, and the status says so. */
		if (answer.has_status) {
			alive = true;
			room = caps_bytes + answer.status.wanted_bytes;
		}
	}

	if (answer.code)
		return mddi_code_error(link, answer.code);

	if (!alive)
		return mddi_error(link, -ENODEV, "the client does not answer");

	return mddi_error(link, -EPROTO, "the client's capabilities are impossible: %s",
			  answer.malformed ? "their packet has a wrong length" : "it sends none");
}

/*
 * A client that misread a length takes what follows, headers too, for that
 * packet's bytes. Fillers feed it until it gives up and looks for a header.
 */
void mddi_wait_out_derailment(struct mddi_link *link)
{
	if (!mddi_link_has(link, MDDI_PHY_FILLERS))
		return;

	fsleep(min_t(u64, mddi_link_time_us(&link->params, MDDI_DERAILED_BYTES),
		     MDDI_MAX_DERAILED_US));
}

static int mddi_go_slow(struct mddi_link *link)
{
	int ret = mddi_set_rate(link, min(mddi_start_rate(link), mddi_wished_rate(link)));

	if (ret || !mddi_link_has(link, MDDI_PHY_ROUND_TRIP))
		return ret;

	return mddi_set_round_trip(link, MDDI_START_RTD_CLOCKS + link->host->latency_clocks);
}

static int mddi_wake_and_greet(struct mddi_link *link)
{
	int ret;

	link->picture_lost = true;
	link->known_errors = 0;

	ret = link->host->ops->wake(link->host);
	if (ret == -ETIMEDOUT && mddi_link_has(link, MDDI_PHY_RETRAINS)) {
		link->host_failed = true;
		return mddi_error(link, -ENODEV, "the client does not answer");
	}
	if (ret)
		return mddi_host_error(link, ret, "wake the link");

	return mddi_read_caps(link);
}

/* Powers the client, and reads its capabilities. It stays powered even on failure. */
int mddi_contact(struct mddi_link *link)
{
	link->host_failed = false;
	link->caps_flag_stuck = false;
	link->unused_windows = 0;
	link->last_code = 0;
	link->params.type = mddi_type_i;
	if (!mddi_link_has(link, MDDI_PHY_TYPES))
		link->params.type = (struct mddi_type) {
			.forward_pairs = link->host->wired_pairs,
			.reverse_pairs = mddi_link_has(link, MDDI_PHY_REVERSE),
		};

	return mddi_go_slow(link) ?: mddi_power_on(link) ?: mddi_wake_and_greet(link);
}

/* The same for a powered client whose type, sync and wakefulness are unknown */
int mddi_recontact(struct mddi_link *link)
{
	const struct mddi_host_ops *ops = link->host->ops;
	int ret;

	/* A handoff needs both directions. Losing sync takes a client to Type I without one. */
	if (mddi_link_has(link, MDDI_PHY_TYPES) &&
	    memcmp(&link->params.type, &mddi_type_i, sizeof(mddi_type_i))) {
		link->params.type = mddi_type_i;
		ops->set_type(link->host, &mddi_type_i);
		ops->set_error_code(link->host, MDDI_CODE_SPOIL);
	}
	mddi_wait_out_derailment(link);
	if (ops->set_error_code)
		ops->set_error_code(link->host, 0);

	ret = mddi_go_slow(link);
	if (ret)
		return ret;

	ret = mddi_read_caps(link);
	if (ret != -ENODEV)
		return ret;

	/* It may have missed a wake-up, or have been reset. */
	ret = ops->hibernate(link->host);
	if (ret)
		return mddi_host_error(link, ret, "shut the link down");

	return mddi_wake_and_greet(link);
}
