/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the MSM core's link states and sub-frames
 */

#include "board.h"
#include "msm.h"

#define FILLER_SIZE 8
#define RELEASE_CYCLES 32
#define CALIBRATION_SIZE 88
#define CALIBRATION_PATTERN 16 /* its offset */
#define CALIBRATION_PATTERN_SIZE 64

/* The board's slowest link clock is 960 kHz, and the others are multiples. */
static MddiRate clock_rate(uint8_t select)
{
    static const uint8_t multiples[] = { 32, 8, 2, 1, 128 };
    unsigned line = 0;

    while (line < MDDI_COUNT(multiples) - 1 && !(select >> line & 1)) {
        line++;
    }
    return (MddiRate) { 3125 * MDDI_NS, 3 * multiples[line] };
}

static void set_state(MddiMsm *m, MddiState state)
{
    mddi_timeline_set_state(&m->time, m->env, state);
}

static void begin(MddiMsm *m, MddiMsmActivity activity, uint64_t ps)
{
    m->activity = activity;
    mddi_timeline_begin(&m->time, m->env, ps);
}

static void begin_packet(MddiMsm *m, MddiMsmActivity activity)
{
    if (activity != MSM_DO_FILLERS) {
        m->r.left -= m->size;
    }
    if (activity != MSM_DO_FILLERS && activity != MSM_DO_HEADER) {
        m->r.idle_headers = 0;
    }
    begin(m, activity, mddi_link_bytes_ps(m->link, m->size));
}

static bool rate_changed(const MddiMsm *m)
{
    return memcmp(&m->rate, &m->link->mode.rate, sizeof(m->rate));
}

static void take_rate(MddiMsm *m)
{
    if (rate_changed(m)) {
        mddi_link_set_mode(m->link, &(MddiMode) { m->rate, { 1, 1 }, 0, 1 });
    }
}

void mddi_msm_reset(MddiMsm *m)
{
    static const uint8_t kept[] = {
        MSM_INTEN, MSM_PAD_CTL, MSM_PAD_IO_CTL, MSM_PAD_CAL,
    };
    MddiMsmCore fresh = { };

    if (m->activity != MSM_DO_NOTHING && m->activity != MSM_DO_WAKE &&
        m->activity != MSM_DO_SLEEP) {
        mddi_timeline_cut(&m->time, m->link, m->packet, m->size);
    }
    mddi_link_release(m->link);
    for (size_t i = 0; i < MDDI_COUNT(kept); i++) {
        fresh.reg[kept[i]] = m->r.reg[kept[i]];
    }
    m->r = fresh;
    m->activity = MSM_DO_NOTHING;
    set_state(m, MDDI_HIBERNATING);
}

static void try_wake(MddiMsm *m)
{
    MddiMsmCore *r = &m->r;
    bool asked = r->listens && mddi_link_requested(m->link);

    if (!m->clock_on || r->stuck ||
        !(r->pending.wake || asked || mddi_msm_list_has_work(m))) {
        return;
    }
    if (!mddi_msm_can_wake(m)) {
        /* What asked for it is dropped, so that it is blamed only once. */
        r->pending.wake = r->listens = r->list.running = false;
        return;
    }
    set_state(m, MDDI_WAKING);
    begin(m, MSM_DO_WAKE,
          mddi_link_begin_wake(m->link, MDDI_WAKE_SETTLE_PS,
                               r->reg[MSM_DRIVE_HI], r->reg[MSM_DRIVE_LO]));
}

static void begin_header(MddiMsm *m)
{
    MddiMsmCore *r = &m->r;
    uint32_t *reg = r->reg;

    if (!r->framed || ++reg[MSM_SF_CNT] >= reg[MSM_SPM]) {
        reg[MSM_SF_CNT] = 0;
        reg[MSM_MF_CNT]++;
    }
    r->framed = true;
    r->had_window = false;
    r->idle_headers += r->idle_headers <= UINT8_MAX;
    r->left = reg[MSM_BPS];
    m->size = mddi_v1_build_header(m->packet, &(MddiHeader) {
        .subframe_length = r->left,
        .version = reg[MSM_VERSION],
        .subframe_count = reg[MSM_SF_CNT],
        .media_frame_count = reg[MSM_MF_CNT] - 1,
    });
    begin_packet(m, MSM_DO_HEADER);
}

static void begin_fillers(MddiMsm *m)
{
    size_t size = FILLER_SIZE;

    m->time.fillers = mddi_cut_fillers(&mddi_v1, &size, m->r.left);
    m->size = mddi_v1_build_filler(m->packet, size);
    begin_packet(m, MSM_DO_FILLERS);
}

static size_t build_calibration(uint8_t *packet)
{
    memset(packet, 0, CALIBRATION_SIZE);
    memset(packet + CALIBRATION_PATTERN, 0xaa, CALIBRATION_PATTERN_SIZE);
    return mddi_seal(&mddi_v1, packet, MDDI_CALIBRATION, CALIBRATION_SIZE);
}

