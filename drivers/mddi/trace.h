/* SPDX-License-Identifier: GPL-2.0-only */

#undef TRACE_SYSTEM
#define TRACE_SYSTEM mddi

#if !defined(_MDDI_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _MDDI_TRACE_H

#include <linux/tracepoint.h>

#include "core.h"

TRACE_EVENT(mddi_state,
	    TP_PROTO(const struct mddi_link *link, enum mddi_state state),
	    TP_ARGS(link, state),
	    TP_STRUCT__entry(__field(int, link)
			     __string(from, mddi_state_name(link->state))
			     __string(to, mddi_state_name(state))),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __assign_str(from);
			   __assign_str(to);),
	    TP_printk("mddi%d %s -> %s", __entry->link, __get_str(from), __get_str(to)));

TRACE_EVENT(mddi_recover,
	    TP_PROTO(const struct mddi_link *link, enum mddi_step step),
	    TP_ARGS(link, step),
	    TP_STRUCT__entry(__field(int, link)
			     __string(step, mddi_step_name(step))
			     __field(u32, noise)
			     __field(u32, silences)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __assign_str(step);
			   __entry->noise = link->recovery.noise;
			   __entry->silences = link->recovery.silences;),
	    TP_printk("mddi%d %s noise=%u silences=%u", __entry->link, __get_str(step),
		      __entry->noise, __entry->silences));

TRACE_EVENT(mddi_timing,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_params *params),
	    TP_ARGS(link, params),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u32, rate_kbps)
			     __field(u8, forward)
			     __field(u8, reverse)
			     __field(u16, rtd)
			     __field(u8, divisor)
			     __field(u16, sample)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->rate_kbps = params->rate_kbps;
			   __entry->forward = params->type.forward_pairs;
			   __entry->reverse = params->type.reverse_pairs;
			   __entry->rtd = params->rtd_clocks;
			   __entry->divisor = params->reverse.divisor;
			   __entry->sample = params->reverse.sample[0];),
	    TP_printk("mddi%d pair_rate_kbps=%u pairs=%u/%u rtd=%u divisor=%u sample=%u",
		      __entry->link, __entry->rate_kbps, __entry->forward, __entry->reverse,
		      __entry->rtd, __entry->divisor, __entry->sample));

TRACE_EVENT(mddi_framing,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_framing *framing),
	    TP_ARGS(link, framing),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u32, bytes)
			     __field(u16, longer)
			     __field(u16, out_of)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->bytes = framing->subframe_bytes;
			   __entry->longer = framing->longer;
			   __entry->out_of = framing->out_of;),
	    TP_printk("mddi%d subframe_bytes=%u fraction=%u/%u", __entry->link, __entry->bytes,
		      __entry->longer, __entry->out_of));

/* The packets of a message; mddi_video and mddi_window follow with their fields. */
TRACE_EVENT(mddi_send,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_message *msg),
	    TP_ARGS(link, msg),
	    TP_STRUCT__entry(__field(int, link)
			     __field(bool, media_frame)
			     __field(bool, packet)
			     __field(bool, calibrate)
			     __field(bool, video)
			     __field(bool, round_trip)
			     __field(bool, window)
			     __field(bool, ends_subframe)
			     __field(bool, ends_media_frame)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->media_frame = msg->media_frame;
			   __entry->packet = msg->packet;
			   __entry->calibrate = msg->calibrate;
			   __entry->video = msg->video;
			   __entry->round_trip = msg->round_trip;
			   __entry->window = msg->window;
			   __entry->ends_subframe = msg->ends_subframe;
			   __entry->ends_media_frame = msg->ends_media_frame;),
	    TP_printk("mddi%d%s%s%s%s%s%s%s%s", __entry->link,
		      __entry->media_frame ? " header" : "", __entry->packet ? " handoff" : "",
		      __entry->calibrate ? " calibration" : "", __entry->video ? " video" : "",
		      __entry->round_trip ? " round-trip" : "", __entry->window ? " window" : "",
		      __entry->ends_subframe ? " ends-subframe" : "",
		      __entry->ends_media_frame ? " ends-media-frame" : ""));

TRACE_EVENT(mddi_video,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_video *video,
		     const struct mddi_rect *rect),
	    TP_ARGS(link, video, rect),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u16, x)
			     __field(u16, y)
			     __field(u16, width)
			     __field(u16, height)
			     __field(u16, format)
			     __field(u8, attributes)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->x = rect->x;
			   __entry->y = rect->y;
			   __entry->width = rect->width;
			   __entry->height = rect->height;
			   __entry->format = video->format;
			   __entry->attributes = video->attributes;),
	    TP_printk("mddi%d %ux%u+%u+%u format=%#06x attributes=%#x", __entry->link,
		      __entry->width, __entry->height, __entry->x, __entry->y, __entry->format,
		      __entry->attributes));

