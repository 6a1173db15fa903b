/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's user stream and content protection
 *
 * Both send back what they are sent. Neither DTCP nor HDCP is implemented.
 */

#include "judge.h"

#define BUFFER_BYTES 4096
#define SCHEMES 16

/* Whole packets, oldest first. */
typedef struct Echo {
    uint8_t bytes[BUFFER_BYTES];
    size_t size;
    uint64_t sent, lost;
} Echo;

static void echo_take(Echo *echo, const uint8_t *packet)
{
    size_t size = mddi_packet_size(packet);

    if (echo->size + size > sizeof(echo->bytes)) {
        echo->lost++;
        return;
    }
    memcpy(echo->bytes + echo->size, packet, size);
    echo->size += size;
}

static size_t echo_fill(Echo *echo, uint8_t *out, size_t room)
{
    size_t size = 0;

    while (size < echo->size &&
           size + mddi_packet_size(echo->bytes + size) <= room) {
        size += mddi_packet_size(echo->bytes + size);
        echo->sent++;
    }
    memcpy(out, echo->bytes, size);
    echo->size -= size;
    memmove(echo->bytes, echo->bytes + size, echo->size);
    return size;
}

static void echo_event(Echo *echo, MddiFunctionEvent event, bool present)
{
    if (event == MDDI_ON_POWER_DOWN || event == MDDI_ON_RESET || !present) {
        echo->size = 0;
    }
}

static Echo *protection_of(const MddiClient *client)
{
    return client->functions[MDDI_F_PROTECTION];
}

static bool has_scheme(uint32_t schemes, const uint8_t *packet)
{
    uint8_t scheme = packet[MDDI_PREFIX_SIZE];

    return scheme < SCHEMES && schemes >> scheme & 1;
}

static void protection_capability(const MddiSettings *settings,
                                  MddiCapability *cap)
{
    cap->protection = settings->protection;
}

static void protection_event(MddiClient *client, MddiFunctionEvent event)
{
    echo_event(protection_of(client), event, client->env->settings.protection);
}

static bool protection_receive(MddiClient *client, const uint8_t *packet,
                               bool intact)
{
    if (mddi_packet_type(packet) != MDDI_PROTECTION ||
        !has_scheme(client->env->settings.protection, packet)) {
        return false;
    }
    echo_take(protection_of(client), packet);
    return true;
}

static void protection_judge(MddiJudge *judge, const MddiCapability *cap,
                             const uint8_t *packet)
{
    if (mddi_packet_type(packet) == MDDI_PROTECTION && cap &&
        !has_scheme(cap->protection, packet)) {
        mddi_violate(judge->env, MDDI_V_PROTECTION_SCHEME,
                     "the client lacks scheme %u", packet[MDDI_PREFIX_SIZE]);
    }
}

static uint64_t protection_waiting(const MddiClient *client)
{
    return protection_of(client)->size;
}

static size_t protection_fill(MddiClient *client, uint8_t flags, uint8_t *out,
                              size_t room)
{
    return echo_fill(protection_of(client), out, room);
}

const MddiFunction mddi_protection = {
    .state_size = sizeof(Echo),
    .capability = protection_capability,
    .event = protection_event,
    .receive = protection_receive,
    .judge = protection_judge,
    .waiting = protection_waiting,
    .fill = protection_fill,
};

static Echo *stream_of(const MddiClient *client)
{
    return client->functions[MDDI_F_USER];
}

static void stream_event(MddiClient *client, MddiFunctionEvent event)
{
    echo_event(stream_of(client), event, client->env->settings.user_stream);
}

static bool stream_receive(MddiClient *client, const uint8_t *packet,
                           bool intact)
{
    if (mddi_packet_type(packet) != MDDI_USER_STREAM ||
        !client->env->settings.user_stream) {
        return false;
    }
    if (intact) {
        echo_take(stream_of(client), packet);
    }
    return true;
}

static uint64_t stream_waiting(const MddiClient *client)
{
    return stream_of(client)->size;
}

static size_t stream_fill(MddiClient *client, uint8_t flags, uint8_t *out,
                          size_t room)
{
    return echo_fill(stream_of(client), out, room);
}

static void echo_values(const MddiClient *client, MddiValueVisitor *visit,
                        void *opaque)
{
    const Echo *stream = stream_of(client), *messages = protection_of(client);

    visit(opaque, "echoes", stream->sent + messages->sent);
    visit(opaque, "echoes-lost", stream->lost + messages->lost);
}

const MddiFunction mddi_user_stream = {
    .state_size = sizeof(Echo),
    .event = stream_event,
    .receive = stream_receive,
    .waiting = stream_waiting,
    .fill = stream_fill,
    .values = echo_values,
};
