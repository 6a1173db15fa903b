/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: holds any host to the rules of sub-frames (EP 1 629 654, IV.A)
 */

#include "judge.h"

/* A sub-frame of fewer bytes leaves no room for a round-trip measurement. */
#define USEFUL_BYTES 1024
#define MEDIA_FRAME_MASK 0xffffff

void mddi_judge_room(MddiJudge *judge, uint64_t bytes)
{
    MddiSubframe *sub = &judge->subframe;

    if (!sub->header.subframe_length) {
        return;
    }
    if (bytes > sub->left) {
        mddi_violate(judge->env, MDDI_V_SUBFRAME_FILL,
                     "%" PRIu64 " bytes came with %u left in the sub-frame",
                     bytes, sub->left);
    }
    sub->left -= mddi_min(bytes, sub->left);
}

static bool counts_follow(const MddiSubframe *sub, const MddiHeader *next)
{
    const MddiHeader *last = &sub->header;
    uint32_t frames = (next->media_frame_count - last->media_frame_count) &
                      MEDIA_FRAME_MASK;

    if (!next->subframe_count) {
        return !sub->begun || frames == 1;
    }
    return sub->begun && next->subframe_length && !frames &&
           next->subframe_count == last->subframe_count + 1;
}

static void judge_header(MddiJudge *judge, MddiRate rate,
                         const MddiHeader *header)
{
    MddiSubframe *sub = &judge->subframe;
    bool periodic = sub->header.subframe_length;
    MddiCounters *count = &judge->env->count;

    if (sub->left) {
        mddi_violate(judge->env, MDDI_V_SUBFRAME_FILL,
                     "a header came %u bytes early", sub->left);
    }
    if (!counts_follow(sub, header)) {
        mddi_violate(judge->env, MDDI_V_SUBFRAME_COUNT,
                     "sub-frame %u of media frame %u came after %u of %u",
                     header->subframe_count, header->media_frame_count,
                     sub->header.subframe_count, sub->header.media_frame_count);
    }
    if (periodic && !sub->first) {
        count->subframes++;
        count->subframes_no_window += !sub->had_window;
    }
    count->media_frames += !header->subframe_count;
    count->subframe_length = header->subframe_length;
    *sub = (MddiSubframe) {
        .begun = true,
        .header = *header,
        .rate = rate,
        .left = header->subframe_length,
        .first = header->subframe_length && !periodic,
    };
}

static uint64_t bytes_in(MddiRate rate, unsigned pairs, uint64_t ps)
{
    return mddi_div_up(mddi_ps_to_clocks(rate, ps) * pairs, 8);
}

static void judge_rate(MddiJudge *judge, const MddiMode *mode,
                       unsigned per_second)
{
    const MddiSubframe *sub = &judge->subframe;
    uint32_t length = sub->header.subframe_length;
    unsigned pairs = mode->pairs[MDDI_FORWARD];
    uint64_t most = bytes_in(mode->rate, pairs, MDDI_SECOND / per_second);

    if (most < USEFUL_BYTES) {
        return;
    }
    if (!length) {
        mddi_violate(judge->env, MDDI_V_SUBFRAME_RATE,
                     "pixels came asynchronously, and the client needs %u "
                     "sub-frames a second", per_second);
    } else if (length > most &&
               length > bytes_in(sub->rate, pairs, MDDI_SECOND / per_second)) {
        mddi_violate(judge->env, MDDI_V_SUBFRAME_RATE,
                     "pixels came in a sub-frame of %u bytes, and %u a second "
                     "allow %" PRIu64, length, per_second, most);
    }
}

void mddi_judge_subframe(MddiJudge *judge, const MddiMode *mode,
                         const MddiCapability *cap, const uint8_t *packet,
                         size_t size)
{
    MddiSubframe *sub = &judge->subframe;
    const MddiProtocol *protocol = mddi_judge_protocol(judge);
    uint8_t type = mddi_kind(protocol, packet);
    MddiHeader header;

    if (type == MDDI_HEADER && protocol->parse_header(packet, &header)) {
        judge_header(judge, mode->rate, &header);
    } else if (sub->first && type != MDDI_FILLER && !protocol->version) {
        mddi_violate(judge->env, MDDI_V_SUBFRAME_PAYLOAD,
                     "a packet of type %u came in the first sub-frame", type);
    }
    mddi_judge_room(judge, size);
    sub->had_window |= type == MDDI_ENCAPSULATION;
    if (type == MDDI_VIDEO && cap && cap->min_subframe_rate) {
        judge_rate(judge, mode, cap->min_subframe_rate);
    }
}
