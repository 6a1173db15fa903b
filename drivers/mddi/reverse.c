// SPDX-License-Identifier: GPL-2.0-only
/*
 * The reverse link: sizing windows, and parsing whatever they bring back.
 */

#include "core.h"
#include "trace.h"

/* A client that leaves this many granted windows empty gets no more for a while. */
#define MDDI_MAX_UNUSED_WINDOWS	4

/* Bytes of a reverse encapsulation packet beside its window */
unsigned int mddi_window_overhead(const struct mddi_link *link)
{
	return mddi_packet_bytes(link->codec, MDDI_PACKET_ENCAPSULATION) +
	       link->params.reverse.turnaround1 + link->params.reverse.turnaround2;
}

/* The reverse bytes in the longest window of a sub-frame; for 0, of an asynchronous link */
unsigned int mddi_window_room(const struct mddi_link *link, unsigned int subframe_bytes)
{
	unsigned int longest = MDDI_MAX_PACKET_BYTES;

	/* The other half is for the forward link. */
	if (subframe_bytes)
		longest = min(longest, subframe_bytes / 2);

	return mddi_window_capacity(&link->params,
				    longest - min(longest, mddi_window_overhead(link)));
}

static unsigned int mddi_window_size(const struct mddi_link *link, unsigned int extra_bytes)
{
	return min3(mddi_packet_bytes(link->codec, MDDI_PACKET_STATUS) + extra_bytes,
		    mddi_window_room(link, link->framing.subframe_bytes),
		    link->share.large ? MDDI_LARGE_WINDOW_BYTES : MDDI_WINDOW_BYTES);
}

/* Makes a window for the client's status and, as far as they fit, @extra_bytes. */
void mddi_window_prepare(struct mddi_link *link, struct mddi_window *window, u8 flags,
			 unsigned int extra_bytes)
{
	unsigned int size = mddi_window_size(link, extra_bytes);
	const struct mddi_params *params = &link->params;

	window->timing = params->reverse;
	window->flags = flags;
	window->forward_bytes = mddi_window_length(params, size);
	window->size = size;
	window->len = 0;
	window->lost = false;
}

/* The bytes that the next window should have for the client's own use */
unsigned int mddi_window_grant(struct mddi_link *link)
{
	if (!mddi_share_has_spare_window(link))
		return 0;

	return link->unused_windows < MDDI_MAX_UNUSED_WINDOWS ? link->wanted_bytes : 0;
}

static void mddi_window_take_parcel(struct mddi_link *link, const struct mddi_packet *pkt,
				    struct mddi_answer *answer)
{
	int ret = pkt->kind == MDDI_PACKET_PARCEL ? mddi_streams_receive(link, pkt) : -ENOENT;

	link->counters[MDDI_COUNT_REVERSE_UNKNOWN] += ret == -ENOENT;
	link->counters[MDDI_COUNT_REVERSE_CRC_ERRORS] += ret == -EBADMSG;
	link->counters[MDDI_COUNT_REVERSE_DROPPED] += ret == -EINVAL;

	/* Lies earn no more windows. Any other packet may be a stream's, with a damaged type. */
	answer->has_other |= ret != -EINVAL;
	if (ret)
		mddi_streams_lost(link);
}

static void mddi_window_take(struct mddi_link *link, const struct mddi_packet *pkt,
			     struct mddi_answer *answer)
{
	link->counters[MDDI_COUNT_REVERSE_PACKETS]++;

	switch (pkt->kind) {
	case MDDI_PACKET_FILLER:
		break;
	case MDDI_PACKET_STATUS:
		link->codec->decode_status(pkt, &answer->status);
		answer->has_status = true;
		trace_mddi_status(link, &answer->status);
		break;
	case MDDI_PACKET_CAPS:
		link->codec->decode_caps(pkt, &answer->caps);
		answer->has_caps = true;
		answer->has_other = true;
		trace_mddi_caps(link, &answer->caps);
		break;
	case MDDI_PACKET_HANDOFF_ACK:
		link->codec->decode_handoff(pkt, &answer->ack);
		answer->has_ack = true;
		answer->has_other = true;
		trace_mddi_handoff(link, "acknowledge", &answer->ack);
		break;
	default:
		mddi_window_take_parcel(link, pkt, answer);
		break;
	}
}

void mddi_window_parse(struct mddi_link *link, const struct mddi_window *window,
		       struct mddi_answer *answer)
{
	struct mddi_cursor cur = { .pos = window->buf, .left = window->len };
	struct mddi_packet pkt;
	int ret;

	memset(answer, 0, sizeof(*answer));
	if (window->lost)
		mddi_streams_lost(link);

	while ((ret = mddi_packet_next(link->codec, &cur, &pkt)) != -ENODATA) {
		trace_mddi_receive(link, &pkt, ret);

		/* Once may be the cable's doing. */
		if (pkt.code && pkt.code == link->last_code)
			answer->code = pkt.code;
		link->last_code = pkt.code;

		if (!ret) {
			mddi_window_take(link, &pkt, answer);
			continue;
		}

		mddi_streams_lost(link);
		if (pkt.code) {
			link->counters[MDDI_COUNT_CLIENT_ERROR_CODES]++;
		} else if (ret == -EBADMSG) {
			link->counters[MDDI_COUNT_REVERSE_CRC_ERRORS]++;
		} else {
			link->counters[MDDI_COUNT_REVERSE_MALFORMED]++;
			answer->malformed = true;
		}
	}

	if (!answer->has_status)
		link->counters[MDDI_COUNT_STATUS_LOST]++;

	/* A length that was damaged to 0 hides all that follows it. */
	if (!answer->has_status || memchr_inv(cur.pos, 0, cur.left))
		mddi_streams_lost(link);
}

/* Notes what the client asks for next, and whether it used the @granted bytes. */
void mddi_window_account(struct mddi_link *link, unsigned int granted,
			 const struct mddi_answer *answer)
{
	if (!answer->has_status) {
		link->wanted_bytes = max(link->wanted_bytes, granted);
		return;
	}

	link->wanted_bytes = answer->status.wanted_bytes;

	if (answer->has_other || !link->wanted_bytes) {
		link->unused_windows = 0;
	} else if (granted) {
		if (++link->unused_windows == MDDI_MAX_UNUSED_WINDOWS)
			dev_info_ratelimited(&link->dev,
					     "the client asks for %u reverse bytes but sends none in windows of %u\n",
					     link->wanted_bytes, mddi_window_size(link, granted));
		link->counters[MDDI_COUNT_WINDOWS_UNUSED]++;
	}
}
