// SPDX-License-Identifier: GPL-2.0-only
/*
 * Fillers, sub-frames and media frames (EP 1 629 654, section IV.A). A link is
 * periodic if the client, the user or a stream names a sub-frame rate, and
 * asynchronous otherwise and while it is being negotiated.
 */

#include "core.h"
#include "trace.h"

/*
 * An error in a length field derails the client, so an idle link should send few.
 * A longer filler than this would delay the next packet noticeably.
 */
#define MDDI_FILLER_US		4

/* What a sub-frame needs beside its windows: a header and some pixels */
#define MDDI_SUBFRAME_SPARE	128

/* The shortest sub-frame whose longest packet holds a colour map of 256 entries */
#define MDDI_MAP_SUBFRAME_BYTES	1700

/* Long fillers suit only the present rate. */
void mddi_framing_fill(struct mddi_link *link, bool long_fillers)
{
	unsigned int bits = mddi_forward_kbps(&link->params) * MDDI_FILLER_US / USEC_PER_MSEC;

	if (!mddi_link_has(link, MDDI_PHY_FILLERS))
		return;

	link->framing.filler_bytes = long_fillers ? bits / BITS_PER_BYTE : 0;
	link->host->ops->set_framing(link->host, &link->framing);
}

/* A host sends no header right behind another, which may still have had the old length. */
static int mddi_framing_send_filler(struct mddi_link *link)
{
	struct mddi_built_packet filler;
	struct mddi_message msg = { .packets = &filler, .num_packets = 1 };

	link->codec->encode_filler(&filler);

	return mddi_transfer(link, &msg);
}

static int mddi_framing_set(struct mddi_link *link, unsigned int rate)
{
	unsigned int status_bytes = mddi_packet_bytes(link->codec, MDDI_PACKET_STATUS);
	struct mddi_framing framing = { .filler_bytes = link->framing.filler_bytes };
	struct mddi_message header = { .media_frame = true };
	unsigned int poll_bytes;
	int ret;

	if (!rate && !mddi_link_is_periodic(link))
		return 0;

	if (rate) {
		mddi_subframe_length(&link->params, rate, &framing);

		/* On a slow link, working at all comes before the sub-frame rate. */
		poll_bytes = mddi_window_overhead(link) +
			     mddi_window_length(&link->params, status_bytes);
		framing.subframe_bytes = max(framing.subframe_bytes,
					     4 * poll_bytes + MDDI_SUBFRAME_SPARE);
		if (link->caps.color_map_size)
			framing.subframe_bytes = max(framing.subframe_bytes,
						     MDDI_MAP_SUBFRAME_BYTES);

		/* The first sync machine wants two headers before it acts. */
		framing.lead_in_bytes = mddi_packet_bytes(link->codec, MDDI_PACKET_HEADER);
	}

	/* What follows must not go out in a sub-frame of the old length. */
	link->host->ops->set_framing(link->host, &framing);
	ret = mddi_link_is_periodic(link) ? mddi_framing_send_filler(link) : 0;
	ret = ret ?: mddi_transfer(link, &header);
	if (ret)
		return ret;

	link->framing = framing;
	link->known_errors = 0;
	link->subframes_left = 0;
	trace_mddi_framing(link, &framing);

	return 0;
}

/* Frames the link as the client, the user and the streams want. No slot may be in use. */
int mddi_framing_start(struct mddi_link *link)
{
	mddi_share_start(link);

	return mddi_framing_set(link, link->share.subframe_rate);
}

/* Makes the link asynchronous. No slot may be in use. */
int mddi_framing_stop(struct mddi_link *link)
{
	return mddi_framing_set(link, 0);
}

/* The longest packet that fits beside a header, the largest window and a filler */
unsigned int mddi_framing_max_packet(const struct mddi_link *link)
{
	if (!mddi_link_is_periodic(link))
		return MDDI_MAX_PACKET_BYTES;

	return min(link->framing.subframe_bytes / 2 -
		   mddi_packet_bytes(link->codec, MDDI_PACKET_HEADER) -
		   mddi_packet_bytes(link->codec, MDDI_PACKET_FILLER), MDDI_MAX_PACKET_BYTES);
}

/* Counts one sub-frame. A media frame lasts about as long as the client's frame. */
bool mddi_framing_ends_media_frame(struct mddi_link *link)
{
	if (!link->subframes_left)
		link->subframes_left = DIV_ROUND_UP(link->share.subframe_rate,
						    link->caps.frame_rate) ?: 1;

	return !--link->subframes_left;
}
