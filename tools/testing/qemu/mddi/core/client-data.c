/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's end of the data channel
 */

#include "call.h"
#include "client-data.h"

#define QUEUE_BYTES (1 << 20)

/* Offsets in a packet. */
enum {
    SESSION = 5,
    POLL = 6,
    OFFSET = 7,
    ACK = 9,
    ROOM = 11,
    BYTES = 13,
};

#define OVERHEAD (BYTES + 2)

typedef struct Queue {
    size_t head, used;
    uint8_t bytes[QUEUE_BYTES];
} Queue;

typedef struct Session {
    uint8_t id, poll;
    uint16_t ack; /* the next byte from the host */
    uint16_t base; /* the offset of the first byte in the buffer for the host */
    /* From there on: the next to send, the most ever sent, the host's room. */
    size_t next, furthest, host_room;
    size_t told_room;
    bool answer_owed, refusal_owed;
} Session;

typedef struct Channel {
    Session session;
    /* The client's own buffers, which "data-buffer" limits, and the peer's. */
    Queue in, out;
    Queue taken, given;
    void (*moved)(void *opaque);
    void *opaque;
    uint64_t sessions, polls, received, acknowledged, resent, turned_away;
} Channel;

static Channel *channel_of(const MddiClient *client)
{
    return client->functions[MDDI_F_DATA];
}

static size_t queue_room(const Queue *q, size_t limit)
{
    return limit - mddi_min(q->used, limit);
}

static void queue_put(Queue *q, const uint8_t *bytes, size_t size)
{
    size_t tail = (q->head + q->used) % QUEUE_BYTES;
    size_t first = mddi_min(size, QUEUE_BYTES - tail);

    memcpy(q->bytes + tail, bytes, first);
    memcpy(q->bytes, bytes + first, size - first);
    q->used += size;
}

static void queue_copy(const Queue *q, size_t skip, uint8_t *to, size_t size)
{
    size_t at = (q->head + skip) % QUEUE_BYTES;
    size_t first = mddi_min(size, QUEUE_BYTES - at);

    memcpy(to, q->bytes + at, first);
    memcpy(to + first, q->bytes, size - first);
}

static size_t queue_run(const Queue *q)
{
    return mddi_min(q->used, QUEUE_BYTES - q->head);
}

static void queue_drop(Queue *q, size_t size)
{
    q->used -= size;
    q->head = q->used ? (q->head + size) % QUEUE_BYTES : 0;
}

/* Returns whether anything moved. */
static bool queue_move(Queue *to, size_t limit, Queue *from)
{
    size_t before = from->used, size;

    while ((size = mddi_min(queue_run(from), queue_room(to, limit)))) {
        queue_put(to, from->bytes + from->head, size);
        queue_drop(from, size);
    }
    return from->used != before;
}

static bool is_working(const MddiClient *client)
{
    return client->env->settings.data && client->state != MDDI_CLIENT_OFF;
}

static size_t own_room(const MddiClient *client)
{
    return queue_room(&channel_of(client)->in,
                      client->env->settings.data_buffer);
}

static void data_update(MddiClient *client)
{
    const MddiSettings *s = &client->env->settings;
    Channel *c = channel_of(client);
    bool moved;

    if (!is_working(client)) {
        return;
    }
    moved = queue_move(&c->out, s->data_buffer, &c->given);
    if (!s->data_hold) {
        moved |= s->data_loop ? queue_move(&c->out, s->data_buffer, &c->in)
                              : queue_move(&c->taken, QUEUE_BYTES, &c->in);
    }
    if (moved && c->moved) {
        c->moved(c->opaque);
    }
}

static void take_ack(Channel *c, const uint8_t *packet)
{
    Session *s = &c->session;
    uint16_t done = mddi_get16(packet + ACK) - s->base;

    if (done <= s->furthest) {
        queue_drop(&c->out, done);
        c->acknowledged += done;
        s->base += done;
        s->furthest -= done;
        s->next -= mddi_min(done, s->next);
        s->host_room = mddi_get16(packet + ROOM);
    }
}

