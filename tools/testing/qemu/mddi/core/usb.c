/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: Type U, the client as a USB device with two bulk endpoints
 */

#include "call.h"
#include "usb.h"

/* Bulk data on an idle bus (USB 2.0, 5.8.4): 19 x 64 and 8 x 13 x 512 a ms. */
#define FULL_SPEED_KBPS 9728
#define HIGH_SPEED_KBPS 425984

/* The protocol's overhead of one transaction, from the same tables. */
#define FULL_SPEED_EMPTY_BYTES 13
#define HIGH_SPEED_EMPTY_BYTES 55

#define LENGTH_SIZE 2
#define STATUSES 256

typedef struct Pipe {
    MddiUsbResult result;
    bool begun;
    size_t left;
    MddiUsbCopy *copy;
    void *opaque;
    /* When the bytes that are on their way will have arrived. */
    bool moving;
    uint64_t due_ps;
    bool halted;
    uint32_t stalls_wanted;
} Pipe;

typedef struct Usb {
    MddiLink *link; /* NULL unless the client is on the bus */
    bool high_speed;
    Pipe pipes[2]; /* by direction */

    /* The forward packet so far, framed as the host sent it. */
    uint8_t out[MDDI_MAX_SIZE];
    size_t out_size;
    uint64_t out_start_ps;

    /* The client's transfer, which may outlast one of the host's. */
    bool in_ready;
    uint8_t in[MDDI_USB_IN_BYTES];
    size_t in_size, in_sent;

    /* The error count for each header that has yet to be answered. */
    uint8_t errors[STATUSES];
    unsigned statuses;
    bool change_owed, status_was_last;

    uint64_t starts, stalls, transfers[2];
    uint64_t active_ps;
} Usb;

static Usb *usb_of(const MddiClient *client)
{
    return client->functions[MDDI_F_USB];
}

static Usb *board_usb(const MddiBoard *board)
{
    return usb_of(&board->link.client);
}

static uint64_t bytes_ps(const Usb *usb, size_t size)
{
    return mddi_link_bytes_ps(usb->link, size);
}

static void follow_rate(Usb *usb)
{
    uint64_t kbps = mddi_min(usb->high_speed ? HIGH_SPEED_KBPS
                                             : FULL_SPEED_KBPS,
                             1000 * usb->link->env->settings.max_rate_mbps);
    MddiMode mode = { { MDDI_MS, mddi_max(kbps, 1) }, { 1, 1 }, 0, 1 };

    mddi_link_set_mode(usb->link, &mode);
}

/* The bus has no wake-up, and its stream needs no header. */
static void listen_for_packets(MddiClient *client)
{
    mddi_client_wake(client);
    mddi_receiver_frame(&client->rx);
}

static bool judge_type_u(MddiEnv *env, const uint8_t *packet)
{
    uint8_t type = mddi_packet_type(packet);
    MddiHeader header;

    switch (type) {
    case MDDI_FILLER:
    case MDDI_ENCAPSULATION:
    case MDDI_SHUTDOWN:
    case MDDI_HANDOFF_REQUEST:
    case MDDI_HANDOFF_ACK:
    case MDDI_HANDOFF_PERFORM:
    case MDDI_ROUND_TRIP:
    case MDDI_CALIBRATION:
        mddi_violate(env, MDDI_V_TYPE_U, "Type U has no packet of type %u",
                     type);
        return false;
    case MDDI_HEADER:
        if (mddi_parse_header(packet, &header) && header.subframe_length) {
            mddi_violate(env, MDDI_V_TYPE_U,
                         "a header began a sub-frame of %u bytes",
                         header.subframe_length);
            return false;
        }
    }
    return true;
}

