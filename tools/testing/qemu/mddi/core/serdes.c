/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the embedded-clock PHY (Documentation/mddi/serdes.rst)
 */

#include "phy.h"
#include "serdes-line.h"

#define REG_LINE 0x40
#define CTRL_WATCH_PLL 2
#define STATUS_REQUEST 2
#define STATUS_SENDING 4

/* Enough of a hibernation for the waveform to show the request. */
#define SHOWN_IDLE_PS (10 * MDDI_US)

enum { LINE_DATA, LINE_HOLD, LINE_TRAIN, LINE_MASK };

typedef struct Serdes {
    MddiSerdesLine line;
    MddiSerdesRx rx;
    uint32_t choice; /* LINE */
    bool asleep;
    uint64_t wake_ps;
    /* Software last saw a locked PLL and "trained". */
    bool seen_ready;
    /* The PLL has lost its lock with nothing to hold the line. */
    bool wandered;
    /* This change of LINE is in a window of the waveform. */
    bool shown;

    /* As of the last update. */
    bool locked, request, client_listens;
    uint64_t retunes, client_losses;

    uint64_t lost_packets, pll_holds, unasked;
    uint64_t began_ps[MDDI_SERDES_WORDS + 1]; /* by signal */
} Serdes;

static void choose(MddiPhy *phy, uint32_t choice)
{
    Serdes *s = phy->state;

    s->choice = choice;
    s->seen_ready = false;
    phy->stopped = choice != LINE_DATA;
}

static void reset(MddiPhy *phy)
{
    Serdes *s = phy->state;

    s->line.waveform = &phy->link->waveform;
    s->rx.env = phy->env;
    s->asleep = true;
    s->client_listens = false;
    choose(phy, LINE_DATA);
    mddi_serdes_rx_reset(&s->rx, MDDI_NEVER);
}

static bool read_register(MddiPhy *phy, uint32_t offset, uint32_t *value)
{
    Serdes *s = phy->state;

    if (offset == REG_LINE) {
        *value = s->choice;
    }
    return offset == REG_LINE;
}

static void choose_data(MddiPhy *phy)
{
    Serdes *s = phy->state;

    if (s->seen_ready && s->rx.request) {
        /* It rose after software had looked, so it counts as rising now. */
        s->request = false;
    } else if (s->rx.request || !phy->port.locked) {
        mddi_violate(phy->env, MDDI_V_SERDES_UNTRAINED,
                     "LINE became DATA while %s", s->rx.request ?
                     "the client asked for training" : "the PLL had no lock");
    }
    choose(phy, LINE_DATA);
}

static bool write_register(MddiPhy *phy, uint32_t offset, uint32_t value)
{
    if (offset != REG_LINE) {
        return false;
    }
    value = mddi_named_bits(phy->env, "LINE", value, LINE_MASK);
    if (value > LINE_TRAIN || phy->port.state != MDDI_ACTIVE) {
        mddi_violate(phy->env, MDDI_V_SERDES_LINE,
                     "%u was written to LINE in link state %u", value,
                     phy->port.state);
    } else if (value == LINE_DATA) {
        choose_data(phy);
    } else {
        choose(phy, value);
    }
    return true;
}

static uint32_t status(const MddiPhy *phy)
{
    Serdes *s = phy->state;

    s->seen_ready = phy->port.locked && !s->rx.request;
    return (s->rx.request ? STATUS_REQUEST : 0) |
           (phy->sending && phy->stopped ? STATUS_SENDING : 0);
}

static void visit_values(const MddiPhy *phy, MddiValueVisitor *visit,
                         void *opaque)
{
    const Serdes *s = phy->state;
    const MddiSerdesRx *rx = &s->rx;
    MddiRate rate = { rx->last_lock.ps * MDDI_WORD_BITS,
                      rx->last_lock.per * 8 };

    visit(opaque, "serdes-notices", rx->notices);
    visit(opaque, "serdes-errors", rx->errors);
    visit(opaque, "serdes-trainings", rx->trainings);
    visit(opaque, "serdes-unasked", s->unasked);
    visit(opaque, "serdes-pll-holds", s->pll_holds);
    visit(opaque, "serdes-lost-packets", s->lost_packets);
    visit(opaque, "serdes-client-kbps", rate.per ? mddi_rate_kbps(rate) : 0);
    visit(opaque, "serdes-hold-ns",
          s->began_ps[MDDI_SERDES_CONSTANT] / MDDI_NS);
    visit(opaque, "serdes-request-ns", rx->asked_ps / MDDI_NS);
    visit(opaque, "serdes-train-ns",
          s->began_ps[MDDI_SERDES_TRAINING] / MDDI_NS);
    visit(opaque, "serdes-trained-ns", rx->locked_ps / MDDI_NS);
    visit(opaque, "serdes-data-ns", s->began_ps[MDDI_SERDES_WORDS] / MDDI_NS);
}