static void take_bytes(Channel *c, const uint8_t *packet, size_t room)
{
    size_t size = mddi_packet_size(packet) - OVERHEAD;
    Session *s = &c->session;
    uint16_t old = s->ack - mddi_get16(packet + OFFSET);
    size_t fresh = old < size ? mddi_min(size - old, room) : 0;

    if (fresh) {
        queue_put(&c->in, packet + BYTES + old, fresh);
    }
    s->ack += fresh;
    s->answer_owed |= size > 0;
    c->received += fresh;
    c->turned_away += size - fresh;
}

static bool data_receive(MddiClient *client, const uint8_t *packet, bool intact)
{
    Channel *c = channel_of(client);
    Session *s = &c->session;

    if (mddi_packet_type(packet) != MDDI_DATA_CHANNEL || !is_working(client)) {
        return false;
    }
    if (!intact || mddi_packet_size(packet) < OVERHEAD || !packet[SESSION]) {
        return true;
    }
    if (packet[SESSION] != s->id) {
        if (packet[POLL]) {
            s->refusal_owed = true;
            return true;
        }
        *s = (Session) { .id = packet[SESSION] };
        c->sessions++;
    }
    take_ack(c, packet);
    /* Poll 0 comes again if the answer to it was lost. */
    if (packet[POLL] != s->poll || !packet[POLL]) {
        s->poll = packet[POLL];
        s->next = 0;
        s->answer_owed = true;
        c->polls++;
    }
    take_bytes(c, packet, own_room(client));
    data_update(client);
    return true;
}

static size_t sendable(const Channel *c)
{
    size_t end = mddi_min(c->out.used, c->session.host_room);

    return end - mddi_min(c->session.next, end);
}

static bool must_answer(const MddiClient *client)
{
    const Session *s = &channel_of(client)->session;

    return s->id && (s->answer_owed || own_room(client) > s->told_room);
}

static uint64_t data_waiting(const MddiClient *client)
{
    const Channel *c = channel_of(client);
    size_t bytes = sendable(c);

    return (c->session.refusal_owed ? OVERHEAD : 0) +
           (bytes || must_answer(client) ? OVERHEAD + bytes : 0);
}

static size_t add_answer(MddiClient *client, uint8_t *out, size_t room)
{
    Channel *c = channel_of(client);
    Session *s = &c->session;
    size_t size = mddi_min(sendable(c), room - OVERHEAD);

    if (!size && !must_answer(client)) {
        return 0;
    }
    s->answer_owed = false;
    s->told_room = own_room(client);
    out[SESSION] = s->id;
    out[POLL] = s->poll;
    mddi_put16(out + OFFSET, s->base + s->next);
    mddi_put16(out + ACK, s->ack);
    mddi_put16(out + ROOM, s->told_room);
    queue_copy(&c->out, s->next, out + BYTES, size);
    c->resent += mddi_min(size, s->furthest - s->next);
    s->next += size;
    s->furthest = mddi_max(s->furthest, s->next);
    return mddi_packet_seal(out, MDDI_DATA_CHANNEL, OVERHEAD + size);
}

static size_t data_fill(MddiClient *client, uint8_t flags, uint8_t *out,
                        size_t room)
{
    Session *s = &channel_of(client)->session;
    size_t used = 0;

    if (s->refusal_owed && room >= OVERHEAD) {
        s->refusal_owed = false;
        memset(out, 0, OVERHEAD);
        used = mddi_packet_seal(out, MDDI_DATA_CHANNEL, OVERHEAD);
    }
    if (room - used >= OVERHEAD) {
        used += add_answer(client, out + used, room - used);
    }
    return used;
}

static void data_event(MddiClient *client, MddiFunctionEvent event)
{
    Channel *c = channel_of(client);

    if (event == MDDI_ON_RESET || !is_working(client)) {
        c->session = (Session) { };
        queue_drop(&c->in, c->in.used);
        queue_drop(&c->out, c->out.used);
    }
}

static void data_capability(const MddiSettings *settings, MddiCapability *cap)
{
    cap->features |= settings->data ? MDDI_FEATURE_DATA_CHANNEL : 0;
}

