/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: counters and states by name
 */

#include <stdio.h>
#include "values.h"

static const char *const prefixes[] = {
    [MDDI_FORWARD] = "forward-",
    [MDDI_REVERSE] = "reverse-",
};

static uint64_t count_of(const MddiBoard *board, MddiDirection direction,
                         uint16_t number)
{
    const MddiProtocol *protocol = mddi_link_protocol(&board->link);
    uint16_t type = mddi_type_named(protocol, number);

    return board->env.count.by_type[direction][mddi_type_counter(protocol,
                                                                 type)];
}

static void visit_types(const MddiBoard *board, MddiDirection direction,
                        MddiValueVisitor *visit, void *opaque)
{
    char name[16];

    for (unsigned type = 0; type <= UINT8_MAX; type++) {
        snprintf(name, sizeof(name), "%s%u", prefixes[direction], type);
        visit(opaque, name, count_of(board, direction, type));
    }
}

static void visit_plain(const MddiBoard *board, MddiValueVisitor *visit,
                        void *opaque)
{
    const MddiHostStatus host = board->host->status(board);
    const MddiClient *client = &board->link.client;
    const MddiCounters *n = &board->env.count;
    const struct {
        const char *name;
        uint64_t value;
    } values[] = {
        { "time-ns", board->env.now_ps / MDDI_NS },
        { "accounted-ns", host.accounted_ps / MDDI_NS },
        { "active-ns", host.active_ps / MDDI_NS },
        { "link-bits", n->link_bits },
        { "packets", n->packets },
        { "fillers", n->by_type[MDDI_FORWARD][MDDI_FILLER] },
        { "video-packets", count_of(board, MDDI_FORWARD, MDDI_VIDEO) },
        { "video-bytes", n->video_bytes },
        { "pixel-bytes", n->pixel_bytes },
        { "pixel-bits", n->pixel_bits },
        { "pixels", n->pixels },
        { "pixels-drawn", n->pixels_drawn },
        { "pixels-transparent", n->pixels_transparent },
        { "pixels-filled", n->pixels_filled },
        { "pixels-moved", n->pixels_moved },
        { "updates", n->updates },
        { "tears", n->tears },
        { "stale-frames", n->stale_frames },
        { "backlight-ons", n->backlight_ons },
        { "backlight-early", n->backlight_early },
        { "input-frames", n->input_frames },
        { "input-overflows", n->input_overflows },
        { "host-cpu-ns", n->host_cpu_ns },
        { "wakes", n->wakes },
        { "wakes-host", n->wakes_host },
        { "wakes-client", n->wakes_client },
        { "wakes-both", n->wakes_both },
        { "hibernations", n->hibernations },
        { "interrupts", n->interrupts },
        { "register-accesses", n->register_accesses },
        { "dma-bytes", n->dma_bytes },
        { "descriptors", n->descriptors },
        { "resets", n->resets },
        { "power-cycles", n->power_cycles },
        { "crc-errors", n->crc_errors },
        { "sync-losses", n->sync_losses },
        { "unknown-packets", n->unknown_packets },
        { "damaged-packets", n->damaged_packets },
        { "struck-damage-forward", board->link.cable.hits[MDDI_FORWARD] },
        { "struck-damage-reverse", board->link.cable.hits[MDDI_REVERSE] },
        { "reverse-bytes", n->reverse_bytes },
        { "window-bytes", n->window_bytes },
        { "delivered-packets", n->delivered_packets },
        { "delivered-bytes", n->delivered_bytes },
        { "intact-bytes", n->intact_bytes },
        { "subframes", n->subframes },
        { "subframes-no-window", n->subframes_no_window },
        { "media-frames", n->media_frames },
        { "handoffs", n->handoffs },
        { "handoffs-refused", n->handoffs_refused },
        { "type-fallbacks", n->type_fallbacks },
        { "calibrations", n->calibrations },
        { "client-resets", n->client_resets },
        { "coded-packets", n->coded_packets },
        { "host-codes", n->host_codes },
        { "window-ns", n->window_ps / MDDI_NS },
        { "violations", mddi_unexcused(&board->env) },
        { "state", host.state },
        { "rate-kbps", host.rate_kbps },
        { "lanes", board->phy.lanes },
        { "clock", host.clock_on },
        { "reset", host.in_reset },
        { "powered", client->state != MDDI_CLIENT_OFF },
        { "client-awake", client->state == MDDI_CLIENT_AWAKE },
        { "client-sync", mddi_client_in_sync(client) },
        { "client-errors", client->errors },
        { "pending-bytes", mddi_client_pending_bytes(client) },
        { "raw-windows", client->mischief.raw_windows },
        { "divisor", n->divisor },
        { "t1", n->t1 },
        { "t2", n->t2 },
        { "window", n->window },
        { "round-trip", n->round_trip },
        { "pixel-format", n->pixel_format },
        { "power-on-ns", n->power_on_ns },
        { "wake-ns", n->wake_ns },
        { "first-pixel-ns", n->first_pixel_ns },
        { "power-on-pixel-ns", n->power_on_pixel_ns },
        { "frame-changed-ns", n->frame_changed_ns },
        { "last-pixel-ns", n->last_pixel_ns },
        { "backlight-on-ns", n->backlight_on_ns },
        { "backlight", client->screen.backlight },
        { "sample-point", n->sample_point },
        { "subframe-length", n->subframe_length },
        { "host-forward-pairs", board->link.mode.pairs[MDDI_FORWARD] },
        { "host-reverse-pairs", board->link.mode.pairs[MDDI_REVERSE] },
        { "client-forward-pairs", client->pairs[MDDI_FORWARD] },
        { "client-reverse-pairs", client->pairs[MDDI_REVERSE] },
        { "client-calibrated", mddi_client_deskew(client)->pairs > 0 },
        { "shortest-bit-ps", mddi_link_shortest_bit_ps(&board->link) },
        { "serializer-skew-ps", board->link.serializer.skew_ps },
        { "serializer-latency", board->link.serializer.latency_clocks },
        { "host-code", mddi_client_host_code(client) },
        { "client-code", mddi_client_code(client) },
    };

    for (size_t i = 0; i < MDDI_COUNT(values); i++) {
        visit(opaque, values[i].name, values[i].value);
    }
    for (unsigned i = 0; i < MDDI_FAULTS; i++) {
        char name[32];

        snprintf(name, sizeof(name), "struck-%s", mddi_fault_name(i));
        visit(opaque, name, board->env.faults.struck[i]);
    }
    MDDI_EACH_FUNCTION(f, values) {
        f->values(client, visit, opaque);
    }
    if (board->host->visit) {
        board->host->visit(board, visit, opaque);
    }
    if (board->phy.type->visit) {
        board->phy.type->visit(&board->phy, visit, opaque);
    }
}