static bool wants_window(const MddiMsm *m)
{
    return (m->r.pending.window ||
            (m->r.periodic_windows && !m->r.had_window)) &&
           !mddi_fault_holds(&m->env->faults, MDDI_FAULT_HOLD_REVERSE);
}

static bool wants_sleep(const MddiMsm *m)
{
    const MddiMsmCore *r = &m->r;

    return !r->list.running &&
           (r->pending.power_down ||
            (r->idle_limit && r->idle_headers > r->idle_limit));
}

/* The packet whose turn it is. Those of commands overtake a list. */
static MddiMsmActivity next_packet(const MddiMsm *m)
{
    const MddiMsmPending *pending = &m->r.pending;

    return pending->round_trip ? MSM_DO_ROUND_TRIP :
           pending->calibration ? MSM_DO_CALIBRATION :
           wants_window(m) ? MSM_DO_WINDOW :
           mddi_msm_list_has_work(m) ? MSM_DO_ITEM :
           wants_sleep(m) ? MSM_DO_SHUTDOWN : MSM_DO_FILLERS;
}

/* Returns false if the packet must wait for the next sub-frame, or failed. */
static bool build_packet(MddiMsm *m, MddiMsmActivity activity)
{
    switch (activity) {
    case MSM_DO_WINDOW:
        return mddi_msm_window_begin(m);
    case MSM_DO_ITEM:
        return mddi_msm_list_begin_packet(m);
    case MSM_DO_ROUND_TRIP:
        m->size = mddi_v1_build_round_trip(m->packet);
        break;
    case MSM_DO_CALIBRATION:
        m->size = build_calibration(m->packet);
        break;
    case MSM_DO_SHUTDOWN:
        m->size = mddi_v1_build_shutdown(m->packet);
        break;
    default:
        return false;
    }
    return mddi_fits(&mddi_v1, m->size, m->r.left);
}

/* The wire is free, and the link is active. */
static void begin_next(MddiMsm *m)
{
    MddiMsmActivity next = next_packet(m);

    if (!m->r.left) {
        begin_header(m);
    } else if (build_packet(m, next)) {
        m->r.pending.round_trip &= next != MSM_DO_ROUND_TRIP;
        m->r.pending.calibration &= next != MSM_DO_CALIBRATION;
        if (next == MSM_DO_SHUTDOWN) {
            set_state(m, MDDI_SHUTTING_DOWN);
        }
        begin_packet(m, next);
    } else {
        m->awaited = next;
        begin_fillers(m);
    }
}

static void end_wake(MddiMsm *m)
{
    MddiMsmCore *r = &m->r;

    mddi_link_end_wake(m->link);
    r->pending.wake = false;
    r->left = 0;
    r->framed = false;
    r->idle_headers = 0;
    mddi_msm_ring_wake(m);
    set_state(m, MDDI_ACTIVE);
}

static void end_sleep(MddiMsm *m)
{
    mddi_link_end_sleep(m->link);
    m->r.pending.power_down = false;
    m->r.stuck = !m->clock_on ||
                 mddi_fault_strikes(&m->env->faults, MDDI_FAULT_BOTH_STATES);
    set_state(m, MDDI_HIBERNATING);
}

static void end_activity(MddiMsm *m)
{
    MddiMsmActivity ended = m->activity;

    m->activity = MSM_DO_NOTHING;
    switch (ended) {
    case MSM_DO_WAKE:
        end_wake(m);
        break;
    case MSM_DO_HEADER:
    case MSM_DO_CALIBRATION:
        mddi_link_send(m->link, m->time.start_ps, m->packet, m->size);
        break;
    case MSM_DO_FILLERS:
        mddi_link_send_fillers(m->link, m->time.start_ps, m->packet, 1);
        m->r.left -= m->size;
        break;
    case MSM_DO_ROUND_TRIP:
        mddi_msm_round_trip_end(m);
        break;
    case MSM_DO_WINDOW:
        mddi_msm_window_end(m);
        break;
    case MSM_DO_ITEM:
        mddi_msm_list_end_packet(m);
        break;
    case MSM_DO_SHUTDOWN:
        mddi_link_send(m->link, m->time.start_ps, m->packet, m->size);
        begin(m, MSM_DO_SLEEP,
              mddi_link_begin_sleep(m->link, RELEASE_CYCLES,
                                    MDDI_SLEEP_STROBE_CYCLES));
        break;
    case MSM_DO_SLEEP:
        end_sleep(m);
        break;
    case MSM_DO_NOTHING:
        break;
    }
}

