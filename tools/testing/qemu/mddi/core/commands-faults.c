/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the fixture's commands that provoke the host
 */

#include "call.h"

#define MAX_OFFSET_NS 1000000000

static bool do_request(MddiCall *call)
{
    mddi_link_ask(&call->board->link);
    return true;
}

static bool arm(MddiCall *call, MddiTrigger *trigger, int64_t earliest_ns)
{
    int64_t ns = 0;

    if (!mddi_call_number(call, 0, "NS", earliest_ns, MAX_OFFSET_NS, &ns)) {
        return false;
    }
    *trigger = (MddiTrigger) { true, ns * (int64_t)MDDI_NS };
    return true;
}

static bool do_request_at_wake(MddiCall *call)
{
    return arm(call, &call->board->link.at_wake,
               -(int64_t)call->board->env.settings.cable_ns);
}

static bool do_request_at_shutdown(MddiCall *call)
{
    return arm(call, &call->board->link.at_shutdown, 0);
}

static bool do_request_after(MddiCall *call)
{
    int64_t ns = 0;

    if (!mddi_call_number(call, 0, "NS", 0, MDDI_MAX_DELAY_NS, &ns)) {
        return false;
    }
    call->board->link.alarm_ps = call->board->env.now_ps + ns * MDDI_NS;
    return true;
}

static bool do_client_reset(MddiCall *call)
{
    mddi_client_reset(call->client);
    return true;
}

static bool do_client_fault(MddiCall *call)
{
    int64_t code = 0, packets = 0;

    if (!mddi_call_number(call, 0, "CODE", 0, UINT16_MAX, &code) ||
        !mddi_call_number(call, 1, "PACKETS", 1, UINT32_MAX, &packets)) {
        return false;
    }
    call->client->fault_code = code;
    call->client->fault_packets = packets;
    return true;
}

static bool take_type(MddiCall *call, size_t index, int64_t *type)
{
    const MddiProtocol *protocol = mddi_client_protocol(call->client);

    if (!mddi_call_number(call, index, "TYPE", 0, mddi_last_type(protocol),
                          type)) {
        return false;
    }
    *type = mddi_type_named(protocol, *type);
    return true;
}

static bool do_send(MddiCall *call)
{
    size_t least = mddi_min_size(mddi_client_protocol(call->client));
    int64_t type = 0, size = 0, count = 0;

    if (!take_type(call, 0, &type) ||
        !mddi_call_number(call, 1, "SIZE", least, MDDI_MAX_SIZE, &size) ||
        !mddi_call_number(call, 2, "COUNT", 1, UINT32_MAX, &count)) {
        return false;
    }
    return mddi_client_queue(call->client,
                             &(MddiBatch) { type, size, count }) ||
           mddi_refuse(call, "%u 'send' commands already wait", MDDI_BATCHES);
}

static bool do_send_clear(MddiCall *call)
{
    call->client->batch_count = 0;
    return true;
}

static bool set_raw(MddiCall *call, MddiRawMode mode)
{
    MddiMischief *mischief = &call->client->mischief;
    int64_t windows = 1;
    size_t size;

    if (!mddi_call_hex(call, 0, sizeof(mischief->raw), &size) ||
        !mddi_call_number(call, 1, "WINDOWS", 0, UINT32_MAX, &windows)) {
        return false;
    }
    memcpy(mischief->raw, call->args[0], size);
    mischief->raw_size = size;
    mischief->raw_mode = mode;
    mischief->raw_windows = windows;
    return true;
}

static bool do_raw(MddiCall *call)
{
    return set_raw(call, MDDI_RAW_ALONE);
}

static bool do_raw_after_status(MddiCall *call)
{
    return set_raw(call, MDDI_RAW_AFTER_STATUS);
}

static bool do_raw_flood(MddiCall *call)
{
    return set_raw(call, MDDI_RAW_FLOOD);
}

static bool do_want(MddiCall *call)
{
    int64_t bytes = 0, windows = 1;

    if (!mddi_call_number(call, 0, "BYTES", 0, 0xffffff, &bytes) ||
        !mddi_call_number(call, 1, "WINDOWS", 0, UINT32_MAX, &windows)) {
        return false;
    }
    call->client->mischief.want_bytes = bytes;
    call->client->mischief.want_windows = windows;
    return true;
}