void mddi_values_visit(const MddiBoard *board, MddiValueVisitor *visit,
                       void *opaque)
{
    visit_plain(board, visit, opaque);
    visit(opaque, MDDI_UNPAINTED_NAME,
          mddi_screen_unpainted(&board->link.client.screen));
    visit_types(board, MDDI_FORWARD, visit, opaque);
    visit_types(board, MDDI_REVERSE, visit, opaque);
}

typedef struct Search {
    const char *name;
    uint64_t *value;
    bool found;
} Search;

static void match(void *opaque, const char *name, uint64_t value)
{
    Search *search = opaque;

    if (!strcmp(name, search->name)) {
        *search->value = value;
        search->found = true;
    }
}

bool mddi_value_find(const MddiBoard *board, const char *name, uint64_t *value)
{
    Search search = { name, value, false };
    int64_t type;

    for (size_t i = 0; i < MDDI_COUNT(prefixes); i++) {
        size_t length = strlen(prefixes[i]);

        if (!strncmp(name, prefixes[i], length) &&
            mddi_parse_number(name + length, 0,
                              mddi_last_type(mddi_link_protocol(&board->link)),
                              &type)) {
            *value = count_of(board, i, type);
            return true;
        }
    }
    visit_plain(board, match, &search);
    return search.found;
}
