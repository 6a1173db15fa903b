/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's headers and fillers
 */

#include "controller.h"

void mddi_framing_set_length(MddiController *c, uint32_t length)
{
    MddiFraming *f = &c->r.framing;

    f->length = length;
    f->m = c->r.fraction & 0xffff;
    f->n = c->r.fraction >> 16;
    f->remainder = 0;
}

void mddi_framing_wake(MddiFraming *f)
{
    f->periodic = false;
    f->lead_in = false;
    f->header_due = true;
}

static uint32_t next_length(MddiFraming *f)
{
    f->remainder += f->m;
    if (!f->length || !f->m || f->remainder < f->n) {
        return f->length;
    }
    f->remainder -= f->n;
    return f->length + 1;
}

void mddi_framing_build_header(MddiController *c, bool media_frame)
{
    MddiFraming *f = &c->r.framing;
    MddiHeader header = { .version = c->r.version };

    if (media_frame || f->media_frame_due || !f->periodic || !f->length) {
        f->count = 0;
    } else {
        f->count++;
    }
    f->media_frames += !f->count;
    f->lead_in = f->length && !f->periodic && c->r.lead_in;
    f->left = f->lead_in ? c->r.lead_in : next_length(f);
    f->periodic = f->length;
    f->header_due = false;
    f->media_frame_due = false;

    header.subframe_length = f->left;
    header.subframe_count = f->count;
    header.media_frame_count = f->media_frames - 1;
    c->size = mddi_build_header(c->packet, &header);
    mddi_packet_mark(c->packet, c->link->mode.code);
}

void mddi_framing_take(MddiFraming *f, uint64_t bytes)
{
    if (f->periodic) {
        f->left -= bytes;
        f->header_due = !f->left;
    }
}

bool mddi_framing_ever_fits(const MddiFraming *f, size_t size)
{
    uint32_t room = f->length - MDDI_HEADER_SIZE;

    return !f->length || mddi_fits(&mddi_v0, size, room) ||
           (f->m && mddi_fits(&mddi_v0, size, room + 1));
}

uint64_t mddi_framing_build_fillers(MddiController *c, uint32_t room)
{
    size_t size = MDDI_MIN_SIZE + c->r.filler;
    uint64_t count = UINT64_MAX;

    if (c->r.framing.periodic) {
        count = mddi_cut_fillers(&mddi_v0, &size, room);
    }
    memset(c->packet, 0, size);
    c->size = mddi_packet_seal(c->packet, MDDI_FILLER, size);
    mddi_packet_mark(c->packet, c->link->mode.code);
    return count;
}