static bool do_capability(MddiCall *call)
{
    const MddiProtocol *protocol = mddi_client_protocol(call->client);
    size_t least = mddi_min_size(protocol);
    MddiMischief *mischief = &call->client->mischief;
    size_t size;

    if (!strcmp(call->args[0], "default")) {
        mischief->capability_size = 0;
        return true;
    }
    if (!mddi_call_hex(call, 0, MDDI_MAX_SIZE - least, &size)) {
        return false;
    }
    memcpy(mischief->capability + protocol->prefix_size, call->args[0], size);
    mischief->capability_size = mddi_seal(protocol, mischief->capability,
                                          MDDI_CAPABILITY, least + size);
    return true;
}

static bool do_capability_change(MddiCall *call)
{
    mddi_client_announce_change(call->client);
    return true;
}

static bool do_damage(MddiCall *call)
{
    bool reverse = !strcmp(call->args[0], "reverse");
    int64_t type = 0, byte = 0, count = 1;

    if (!reverse && strcmp(call->args[0], "forward")) {
        return mddi_refuse(call, "the direction must be forward or reverse");
    }
    if (!take_type(call, 1, &type) ||
        !mddi_call_number(call, 2, "BYTE", 0, MDDI_MAX_SIZE - 1, &byte) ||
        !mddi_call_number(call, 3, "COUNT", 0, UINT32_MAX, &count)) {
        return false;
    }
    call->board->link.cable.aim[reverse ? MDDI_REVERSE : MDDI_FORWARD] =
        (MddiAim) { type, byte, count };
    return true;
}

static bool do_fault(MddiCall *call)
{
    int64_t value = 0;

    if (!mddi_call_number(call, 1, "VALUE", 0, UINT32_MAX, &value)) {
        return false;
    }
    for (unsigned i = 0; i < MDDI_FAULTS; i++) {
        if (!strcmp(call->args[0], mddi_fault_name(i))) {
            mddi_fault_set(&call->board->env.faults, i, value);
            return true;
        }
    }
    return mddi_refuse(call, "no fault is named '%.40s'", call->args[0]);
}

static bool do_clear_faults(MddiCall *call)
{
    MddiLink *link = &call->board->link;
    MddiMischief *mischief = &call->client->mischief;

    for (unsigned i = 0; i < MDDI_FAULTS; i++) {
        mddi_fault_set(&call->board->env.faults, i, 0);
    }
    mddi_irq_line_calm(&call->board->irq, &call->board->env);
    memset(link->cable.aim, 0, sizeof(link->cable.aim));
    mischief->raw_windows = 0;
    mischief->want_windows = 0;
    mischief->capability_size = 0;
    link->at_wake.armed = false;
    link->at_shutdown.armed = false;
    link->ask_ps = MDDI_NEVER;
    link->alarm_ps = MDDI_NEVER;
    call->client->fault_code = 0;
    mddi_functions_tell(call->client, MDDI_ON_CLEAR_FAULTS);
    return do_send_clear(call);
}

const MddiCommand mddi_fault_commands[] = {
    { "request", do_request, 0, 0, "" },
    { "request-at-wake", do_request_at_wake, 1, 1, " NS" },
    { "request-at-shutdown", do_request_at_shutdown, 1, 1, " NS" },
    { "request-after", do_request_after, 1, 1, " NS" },
    { "client-reset", do_client_reset, 0, 0, "" },
    { "client-fault", do_client_fault, 1, 2, " CODE [PACKETS]" },
    { "send", do_send, 3, 3, " TYPE SIZE COUNT" },
    { "send-clear", do_send_clear, 0, 0, "" },
    { "raw", do_raw, 1, 2, " HEX [WINDOWS]" },
    { "raw-after-status", do_raw_after_status, 1, 2, " HEX [WINDOWS]" },
    { "raw-flood", do_raw_flood, 1, 2, " HEX [WINDOWS]" },
    { "want", do_want, 1, 2, " BYTES [WINDOWS]" },
    { "capability", do_capability, 1, 1, " HEX|default" },
    { "capability-change", do_capability_change, 0, 0, "" },
    { "damage", do_damage, 3, 4, " forward|reverse TYPE BYTE [COUNT]" },
    { "fault", do_fault, 2, 2, " NAME VALUE" },
    { "clear-faults", do_clear_faults, 0, 0, "" },
    { }
};