static uint64_t msm_next_event(const MddiBoard *board)
{
    const MddiMsm *m = board->host_state;

    if (m->activity == MSM_DO_FILLERS) {
        return mddi_timeline_fillers_end(&m->time);
    }
    return m->activity == MSM_DO_NOTHING ? MDDI_NEVER : m->time.end_ps;
}

static uint64_t msm_fill(MddiBoard *board, uint64_t until_ps)
{
    MddiMsm *m = board->host_state;

    if (m->activity == MSM_DO_FILLERS) {
        m->r.left -= m->size * mddi_timeline_fill(&m->time, m->link, m->packet,
                                                  &until_ps);
    }
    return until_ps;
}

/* A bit whose rise was lost does not drive the line until it has fallen. */
static void update_irq(MddiMsm *m)
{
    uint32_t pending = mddi_msm_interrupts(m) & m->r.reg[MSM_INTEN];
    uint32_t risen = pending & ~m->irq_seen;
    MddiEnv *env = m->env;

    m->irq_seen = pending;
    m->irq_lost &= pending;
    if (risen && mddi_fault_strikes(&env->faults, MDDI_FAULT_LOSE_IRQ)) {
        m->irq_lost |= risen;
    }
}

static bool msm_irq(const MddiBoard *board)
{
    const MddiMsm *m = board->host_state;

    return m->irq_seen & ~m->irq_lost;
}

static void msm_update(MddiBoard *board)
{
    MddiMsm *m = board->host_state;

    m->rate = clock_rate(board->clock_select);
    m->link->drivers_on = m->r.reg[MSM_PAD_CTL];
    m->link->pairs_on = m->link->drivers_on;
    if (msm_next_event(board) <= m->env->now_ps) {
        end_activity(m);
    }

    if (m->time.state == MDDI_HIBERNATING) {
        take_rate(m);
        try_wake(m);
    } else if (m->activity == MSM_DO_NOTHING) {
        take_rate(m);
        begin_next(m);
    }
    if (m->activity == MSM_DO_FILLERS &&
        (next_packet(m) != m->awaited || rate_changed(m))) {
        m->time.fillers = 1;
    }
    if (m->clock_on) {
        mddi_msm_raise(m, MSM_INT_LATCHED &
                          mddi_fault_bits(&m->env->faults,
                                          MDDI_FAULT_FALSE_IRQ));
    }
    update_irq(m);
}

static void msm_init(MddiBoard *board)
{
    MddiMsm *m = board->host_state;

    board->env.last_address = UINT32_MAX;
    m->env = &board->env;
    m->link = &board->link;
}

static void msm_power_on(MddiBoard *board)
{
    MddiMsm *m = board->host_state;

    memset(m->r.reg, 0, sizeof(m->r.reg));
    mddi_msm_reset(m);
    m->clock_on = false;
}

static void msm_set_clock(MddiBoard *board, bool on)
{
    MddiMsm *m = board->host_state;

    if (m->clock_on && !on) {
        mddi_timeline_stop_clock(&m->time, m->env);
    }
    m->clock_on = on;
}

static bool msm_read(MddiBoard *board, uint32_t offset, uint32_t *value)
{
    bool allowed = mddi_msm_read(board->host_state, offset, value);

    /* Reading the count of packets ends an interrupt. */
    update_irq(board->host_state);
    return allowed;
}

static bool msm_write(MddiBoard *board, uint32_t offset, uint32_t value)
{
    return mddi_msm_write(board->host_state, offset, value);
}

static MddiHostStatus msm_status(const MddiBoard *board)
{
    const MddiMsm *m = board->host_state;
    uint64_t ps = m->activity == MSM_DO_NOTHING ? m->env->now_ps
                                                : m->time.start_ps;

    return (MddiHostStatus) {
        .state = m->time.state,
        .clock_on = m->clock_on,
        .rate_kbps = m->clock_on ? mddi_rate_kbps(m->rate) : 0,
        .accounted_ps = ps,
        .active_ps = mddi_timeline_active_ps(&m->time, ps),
    };
}

static void msm_visit(const MddiBoard *board, MddiValueVisitor *visit,
                      void *opaque)
{
    const MddiMsm *m = board->host_state;

    visit(opaque, "msm-lists", m->count.lists);
    visit(opaque, "msm-overflows", m->count.overflows);
    visit(opaque, "msm-wraps", m->count.wraps);
    visit(opaque, "msm-split-packets", m->count.split_packets);
    visit(opaque, "msm-pads", m->r.reg[MSM_PAD_CTL]);
}

const MddiHostType mddi_msm_host = {
    .state_size = sizeof(MddiMsm),
    .init = msm_init,
    .reset = msm_power_on,
    .set_clock = msm_set_clock,
    .read = msm_read,
    .write = msm_write,
    .next_event = msm_next_event,
    .fill = msm_fill,
    .update = msm_update,
    .status = msm_status,
    .irq = msm_irq,
    .visit = msm_visit,
};
