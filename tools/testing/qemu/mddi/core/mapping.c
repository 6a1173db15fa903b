/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: packets on a PHY other than data-strobe
 */

#include "phy.h"

static void set_mode(MddiLink *link, MddiRate rate, unsigned lanes)
{
    MddiMode mode = link->mode;

    mode.rate = rate;
    mode.lanes = lanes;
    mddi_link_set_mode(link, &mode);
}

void mddi_mapping_begin_wake(MddiPhy *phy)
{
    phy->lanes = mddi_min(__builtin_ctz(~phy->port.pairs_on),
                          phy->type->max_lanes);
    phy->counted_ps = phy->env->now_ps;
    set_mode(phy->link, phy->port.rate, phy->lanes);
    mddi_link_begin_mapped_wake(phy->link);
    phy->type->wake(phy);
}

void mddi_mapping_begin_sleep(MddiPhy *phy)
{
    mddi_link_begin_mapped_sleep(phy->link);
    phy->type->sleep(phy);
    phy->open = false;
}

void mddi_mapping_rest(MddiPhy *phy)
{
    if (phy->open && phy->type->rest) {
        phy->type->rest(phy);
    }
    phy->open = false;
}

void mddi_mapping_release(MddiPhy *phy)
{
    phy->busy_until_ps = 0;
    phy->held = false;
    phy->sending = false;
    phy->open = false;
    if (phy->type->release) {
        phy->type->release(phy);
    }
}

uint64_t mddi_mapping_begin_packet(MddiPhy *phy, uint8_t *packet, size_t size)
{
    uint64_t now_ps = phy->env->now_ps;
    MddiTransfer *t = &phy->packet;
    MddiRate all = phy->port.rate;

    if (mddi_packet_type(packet) == MDDI_ENCAPSULATION) {
        size = MDDI_ENCAPSULATION_HEAD;
    }
    all.per *= phy->lanes;
    *t = (MddiTransfer) {
        .bytes = packet,
        .size = size,
        .type = mddi_packet_type(packet),
        .lead_ps = now_ps,
        .start_ps = now_ps,
        .end_ps = now_ps + mddi_clocks_to_ps(all, 8 * size),
        .rate = phy->port.rate,
        .lanes = phy->lanes,
    };
    phy->sending = true;
    phy->type->begin_packet(phy, t);
    phy->open = true;
    return t->end_ps - now_ps;
}

void mddi_mapping_end_packet(MddiPhy *phy, const uint8_t *packet, size_t size)
{
    const MddiSettings *settings = &phy->env->settings;
    MddiTransfer *t = &phy->packet;
    MddiLink *link = phy->link;
    MddiNoise *noise = &link->cable.noise[MDDI_FORWARD];
    MddiRate all = { t->rate.ps, t->rate.per * t->lanes };
    bool too_fast = mddi_rate_above(t->rate, settings->max_rate_mbps);
    MddiPassage passage = {
        .start_ps = t->start_ps,
        .direction = MDDI_FORWARD,
        .pairs = t->lanes,
        .rate_kbps = mddi_rate_kbps(all),
    };

    set_mode(link, t->rate, t->lanes);
    link->client.pixel_rate = phy->no_bursts ? t->rate : phy->port.rate;
    mddi_judge_forward(&link->judge, &link->mode, packet, size);
    t->by_wire = mddi_waveform_mapped_packet(&link->waveform, t->rate,
                                             t->lead_ps, t->start_ps, t->end_ps,
                                             t->type) ||
                 mddi_link_is_wire(link);

    t->bytes = memcpy(link->damaged, packet, t->size);
    mddi_noise_set(noise, mddi_cable_signal_ber(settings, t->rate, too_fast));
    passage.damaged = mddi_aim_apply(&link->cable, MDDI_FORWARD, t->type,
                                     t->bytes, t->size);
    passage.damaged |= mddi_noise_apply(noise, t->bytes, 8 * t->size);

    link->client.reply.driven = false;
    phy->sending = false;
    passage.damaged |= !phy->type->carry(phy, t);
    mddi_record(&link->recorder, &passage, packet, size);
}

void mddi_mapping_begin_window(MddiPhy *phy, const uint8_t *packet)
{
    mddi_mapping_end_packet(phy, packet, mddi_packet_size(packet));
    phy->answer = (MddiTransfer) { };
    phy->type->turn(phy);
    phy->open = false;
}

MddiTransfer *mddi_phy_answer(MddiPhy *phy, MddiRate rate, uint64_t start_ps)
{
    MddiLink *link = phy->link;
    const MddiReply *reply = &link->client.reply;

    if (!reply->driven) {
        return NULL;
    }
    mddi_link_damage_reply(link, mddi_cable_ber(&phy->env->settings, rate),
                           reply->size);
    phy->answer = (MddiTransfer) {
        .bytes = link->damaged,
        .size = reply->size,
        .lead_ps = start_ps,
        .start_ps = start_ps,
        .end_ps = start_ps + mddi_clocks_to_ps(rate, 8 * reply->size),
        .rate = rate,
        .lanes = 1,
        .by_wire = phy->packet.by_wire,
    };
    return &phy->answer;
}

size_t mddi_mapping_end_window(MddiPhy *phy, const uint8_t *packet,
                               uint8_t *window)
{
    MddiCounters *count = &phy->env->count;
    const MddiTransfer *t = &phy->answer;
    MddiEncapsulation encap;
    size_t size;

    mddi_parse_encapsulation(packet, &encap);
    count->window_bytes += encap.window;
    count->window_ps += phy->env->now_ps - phy->packet.lead_ps;
    count->window = encap.window;
    if (!t->bytes) {
        return 0;
    }
    size = mddi_min(t->size, encap.window);
    memcpy(window, t->bytes, size);
    mddi_link_record_reply(phy->link, t->rate, t->start_ps, window, size);
    return size;
}

void mddi_mapping_count_bits(MddiPhy *phy, uint64_t ps)
{
    MddiRate rate = phy->port.rate;
    uint64_t per = rate.per * phy->lanes, span_ps;

    if (phy->port.state == MDDI_HIBERNATING || ps <= phy->counted_ps) {
        return;
    }
    span_ps = ps - phy->counted_ps;
    phy->counted_ps = ps;
    phy->bit_remainder += span_ps % rate.ps * per;
    phy->env->count.link_bits += span_ps / rate.ps * per +
                                 phy->bit_remainder / rate.ps;
    phy->bit_remainder %= rate.ps;
}