/* Packets and wake-ups are drawn when they end, and the rest as it goes. */
static void draw(MddiPhy *phy)
{
    Serdes *s = phy->state;
    uint64_t now_ps = phy->env->now_ps;

    if (phy->sending || phy->held) {
        return;
    }
    if (s->shown) {
        mddi_waveform_extend(s->line.waveform, s->line.drawn_ps,
                             now_ps + MDDI_US);
        s->shown = s->line.signal != MDDI_SERDES_WORDS && !s->asleep;
    }
    mddi_serdes_line_draw(&s->line, now_ps);
    mddi_serdes_line_request(&s->line, now_ps, s->rx.request);
}

static void follow_client(MddiPhy *phy)
{
    const MddiClient *client = &phy->link->client;
    MddiEnv *env = phy->env;
    Serdes *s = phy->state;
    uint64_t losses = env->count.power_cycles + env->count.client_resets;
    bool listens = client->state != MDDI_CLIENT_OFF && !env->settings.mute &&
                   !(env->settings.dead_pairs & 1);

    if (listens != s->client_listens || losses != s->client_losses) {
        s->client_listens = listens;
        s->client_losses = losses;
        mddi_serdes_rx_reset(&s->rx, listens ? client->listens_ps : MDDI_NEVER);
    }
}

static void inject_faults(MddiPhy *phy)
{
    MddiFaults *faults = &phy->env->faults;
    Serdes *s = phy->state;

    if (phy->port.state != MDDI_ACTIVE || phy->stopped || !phy->port.locked ||
        !s->rx.trained) {
        return;
    }
    if (mddi_fault_strikes(faults, MDDI_FAULT_CDR_UNLOCK)) {
        mddi_serdes_rx_fail(&s->rx);
    } else if (mddi_fault_strikes(faults, MDDI_FAULT_PLL_UNLOCK)) {
        mddi_phy_lose_lock(phy);
        s->wandered = !(phy->ctrl & CTRL_WATCH_PLL);
    }
}

static void watch_pll(MddiPhy *phy)
{
    Serdes *s = phy->state;

    if (s->locked && !phy->port.locked && phy->ctrl & CTRL_WATCH_PLL &&
        phy->port.state == MDDI_ACTIVE) {
        s->pll_holds += s->choice != LINE_HOLD;
        choose(phy, LINE_HOLD);
        phy->port.interrupt |= phy->retunes == s->retunes;
    }
    s->locked = phy->port.locked;
    s->seen_ready &= s->locked;
    s->retunes = phy->retunes;
}

static MddiSerdesSignal wanted_signal(const MddiPhy *phy)
{
    const Serdes *s = phy->state;
    uint32_t choice = phy->held ? LINE_TRAIN : s->choice;

    if (s->asleep || !phy->port.drivers_on || choice == LINE_HOLD) {
        return MDDI_SERDES_CONSTANT;
    }
    if (!phy->port.locked) {
        return phy->ctrl & CTRL_WATCH_PLL ? MDDI_SERDES_CONSTANT
                                          : s->line.signal;
    }
    return choice == LINE_TRAIN ? MDDI_SERDES_TRAINING : MDDI_SERDES_WORDS;
}

static void drive(MddiPhy *phy)
{
    MddiSerdesSignal signal = wanted_signal(phy);
    uint64_t now_ps = phy->env->now_ps;
    Serdes *s = phy->state;
    MddiSerdesLine *line = &s->line;

    if (phy->sending) {
        return;
    }
    if (s->wandered) {
        s->wandered = false;
        mddi_serdes_rx_fail(&s->rx);
    }
    line->driven = !s->asleep && phy->port.drivers_on;
    if (signal == line->signal &&
        !memcmp(&line->rate, &phy->line_rate, sizeof(line->rate))) {
        return;
    }
    if (signal != line->signal) {
        s->began_ps[signal] = now_ps;
        s->unasked += signal == MDDI_SERDES_TRAINING && !phy->held &&
                      !s->rx.request;
        if (line->signal == MDDI_SERDES_WORDS && !s->asleep) {
            s->shown = mddi_waveform_training(line->waveform, now_ps);
        }
    }
    line->signal = signal;
    line->rate = phy->line_rate;
    line->origin_ps = now_ps;
    line->positive = false;
    mddi_serdes_rx_hear(&s->rx, signal, line->rate);
}