static void deliver(Usb *usb, size_t size)
{
    MddiLink *link = usb->link;
    MddiNoise *noise = &link->cable.noise[MDDI_FORWARD];
    MddiPassage passage = mddi_link_passage(link, MDDI_FORWARD, link->mode.rate,
                                            usb->out_start_ps);
    MddiEnv *env = link->env;

    if (size < MDDI_MIN_SIZE) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH, "a packet had length %zu",
                     size - LENGTH_SIZE);
        mddi_client_receive(&link->client, usb->out, size);
        return;
    }
    if (judge_type_u(env, usb->out)) {
        mddi_judge_forward(&link->judge, &link->mode, usb->out, size);
        memcpy(link->damaged, usb->out, size);
        passage.damaged = mddi_aim_apply(&link->cable, MDDI_FORWARD,
                                         mddi_packet_type(usb->out),
                                         link->damaged, size);
        mddi_noise_set(noise, mddi_cable_ber(&env->settings, link->mode.rate));
        passage.damaged |= mddi_noise_apply(noise, link->damaged, 8 * size);
        mddi_client_receive(&link->client, link->damaged, size);
    }
    mddi_record(&link->recorder, &passage, usb->out, size);
}

/* The bytes of this transfer up to the end of the length, or of the packet. */
static size_t out_piece(const Usb *usb)
{
    size_t goal = usb->out_size < LENGTH_SIZE ? LENGTH_SIZE
                                              : mddi_packet_size(usb->out);

    return mddi_min(goal - usb->out_size, usb->pipes[MDDI_FORWARD].left);
}

static void take_piece(Usb *usb)
{
    Pipe *pipe = &usb->pipes[MDDI_FORWARD];
    size_t size = out_piece(usb);

    if (!usb->out_size) {
        usb->out_start_ps = usb->link->env->now_ps;
    }
    pipe->copy(pipe->opaque, usb->out + usb->out_size, size);
    pipe->left -= size;
    usb->out_size += size;
    usb->link->env->count.link_bits += 8 * size;
}

/* Returns the time taken. Were it ever 0, a host could stop the clock. */
static uint64_t move(Usb *usb, Pipe *pipe, size_t size)
{
    size_t empty = usb->high_speed ? HIGH_SPEED_EMPTY_BYTES
                                   : FULL_SPEED_EMPTY_BYTES;
    uint64_t ps = bytes_ps(usb, size ?: empty);

    pipe->moving = true;
    pipe->due_ps = usb->link->env->now_ps + ps;
    usb->active_ps += ps;
    return ps;
}

/* Returns whether the pipe has a transfer that can go on now. */
static bool may_run(Usb *usb, Pipe *pipe)
{
    if (pipe->result != MDDI_USB_BUSY) {
        return false;
    }
    pipe->halted |= !pipe->halted && mddi_take(&pipe->stalls_wanted);
    if (pipe->halted) {
        pipe->moving = false;
        pipe->result = MDDI_USB_STALL;
        usb->stalls++;
        return false;
    }
    return !pipe->moving || pipe->due_ps <= usb->link->env->now_ps;
}

static void run_out(Usb *usb)
{
    Pipe *pipe = &usb->pipes[MDDI_FORWARD];
    MddiEnv *env = usb->link->env;

    if (!may_run(usb, pipe)) {
        return;
    }
    /*
     * A real controller repeats just the transaction that failed. QEMU's
     * repeats the transfer, so only the first may fail or bytes would double.
     */
    if (!pipe->begun &&
        mddi_fault_strikes(&env->faults, MDDI_FAULT_DMA_ERROR)) {
        pipe->result = MDDI_USB_ERROR;
        return;
    }
    if (pipe->moving) {
        pipe->moving = false;
        take_piece(usb);
        if (usb->out_size >= LENGTH_SIZE &&
            usb->out_size == mddi_packet_size(usb->out)) {
            deliver(usb, usb->out_size);
            usb->out_size = 0;
        }
        if (!pipe->left) {
            pipe->result = MDDI_USB_DONE;
            usb->transfers[MDDI_FORWARD]++;
            return;
        }
    }
    if (usb->statuses < STATUSES &&
        !mddi_fault_holds(&env->faults, MDDI_FAULT_STALL)) {
        size_t early = 0;

        pipe->begun = true;
        /* The length has no event of its own: it says when the next is. */
        if (usb->out_size < LENGTH_SIZE) {
            early = out_piece(usb);
            take_piece(usb);
        }
        move(usb, pipe, early + out_piece(usb));
    }
}

