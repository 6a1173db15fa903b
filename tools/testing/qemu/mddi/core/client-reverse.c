/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what the client puts into a reverse window
 */

#include "client-bridge.h"
#include "packet-v1.h"

#define MAX_WANTED 0xffffff

bool mddi_client_queue(MddiClient *client, const MddiBatch *batch)
{
    if (client->batch_count == MDDI_BATCHES) {
        return false;
    }
    client->batches[client->batch_count++] = *batch;
    return true;
}

uint64_t mddi_client_pending_bytes(const MddiClient *client)
{
    uint64_t sum = 0;

    for (unsigned i = 0; i < client->batch_count; i++) {
        sum += (uint64_t)client->batches[i].size * client->batches[i].count;
    }
    return sum;
}

static size_t capability_size(const MddiClient *client)
{
    return client->mischief.capability_size ?:
           mddi_client_protocol(client)->capability_size;
}

uint16_t mddi_client_code(const MddiClient *client)
{
    uint32_t limit_mbps = client->env->settings.overload_mbps;

    if (client->fault_code) {
        return client->fault_code;
    }
    return client->state == MDDI_CLIENT_AWAKE && limit_mbps &&
           mddi_rate_above(client->pixel_rate, limit_mbps) ?
           MDDI_CODE_CLIENT_OVERLOAD : 0;
}

static void add_acknowledge(MddiClient *client, size_t room)
{
    MddiReply *reply = &client->reply;

    if (client->ack_owed && reply->size + MDDI_HANDOFF_SIZE <= room) {
        reply->size += mddi_build_acknowledge(reply->data + reply->size,
                                              &client->ack);
        client->acknowledged[client->ack.reverse] = client->ack.pairs;
        client->ack_owed = false;
    }
}

static void add_capability(MddiClient *client, size_t room)
{
    MddiReply *reply = &client->reply;
    size_t size = capability_size(client);

    if (!client->capability_owed || reply->size + size > room) {
        return;
    }
    if (client->mischief.capability_size) {
        memcpy(reply->data + reply->size, client->mischief.capability, size);
    } else {
        mddi_client_build_capability(&client->env->settings,
                                     reply->data + reply->size);
    }
    reply->size += size;
    client->capability_owed = false;
    client->capability_changed = false;
    client->change_untold = false;
}

static void add_batches(MddiClient *client, size_t room)
{
    MddiCounters *count = &client->env->count;
    MddiReply *reply = &client->reply;
    MddiBatch *batch = client->batches;

    while (client->batch_count && reply->size + batch->size <= room) {
        uint8_t *packet = reply->data + reply->size;

        memset(packet, (uint8_t)count->delivered_packets, batch->size);
        reply->size += mddi_seal(mddi_client_protocol(client), packet,
                                 batch->type, batch->size);
        count->delivered_packets++;
        count->delivered_bytes += batch->size;
        if (!--batch->count) {
            memmove(batch, batch + 1, --client->batch_count * sizeof(*batch));
        }
    }
}

/* The packets of "send" rank as a user stream's. */
static void add_functions(MddiClient *client, uint8_t flags, size_t room)
{
    MddiReply *reply = &client->reply;

    for (unsigned i = 0; i < MDDI_FUNCTIONS; i++) {
        const MddiFunction *f = mddi_functions[i];

        if (f->fill) {
            reply->size += f->fill(client, flags, reply->data + reply->size,
                                   room ? room - reply->size : 0);
        }
        if (i == MDDI_F_USER) {
            add_batches(client, room);
        }
    }
}

static void add_raw(MddiClient *client, size_t room)
{
    const MddiMischief *mischief = &client->mischief;
    MddiReply *reply = &client->reply;
    size_t size;

    do {
        size = mddi_min(mischief->raw_size, room - reply->size);
        memcpy(reply->data + reply->size, mischief->raw, size);
        reply->size += size;
    } while (size && mischief->raw_mode == MDDI_RAW_FLOOD);
}