TRACE_EVENT(mddi_window,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_window *window),
	    TP_ARGS(link, window),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u8, flags)
			     __field(u8, divisor)
			     __field(u8, t1)
			     __field(u8, t2)
			     __field(u16, forward_bytes)
			     __field(u16, reverse_bytes)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->flags = window->flags;
			   __entry->divisor = window->timing.divisor;
			   __entry->t1 = window->timing.turnaround1;
			   __entry->t2 = window->timing.turnaround2;
			   __entry->forward_bytes = window->forward_bytes;
			   __entry->reverse_bytes = window->size;),
	    TP_printk("mddi%d flags=%#x divisor=%u t1=%u t2=%u forward_bytes=%u reverse_bytes=%u",
		      __entry->link, __entry->flags, __entry->divisor, __entry->t1, __entry->t2,
		      __entry->forward_bytes, __entry->reverse_bytes));

TRACE_EVENT(mddi_handoff,
	    TP_PROTO(const struct mddi_link *link, const char *what,
		     const struct mddi_handoff *handoff),
	    TP_ARGS(link, what, handoff),
	    TP_STRUCT__entry(__field(int, link)
			     __string(what, what)
			     __field(bool, reverse)
			     __field(u8, pairs)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __assign_str(what);
			   __entry->reverse = handoff->reverse;
			   __entry->pairs = handoff->pairs;),
	    TP_printk("mddi%d %s %s pairs=%u", __entry->link, __get_str(what),
		      __entry->reverse ? "reverse" : "forward", __entry->pairs));

TRACE_EVENT(mddi_round_trip,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_measurement *last),
	    TP_ARGS(link, last),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u32, rate_kbps)
			     __field(u8, pairs)
			     __array(u16, half_clocks, MDDI_MAX_PAIRS)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->rate_kbps = last->rate_kbps;
			   __entry->pairs = last->pairs;
			   memcpy(__entry->half_clocks, last->result.half_clocks,
				  sizeof(__entry->half_clocks));),
	    TP_printk("mddi%d pair_rate_kbps=%u half_clocks=%s", __entry->link, __entry->rate_kbps,
		      __print_array(__entry->half_clocks, __entry->pairs, sizeof(u16))));

/* Every reverse packet; mddi_status, mddi_caps or mddi_handoff may follow. */
TRACE_EVENT(mddi_receive,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_packet *pkt, int result),
	    TP_ARGS(link, pkt, result),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u16, type)
			     __field(u16, len)
			     __field(u16, code)
			     __field(int, result)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->type = pkt->type;
			   __entry->len = pkt->len;
			   __entry->code = pkt->code;
			   __entry->result = result;),
	    TP_printk("mddi%d type=%u fields=%u code=%#x %s", __entry->link, __entry->type,
		      __entry->len, __entry->code,
		      __print_symbolic(__entry->result, { 0, "ok" }, { -EBADMSG, "bad-crc" },
				       { -EPROTO, "malformed" })));

TRACE_EVENT(mddi_status,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_status *status),
	    TP_ARGS(link, status),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u32, wanted_bytes)
			     __field(u8, crc_errors)
			     __field(bool, caps_changed)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->wanted_bytes = status->wanted_bytes;
			   __entry->crc_errors = status->crc_errors;
			   __entry->caps_changed = status->caps_changed;),
	    TP_printk("mddi%d wanted_bytes=%u crc_errors=%u caps_changed=%d", __entry->link,
		      __entry->wanted_bytes, __entry->crc_errors, __entry->caps_changed));

TRACE_EVENT(mddi_caps,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_caps *caps),
	    TP_ARGS(link, caps),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u16, width)
			     __field(u16, height)
			     __field(u16, min_version)
			     __field(u16, version)
			     __field(u32, max_rate_kbps)
			     __field(u8, forward_pairs)
			     __field(u8, reverse_pairs)
			     __field(u16, rgb_bits)
			     __field(u32, features)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->width = caps->width;
			   __entry->height = caps->height;
			   __entry->min_version = caps->min_version;
			   __entry->version = caps->version;
			   __entry->max_rate_kbps = caps->max_rate_kbps;
			   __entry->forward_pairs = caps->forward_pairs;
			   __entry->reverse_pairs = caps->reverse_pairs;
			   __entry->rgb_bits = caps->rgb_bits;
			   __entry->features = caps->features;),
	    TP_printk("mddi%d %ux%u versions=%u-%u pair_rate_kbps=%u pairs=%#x/%#x rgb=%x features=%#x",
		      __entry->link, __entry->width, __entry->height, __entry->min_version,
		      __entry->version, __entry->max_rate_kbps, __entry->forward_pairs,
		      __entry->reverse_pairs, __entry->rgb_bits, __entry->features));

TRACE_EVENT(mddi_complete,
	    TP_PROTO(const struct mddi_link *link, const struct mddi_request *req, int status),
	    TP_ARGS(link, req, status),
	    TP_STRUCT__entry(__field(int, link)
			     __field(u32, bytes)
			     __field(u32, limit)
			     __field(int, status)),
	    TP_fast_assign(__entry->link = link->dev.id;
			   __entry->bytes = mddi_video_bytes(&req->video);
			   __entry->limit = link->request_limit;
			   __entry->status = status;),
	    TP_printk("mddi%d bytes=%u status=%d request_limit=%u", __entry->link, __entry->bytes,
		      __entry->status, __entry->limit));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