static bool has_news(const Usb *usb)
{
    const MddiClient *client = &usb->link->client;

    return usb->in_ready || usb->statuses || client->capability_owed ||
           client->mischief.raw_windows || mddi_client_has_news(client);
}

static void build_status(Usb *usb)
{
    MddiClient *client = &usb->link->client;
    MddiReply *reply = &client->reply;

    reply->size = MDDI_STATUS_SIZE - client->env->settings.short_status;
    mddi_build_status(reply->data, reply->size, 0, usb->errors[0],
                      usb->change_owed);
    memmove(usb->errors, usb->errors + 1, --usb->statuses);
    if (!mddi_client_mark_status(client)) {
        usb->change_owed = false;
    }
}

static void prepare_in(Usb *usb)
{
    MddiLink *link = usb->link;
    MddiClient *client = &link->client;
    bool status = usb->statuses && !client->capability_owed;

    if (status) {
        build_status(usb);
    } else {
        mddi_client_fill_transfer(client, sizeof(usb->in),
                                  usb->status_was_last);
    }
    usb->status_was_last = status;
    usb->in_size = client->reply.size;
    usb->in_sent = 0;
    usb->in_ready = usb->in_size;
    if (usb->in_ready) {
        mddi_link_damage_reply(link, mddi_cable_ber(&link->env->settings,
                                                    link->mode.rate),
                               usb->in_size);
        memcpy(usb->in, link->damaged, usb->in_size);
    }
}

static void record_in(Usb *usb)
{
    uint64_t now_ps = usb->link->env->now_ps;

    mddi_link_record_reply(usb->link, usb->link->mode.rate,
                           now_ps - mddi_min(now_ps,
                                             bytes_ps(usb, usb->in_size)),
                           usb->in, usb->in_size);
}

static void finish_in(Usb *usb, size_t size)
{
    size_t packet = usb->high_speed ? MDDI_USB_HIGH_PACKET_BYTES
                                    : MDDI_USB_FULL_PACKET_BYTES;
    Pipe *pipe = &usb->pipes[MDDI_REVERSE];
    bool full = size == pipe->left && !(size % packet);

    pipe->copy(pipe->opaque, usb->in + usb->in_sent, size);
    usb->in_sent += size;
    if (size && usb->in_sent == usb->in_size) {
        record_in(usb);
    }
    usb->link->env->count.link_bits += 8 * size;
    usb->transfers[MDDI_REVERSE]++;
    pipe->moving = false;
    pipe->result = full || usb->in_sent == usb->in_size ? MDDI_USB_DONE
                                                        : MDDI_USB_BABBLE;
    /* A full buffer leaves the rest, if only the empty packet, for the next. */
    usb->in_ready = full && usb->in_sent < sizeof(usb->in);
}

static void run_in(Usb *usb)
{
    Pipe *pipe = &usb->pipes[MDDI_REVERSE], *out = &usb->pipes[MDDI_FORWARD];
    MddiEnv *env = usb->link->env;
    size_t size;

    if (!may_run(usb, pipe)) {
        return;
    }
    if (pipe->moving &&
        mddi_fault_strikes(&env->faults, MDDI_FAULT_STORE_ERROR)) {
        usb->in_ready = pipe->moving = false;
        pipe->result = MDDI_USB_ERROR;
        return;
    }
    if (pipe->moving &&
        mddi_fault_strikes(&env->faults, MDDI_FAULT_LOSE_IRQ)) {
        usb->in_ready = pipe->moving = false;
    }
    if (!usb->in_ready && !env->settings.mute) {
        prepare_in(usb);
    }
    if (!usb->in_ready &&
        mddi_fault_strikes(&env->faults, MDDI_FAULT_SPURIOUS_IRQ)) {
        usb->in_ready = true;
        usb->in_size = usb->in_sent = 0;
    }
    if (!usb->in_ready) {
        return;
    }
    size = mddi_min(usb->in_size - usb->in_sent, pipe->left);
    if (pipe->moving) {
        finish_in(usb, size);
    } else {
        /* The two directions share the bus. */
        out->due_ps += move(usb, pipe, size);
    }
}

