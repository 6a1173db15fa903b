// SPDX-License-Identifier: GPL-2.0-only
/*
 * From an unpowered client to a link at full speed: EP 1 629 654, sections
 * VIII.C and XV. All of this runs under the link's lock, with no slot in use.
 */

#include <linux/delay.h>
#include <linux/regulator/consumer.h>

#include "core.h"

/* Every client can follow this rate. */
#define MDDI_START_KBPS		1000

/* The round trip to assume until it is measured: 3 us at the start rate */
#define MDDI_START_RTD_CLOCKS	3

/* Attempts at each exchange, since the cable may damage any one */
#define MDDI_EXCHANGE_TRIES	4

/* Time for the client's supply to fall */
#define MDDI_POWER_OFF_MS	5

/* Keeps the reason for the one log line that follows the last attempt. */
static __printf(3, 4) int mddi_error(struct mddi_link *link, int err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(link->error, sizeof(link->error), fmt, args);
	va_end(args);

	return err;
}

static int mddi_host_error(struct mddi_link *link, int err, const char *what)
{
	return mddi_error(link, err, "the host controller cannot %s (%pe)", what, ERR_PTR(err));
}

static int mddi_set_rate(struct mddi_link *link, unsigned int rate_kbps)
{
	int ret;

	ret = link->host->ops->set_rate(link->host, rate_kbps);
	if (ret < 0)
		return mddi_host_error(link, ret, "set the rate");

	link->params.rate_kbps = ret;

	return 0;
}

static int mddi_set_round_trip(struct mddi_link *link, unsigned int rtd_clocks)
{
	link->params.rtd_clocks = rtd_clocks;
	if (mddi_timing_derive(&link->params, link->board.max_reverse_kbps))
		return mddi_error(link, -ERANGE,
				  "no reverse timing fits a round trip of %u clocks at %u kbit/s",
				  rtd_clocks, link->params.rate_kbps);

	return 0;
}

static int mddi_power_on(struct mddi_link *link)
{
	int ret;

	ret = regulator_enable(link->board.supply);
	if (ret)
		return mddi_error(link, ret, "the client's supply stays off (%pe)", ERR_PTR(ret));

	fsleep(link->board.power_delay_ms * USEC_PER_MSEC);

	ret = link->host->ops->enable(link->host);
	if (ret) {
		regulator_disable(link->board.supply);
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
	regulator_disable(link->board.supply);
	link->powered = false;
	fsleep(MDDI_POWER_OFF_MS * USEC_PER_MSEC);
}

/* Sends one reverse window, and parses what comes back. */
static int mddi_ask(struct mddi_link *link, u8 flags, unsigned int extra_bytes,
		    struct mddi_answer *answer)
{
	struct mddi_window *window = &link->slots[0].window;
	struct mddi_message msg = { .media_frame = true, .window = window };
	int ret;

	mddi_window_prepare(link, window, flags, extra_bytes);
	ret = mddi_transfer(link, &msg);
	if (ret)
		return mddi_host_error(link, ret, "send");

	mddi_window_parse(link, window, answer);
	if (answer->has_status)
		link->wanted_bytes = answer->status.wanted_bytes;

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
		return mddi_error(link, -EPROTONOSUPPORT,
				  "the client speaks protocol versions %u to %u, and the host %u",
				  caps->min_version, caps->version, version);

	memcpy(&link->caps, caps, sizeof(*caps));

	return 0;
}

int mddi_read_caps(struct mddi_link *link)
{
	unsigned int caps_bytes = mddi_packet_bytes(link->codec, MDDI_PACKET_CAPS);
	unsigned int tries, room = caps_bytes;
	struct mddi_answer answer;
	bool alive = false;
	int ret;

	for (tries = 0; tries < MDDI_EXCHANGE_TRIES; tries++) {
		ret = mddi_ask(link, MDDI_WINDOW_WANT_CAPS, room, &answer);
		if (ret)
			return ret;

		if (answer.has_caps)
			return mddi_accept_caps(link, &answer.caps);

		/* A longer packet than ours did not fit, and the status says so. */
		if (answer.has_status) {
			alive = true;
			room = caps_bytes + answer.status.wanted_bytes;
		}
	}

	if (!alive)
		return mddi_error(link, -ETIMEDOUT, "the client does not answer");

	return mddi_error(link, -EPROTO, "the client's capabilities are impossible: %s",
			  answer.malformed ? "their packet has a wrong length" : "it sends none");
}

static int mddi_measure(struct mddi_link *link)
{
	struct mddi_round_trip result;
	unsigned int tries;
	int ret;

	for (tries = 0; tries < MDDI_EXCHANGE_TRIES; tries++) {
		struct mddi_message msg = { .media_frame = true, .round_trip = &result };

		ret = mddi_transfer(link, &msg);
		if (ret)
			return mddi_host_error(link, ret, "send");

		if (result.half_clocks[0] != MDDI_NO_ANSWER)
			return mddi_set_round_trip(link, DIV_ROUND_UP(result.half_clocks[0], 2));
	}

	return mddi_error(link, -ETIMEDOUT,
			  "the client does not answer a round-trip measurement at %u kbit/s",
			  link->params.rate_kbps);
}

/* Proves both directions at the present rate and timing. */
static int mddi_verify(struct mddi_link *link)
{
	struct mddi_answer answer;
	unsigned int tries;
	int ret;

	for (tries = 0; tries < MDDI_EXCHANGE_TRIES; tries++) {
		ret = mddi_ask(link, 0, 0, &answer);
		if (ret)
			return ret;

		if (answer.has_status && !answer.status.crc_errors)
			return 0;
	}

	return mddi_error(link, -EIO, "packets do not get through at %u kbit/s",
			  link->params.rate_kbps);
}

/* On failure, link->error says why, and the link may still be powered. */
int mddi_bring_up(struct mddi_link *link)
{
	int ret;

	link->params.forward_pairs = 1;
	link->params.reverse_pairs = 1;

	ret = mddi_set_rate(link, min(MDDI_START_KBPS, link->board.max_rate_kbps));
	if (ret)
		return ret;

	ret = mddi_set_round_trip(link, MDDI_START_RTD_CLOCKS);
	if (ret)
		return ret;

	ret = mddi_power_on(link);
	if (ret)
		return ret;

	ret = link->host->ops->wake(link->host);
	if (ret)
		return mddi_host_error(link, ret, "wake the link");

	ret = mddi_read_caps(link);
	if (ret)
		return ret;

	ret = mddi_set_rate(link, min(link->caps.max_rate_kbps, link->board.max_rate_kbps));
	if (ret)
		return ret;

	ret = mddi_measure(link);
	if (ret)
		return ret;

	return mddi_verify(link);
}