/* The size of a window that would take all that waits, behind its status. */
static uint32_t bytes_wanted(MddiClient *client, size_t status_size)
{
    uint64_t waiting = mddi_client_pending_bytes(client) +
                       mddi_functions_waiting(client);

    if (mddi_take(&client->mischief.want_windows)) {
        return client->mischief.want_bytes;
    }
    if (client->capability_owed) {
        waiting += capability_size(client);
    }
    waiting += client->ack_owed ? MDDI_HANDOFF_SIZE : 0;
    return waiting ? mddi_min(status_size + waiting, MAX_WANTED) : 0;
}

/* Whether a version 1 client uses an empty window for a status of its own. */
static bool has_status_to_tell(const MddiClient *client)
{
    return client->change_untold || client->capability_owed ||
           client->batch_count || client->mischief.want_windows ||
           mddi_functions_waiting(client);
}

bool mddi_client_mark_status(MddiClient *client)
{
    uint16_t code = mddi_client_code(client);

    mddi_mark(mddi_client_protocol(client), client->reply.data, code);
    if (code && mddi_take(&client->fault_packets) && !client->fault_packets) {
        client->fault_code = 0;
    }
    return code;
}

static void put_status(MddiClient *client, size_t size, bool changed)
{
    const MddiProtocol *protocol = mddi_client_protocol(client);

    protocol->build_status(client->reply.data, size, bytes_wanted(client, size),
                           client->errors, changed);
    if (!mddi_client_mark_status(client)) {
        client->change_untold = false;
    }
}

void mddi_client_fill_window(MddiClient *client, const MddiEncapsulation *encap)
{
    const MddiProtocol *protocol = mddi_client_protocol(client);
    size_t status_size = protocol->status_size -
                         (!protocol->version &&
                          client->env->settings.short_status);
    size_t room = mddi_window_bytes(encap, client->pairs[MDDI_FORWARD],
                                    client->pairs[MDDI_REVERSE]);
    bool raw = mddi_take(&client->mischief.raw_windows);
    bool changed = client->capability_changed;
    uint16_t code = mddi_client_code(client);
    bool status = !protocol->version || encap->flags & MDDI_V1_FLAG_STATUS ||
                  raw || code;
    MddiReply *reply = &client->reply;

    reply->driven = true;
    reply->size = 0;
    reply->room = room;
    client->capability_owed |= encap->flags & MDDI_FLAG_CAPABILITY &&
                               !mddi_bridge_withholds_capability(client);
    if (raw && client->mischief.raw_mode != MDDI_RAW_AFTER_STATUS) {
        add_raw(client, room);
        add_functions(client, encap->flags, 0);
        return;
    }
    if (room < status_size) {
        add_functions(client, encap->flags, 0);
        return;
    }

    /* The status goes first, but depends on what fits behind it. */
    reply->size = status ? status_size : 0;
    if (raw) {
        add_raw(client, room);
    } else if (!code) {
        /* The host would throw away whatever came with a code. */
        add_acknowledge(client, room);
        add_capability(client, room);
    }
    add_functions(client, encap->flags,
                  raw || code || client->capability_owed ? 0 : room);
    if (!reply->size && has_status_to_tell(client)) {
        reply->size = status_size;
        status = true;
    }
    if (status) {
        put_status(client, status_size, changed);
    }
}

void mddi_client_fill_transfer(MddiClient *client, size_t room,
                               bool after_status)
{
    MddiMischief *mischief = &client->mischief;

    client->reply.size = 0;
    if (client->capability_owed) {
        add_capability(client, room);
        /* One that no transfer can hold is never sent. */
        client->capability_owed = false;
    } else if ((after_status || mischief->raw_mode != MDDI_RAW_AFTER_STATUS) &&
               mddi_take(&mischief->raw_windows)) {
        add_raw(client, room);
    } else if (!mddi_client_code(client)) {
        add_functions(client, 0, room);
    }
}

void mddi_client_drop_waiting(MddiClient *client)
{
    client->batch_count = 0;
    client->reply.size = 0;
    add_functions(client, 0, MDDI_MAX_SIZE);
}