static bool is_working(const MddiClient *client)
{
    return usb_of(client)->link && client->state != MDDI_CLIENT_OFF;
}

static void usb_update(MddiClient *client)
{
    Usb *usb = usb_of(client);

    if (!is_working(client)) {
        return;
    }
    if (client->state != MDDI_CLIENT_AWAKE) {
        listen_for_packets(client);
    }
    if (client->change_untold) {
        client->change_untold = false;
        client->capability_owed = true;
        usb->change_owed = true;
    }
    run_out(usb);
    run_in(usb);
    /* A status that has left may have made room. */
    if (!usb->pipes[MDDI_FORWARD].moving) {
        run_out(usb);
    }
}

static uint64_t usb_next_event(const MddiClient *client)
{
    const Usb *usb = usb_of(client);
    uint64_t next_ps = MDDI_NEVER;

    for (unsigned i = 0; i < MDDI_COUNT(usb->pipes); i++) {
        if (usb->pipes[i].moving) {
            next_ps = mddi_min(next_ps, usb->pipes[i].due_ps);
        }
    }
    return next_ps;
}

/* This comes before the header clears the error count. */
static bool usb_receive(MddiClient *client, const uint8_t *packet, bool intact)
{
    Usb *usb = usb_of(client);

    if (usb->link && mddi_packet_type(packet) == MDDI_HEADER &&
        usb->statuses < STATUSES && !client->env->settings.mute) {
        usb->errors[usb->statuses++] = client->errors;
    }
    return false;
}

static void forget_transfers(Usb *usb)
{
    for (unsigned i = 0; i < MDDI_COUNT(usb->pipes); i++) {
        usb->pipes[i].moving = false;
        usb->pipes[i].halted = false;
    }
    usb->out_size = 0;
    usb->in_ready = false;
    usb->statuses = 0;
    usb->change_owed = false;
}

static void usb_event(MddiClient *client, MddiFunctionEvent event)
{
    Usb *usb = usb_of(client);

    if (!usb->link) {
        return;
    }
    if (event == MDDI_ON_SETTINGS) {
        follow_rate(usb);
    } else if (event == MDDI_ON_POWER_DOWN) {
        forget_transfers(usb);
    } else if (event == MDDI_ON_CLEAR_FAULTS) {
        usb->pipes[MDDI_FORWARD].stalls_wanted = 0;
        usb->pipes[MDDI_REVERSE].stalls_wanted = 0;
    }
}

static uint64_t bus_next_event(const MddiBoard *board)
{
    return MDDI_NEVER;
}

static uint64_t bus_fill(MddiBoard *board, uint64_t until_ps)
{
    return until_ps;
}

static void bus_update(MddiBoard *board)
{
}

static MddiHostStatus bus_status(const MddiBoard *board)
{
    const Usb *usb = board_usb(board);

    return (MddiHostStatus) {
        .state = usb->pipes[MDDI_FORWARD].result == MDDI_USB_BUSY ?
                 MDDI_ACTIVE : MDDI_HIBERNATING,
        .rate_kbps = mddi_rate_kbps(board->link.mode.rate),
        .accounted_ps = board->env.now_ps,
        .active_ps = usb->active_ps,
    };
}

/* The machine's USB controller stands where the board's would. */
static const MddiHostType bus = {
    .next_event = bus_next_event,
    .fill = bus_fill,
    .update = bus_update,
    .status = bus_status,
};