static void end_wake(MddiPhy *phy)
{
    Serdes *s = phy->state;
    uint64_t asked_ps = mddi_max(s->rx.asked_ps, s->wake_ps);

    mddi_waveform_wake(s->line.waveform, phy->port.rate, s->wake_ps,
                       phy->env->now_ps, false);
    /* A client that was slow to notice the sleep asks during the wake-up. */
    mddi_serdes_line_draw(&s->line, asked_ps);
    mddi_serdes_line_request(&s->line, asked_ps, true);
    phy->held = false;
    choose(phy, LINE_DATA);
}

static void update(MddiPhy *phy)
{
    MddiClient *client = &phy->link->client;
    Serdes *s = phy->state;

    draw(phy);
    follow_client(phy);
    inject_faults(phy);
    watch_pll(phy);
    drive(phy);
    if (mddi_serdes_rx_update(&s->rx)) {
        mddi_client_wake(client);
        mddi_receiver_frame(&client->rx);
        if (phy->held) {
            end_wake(phy);
        }
    }
    if (s->rx.request && !s->request && s->choice == LINE_DATA &&
        phy->port.state == MDDI_ACTIVE) {
        choose(phy, LINE_HOLD);
        phy->port.interrupt = true;
    }
    s->request = s->rx.request;
    draw(phy);
    drive(phy);
    phy->alarm_ps = mddi_serdes_rx_next_event(&s->rx);
}

static void wake(MddiPhy *phy)
{
    Serdes *s = phy->state;

    draw(phy);
    s->wake_ps = phy->env->now_ps;
    s->asleep = false;
    phy->held = true;
}

static void release(MddiPhy *phy)
{
    Serdes *s = phy->state;

    draw(phy);
    s->asleep = true;
    drive(phy);
    mddi_client_sleep(&phy->link->client);
}

/* The line is idle for long enough to be the notice. */
static void go_to_sleep(MddiPhy *phy)
{
    uint64_t now_ps = phy->env->now_ps;

    release(phy);
    phy->busy_until_ps = now_ps + mddi_clocks_to_ps(phy->line_rate,
                                                    2 * MDDI_NOTICE_BITS);
    mddi_waveform_sleep(&phy->link->waveform, phy->port.rate, now_ps,
                        phy->busy_until_ps + SHOWN_IDLE_PS);
}

static void begin_packet(MddiPhy *phy, MddiTransfer *t)
{
    Serdes *s = phy->state;

    mddi_serdes_line_draw(&s->line, t->lead_ps);
    t->start_ps = mddi_serdes_line_next_start(&s->line, t->lead_ps);
    t->end_ps = t->start_ps + mddi_clocks_to_ps(s->line.rate,
                                                t->size * MDDI_WORD_BITS);
}

static bool carry(MddiPhy *phy, MddiTransfer *t)
{
    MddiClient *client = &phy->link->client;
    uint64_t errors = phy->env->count.crc_errors;
    Serdes *s = phy->state;
    bool positive = mddi_serdes_line_packet(&s->line, t->start_ps,
                                            t->by_wire ? t->bytes : NULL,
                                            t->size);
    size_t size = t->size;

    if (s->rx.request) {
        mddi_serdes_line_request(&s->line, s->rx.asked_ps, true);
    }
    if (!s->rx.trained) {
        s->lost_packets++;
        return false;
    }
    if (t->by_wire) {
        size = mddi_serdes_rx_decode(&s->rx, t->bytes, size, positive);
    }
    mddi_client_receive(client, t->bytes, size);
    mddi_client_rest(client);
    if (phy->env->count.crc_errors != errors) {
        mddi_serdes_rx_fail(&s->rx);
    }
    return size == t->size;
}

const MddiPhyType mddi_serdes = {
    .id = 0x4d445344,
    .state_size = sizeof(Serdes),
    .max_lanes = 1,
    .ctrl_bits = CTRL_WATCH_PLL,
    .min_mhz = 700,
    .max_mhz = 2500,
    .min_line_kbps = 100000,
    .max_line_kbps = 2500000,
    .packet_bits = 8,
    .line_bits = MDDI_WORD_BITS,
    .signals = mddi_serdes_signals,
    .reset = reset,
    .read = read_register,
    .write = write_register,
    .status = status,
    .visit = visit_values,
    .update = update,
    .wake = wake,
    .sleep = go_to_sleep,
    .release = release,
    .begin_packet = begin_packet,
    .carry = carry,
};