static void data_judge(MddiJudge *judge, const MddiCapability *cap,
                       const uint8_t *packet)
{
    const Session *s = &channel_of(judge->client)->session;

    if (mddi_packet_type(packet) != MDDI_DATA_CHANNEL) {
        return;
    }
    if (mddi_packet_size(packet) < OVERHEAD || !packet[SESSION]) {
        mddi_violate(judge->env, MDDI_V_DATA_HEADER,
                     "a data packet had no header, or session 0");
    } else if (packet[SESSION] == s->id &&
               (uint16_t)(mddi_get16(packet + ACK) - s->base) > s->furthest) {
        mddi_violate(judge->env, MDDI_V_DATA_ACK,
                     "the ack was %u, not up to %zu bytes past %u",
                     mddi_get16(packet + ACK), s->furthest, s->base);
    }
}

static void data_values(const MddiClient *client, MddiValueVisitor *visit,
                        void *opaque)
{
    const Channel *c = channel_of(client);

    visit(opaque, "data-session", c->session.id);
    visit(opaque, "data-sessions", c->sessions);
    visit(opaque, "data-polls", c->polls);
    visit(opaque, "data-received", c->received);
    visit(opaque, "data-turned-away", c->turned_away);
    visit(opaque, "data-acknowledged", c->acknowledged);
    visit(opaque, "data-resent", c->resent);
    visit(opaque, "data-unsent", c->given.used + c->out.used);
    visit(opaque, "data-held", c->in.used);
}

void mddi_data_watch(MddiClient *client, void (*moved)(void *opaque),
                     void *opaque)
{
    channel_of(client)->moved = moved;
    channel_of(client)->opaque = opaque;
}

size_t mddi_data_send_room(const MddiClient *client)
{
    return queue_room(&channel_of(client)->given, QUEUE_BYTES);
}

void mddi_data_send(MddiClient *client, const uint8_t *bytes, size_t size)
{
    queue_put(&channel_of(client)->given, bytes,
              mddi_min(size, mddi_data_send_room(client)));
}

size_t mddi_data_peek(const MddiClient *client, const uint8_t **bytes)
{
    const Queue *taken = &channel_of(client)->taken;

    *bytes = taken->bytes + taken->head;
    return queue_run(taken);
}

void mddi_data_remove(MddiClient *client, size_t size)
{
    queue_drop(&channel_of(client)->taken, size);
}

static bool has_room(MddiCall *call, size_t size)
{
    size_t room = mddi_data_send_room(call->client);

    return size <= room ||
           mddi_refuse(call, "only %zu more bytes can wait", room);
}

static bool do_send(MddiCall *call)
{
    size_t size;

    if (!mddi_call_hex(call, 0, QUEUE_BYTES, &size) || !has_room(call, size)) {
        return false;
    }
    mddi_data_send(call->client, (uint8_t *)call->args[0], size);
    return true;
}

static bool do_send_seeded(MddiCall *call)
{
    int64_t seed = 0, count = 0;

    if (!mddi_call_number(call, 0, "SEED", 0, UINT32_MAX, &seed) ||
        !mddi_call_number(call, 1, "COUNT", 0, QUEUE_BYTES, &count) ||
        !has_room(call, count)) {
        return false;
    }
    for (uint32_t state = seed; count; count--) {
        state = state * 1664525 + 1013904223;
        mddi_data_send(call->client, &(uint8_t) { state >> 24 }, 1);
    }
    return true;
}

static bool do_read(MddiCall *call)
{
    Queue *taken = &channel_of(call->client)->taken;
    uint8_t *reply = mddi_call_reserve(call, taken->used);

    if (reply) {
        queue_copy(taken, 0, reply, taken->used);
        queue_drop(taken, taken->used);
    }
    return true;
}

static bool do_clear(MddiCall *call)
{
    Channel *c = channel_of(call->client);

    queue_drop(&c->given, c->given.used);
    queue_drop(&c->taken, c->taken.used);
    if (c->moved) {
        c->moved(c->opaque);
    }
    return true;
}

const MddiFunction mddi_data_channel = {
    .state_size = sizeof(Channel),
    .capability = data_capability,
    .event = data_event,
    .receive = data_receive,
    .judge = data_judge,
    .update = data_update,
    .waiting = data_waiting,
    .fill = data_fill,
    .values = data_values,
    .commands = (const MddiCommand[]) {
        { "data-send", do_send, 1, 1, " HEX" },
        { "data-send-seeded", do_send_seeded, 2, 2, " SEED COUNT" },
        { "data-read", do_read, 0, 0, "" },
        { "data-clear", do_clear, 0, 0, "" },
        { }
    },
};