void mddi_usb_connect(MddiBoard *board)
{
    board->host = &bus;
    board_usb(board)->link = &board->link;
    board->link.no_wake_line = true;
    follow_rate(board_usb(board));
    mddi_board_set_supply(board, true);
}

void mddi_usb_start(MddiBoard *board, bool high_speed)
{
    MddiClient *client = &board->link.client;
    Usb *usb = usb_of(client);

    usb->starts++;
    usb->high_speed = high_speed;
    follow_rate(usb);
    forget_transfers(usb);
    board->link.judge.subframe = (MddiSubframe) { };
    if (is_working(client)) {
        listen_for_packets(client);
        mddi_client_drop_waiting(client);
        client->change_untold = false;
        client->capability_owed = true;
    }
}

bool mddi_usb_halted(const MddiBoard *board, MddiDirection pipe)
{
    return board_usb(board)->pipes[pipe].halted;
}

void mddi_usb_set_halt(MddiBoard *board, MddiDirection pipe, bool halted)
{
    board_usb(board)->pipes[pipe].halted = halted;
}

void mddi_usb_submit(MddiBoard *board, MddiDirection pipe, size_t size,
                     MddiUsbCopy *copy, void *opaque)
{
    Pipe *p = &board_usb(board)->pipes[pipe];

    p->result = MDDI_USB_BUSY;
    p->begun = false;
    p->left = size;
    p->copy = copy;
    p->opaque = opaque;
}

MddiUsbResult mddi_usb_result(const MddiBoard *board, MddiDirection pipe)
{
    return board_usb(board)->pipes[pipe].result;
}

void mddi_usb_end(MddiBoard *board, MddiDirection pipe)
{
    board_usb(board)->pipes[pipe].result = MDDI_USB_IDLE;
    board_usb(board)->pipes[pipe].moving = false;
}

bool mddi_usb_wants_wakeup(const MddiBoard *board)
{
    const Usb *usb = board_usb(board);

    return is_working(&board->link.client) && !board->env.settings.mute &&
           usb->pipes[MDDI_REVERSE].result == MDDI_USB_IDLE && has_news(usb);
}

static void usb_values(const MddiClient *client, MddiValueVisitor *visit,
                       void *opaque)
{
    const Usb *usb = usb_of(client);

    if (usb->link) {
        visit(opaque, "usb-starts", usb->starts);
        visit(opaque, "usb-stalls", usb->stalls);
        visit(opaque, "usb-out-transfers", usb->transfers[MDDI_FORWARD]);
        visit(opaque, "usb-in-transfers", usb->transfers[MDDI_REVERSE]);
        visit(opaque, "usb-out-bytes",
              usb->pipes[MDDI_FORWARD].result == MDDI_USB_BUSY ?
              usb->pipes[MDDI_FORWARD].left : 0);
    }
}

static bool do_stall(MddiCall *call)
{
    bool in = !strcmp(call->args[0], "in");
    Usb *usb = usb_of(call->client);
    int64_t count = 1;

    if (!usb->link) {
        return mddi_refuse(call, "the client is not on USB");
    }
    if (!in && strcmp(call->args[0], "out")) {
        return mddi_refuse(call, "the endpoint must be in or out");
    }
    if (!mddi_call_number(call, 1, "COUNT", 0, UINT32_MAX, &count)) {
        return false;
    }
    usb->pipes[in ? MDDI_REVERSE : MDDI_FORWARD].stalls_wanted = count;
    return true;
}

const MddiFunction mddi_usb = {
    .state_size = sizeof(Usb),
    .event = usb_event,
    .receive = usb_receive,
    .next_event = usb_next_event,
    .update = usb_update,
    .values = usb_values,
    .commands = (const MddiCommand[]) {
        { "usb-stall", do_stall, 1, 2, " in|out [COUNT]" },
        { }
    },
};
