/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the test fixture's commands
 */

#include "call.h"
#include "values.h"

#define MAX_OFFSET_NS 1000000000
#define MAX_ALARM_NS INT64_C(3600000000000)

static bool do_get(MddiCall *call)
{
    const MddiSettings *settings = &call->board->env.settings;

    for (size_t i = 0; i < call->count; i++) {
        const MddiSetting *setting = mddi_setting_find(call->args[i]);
        uint64_t value;

        if (setting) {
            mddi_say(call, "%s\n", mddi_setting_value(setting, settings).s);
        } else if (mddi_value_find(call->board, call->args[i], &value)) {
            mddi_say(call, "%" PRIu64 "\n", value);
        } else {
            return mddi_refuse(call, "nothing is named '%.40s'; try 'list'",
                               call->args[i]);
        }
    }
    return true;
}

static void list_value(void *opaque, const char *name, uint64_t value)
{
    mddi_say(opaque, "%s %" PRIu64 "\n", name, value);
}

static bool do_list(MddiCall *call)
{
    for (const MddiSetting *s = mddi_settings; s->name; s++) {
        mddi_say(call, "%s %s\n", s->name,
                 mddi_setting_value(s, &call->board->env.settings).s);
    }
    mddi_values_visit(call->board, list_value, call);
    return true;
}

static bool do_set(MddiCall *call)
{
    MddiSettings settings = call->board->env.settings;
    MddiText error;

    for (size_t i = 0; i < call->count; i++) {
        char *name = call->args[i], *value = strchr(name, '=');
        const MddiSetting *setting;

        if (!value) {
            return mddi_refuse(call, "'%.40s' is not NAME=VALUE", name);
        }
        *value++ = '\0';
        setting = mddi_setting_find(name);
        if (!setting) {
            return mddi_refuse(call, "no setting is named '%.40s'", name);
        }
        if (!mddi_setting_parse(setting, &settings, value, &error)) {
            return mddi_refuse(call, "%s", error.s);
        }
    }
    return mddi_board_configure(call->board, &settings, &error) ||
           mddi_refuse(call, "%s", error.s);
}

static bool do_frame(MddiCall *call)
{
    const MddiScreen *screen = &call->client->screen;
    const char *eye = call->count > 4 ? call->args[4] : "left";
    int64_t x = 0, y = 0, width = 0, height = 0;
    bool right = !strcmp(eye, "right");
    uint8_t *out;

    if (!mddi_call_number(call, 0, "X", 0, screen->width - 1, &x) ||
        !mddi_call_number(call, 1, "Y", 0, screen->height - 1, &y) ||
        !mddi_call_number(call, 2, "WIDTH", 1, screen->width - x, &width) ||
        !mddi_call_number(call, 3, "HEIGHT", 1, screen->height - y, &height)) {
        return false;
    }
    if (!right && strcmp(eye, "left")) {
        return mddi_refuse(call, "the eye must be left or right, not '%.40s'",
                           eye);
    }
    out = mddi_call_reserve(call, 4 * width * height);
    for (int64_t row = y; out && row < y + height; row++) {
        const uint32_t *pixels = mddi_screen_row(screen, right, row) + x;

        for (int64_t i = 0; i < width; i++, out += 4) {
            mddi_put32(out, pixels[i] & ~MDDI_UNPAINTED);
        }
    }
    return true;
}

static bool do_paint(MddiCall *call)
{
    MddiCapability cap = mddi_client_capability(&call->board->env.settings);
    int64_t colour = 0;
    MddiFormat depth;

    if (!mddi_call_number(call, 0, "COLOUR", 0, UINT32_MAX, &colour)) {
        return false;
    }
    if (mddi_format_deepest(&cap, MDDI_RGB, &depth)) {
        colour = mddi_quantize(&depth, colour);
    }
    if (call->client->state != MDDI_CLIENT_OFF) {
        mddi_screen_fill(&call->client->screen, colour & 0xffffff);
    }
    return true;
}

static bool do_log(MddiCall *call)
{
    const MddiRecorder *recorder = &call->board->link.recorder;
    int64_t count = MDDI_LOG_ENTRIES;

    if (!mddi_call_number(call, 0, "COUNT", 0, MDDI_LOG_ENTRIES, &count)) {
        return false;
    }
    for (uint64_t n = mddi_min(count, recorder->logged); n; n--) {
        const MddiLogEntry *entry =
            &recorder->log[(recorder->logged - n) % MDDI_LOG_ENTRIES];
        const MddiPassage *passage = &entry->passage;

        mddi_say(call, "%" PRIu64 " %c %u %u %u ", passage->start_ps / MDDI_NS,
                 passage->direction == MDDI_FORWARD ? 'F' : 'R',
                 mddi_type(mddi_client_protocol(call->client), entry->bytes),
                 mddi_get16(entry->bytes), passage->rate_kbps);
        for (unsigned i = 0; i < entry->size; i++) {
            mddi_say(call, "%02x", entry->bytes[i]);
        }
        mddi_say(call, "\n");
    }
    return true;
}

static bool do_log_clear(MddiCall *call)
{
    call->board->link.recorder.logged = 0;
    return true;
}

static bool do_violations(MddiCall *call)
{
    for (unsigned i = 0; i < MDDI_VIOLATIONS; i++) {
        const MddiVerdict *verdict = &call->board->env.verdicts[i];

        if (verdict->total) {
            mddi_say(call, "%s %" PRIu64 " %" PRIu64 " %s\n",
                     mddi_violation_name(i), verdict->unexcused, verdict->total,
                     verdict->detail.s);
        }
    }
    return true;
}

static MddiVerdict *find_verdict(MddiCall *call, const char *name)
{
    for (unsigned i = 0; i < MDDI_VIOLATIONS; i++) {
        if (!strcmp(name, mddi_violation_name(i))) {
            return &call->board->env.verdicts[i];
        }
    }
    return NULL;
}

static bool do_excuse(MddiCall *call)
{
    for (size_t i = 0; i < call->count; i++) {
        if (!find_verdict(call, call->args[i])) {
            return mddi_refuse(call, "no violation is named '%.40s'",
                               call->args[i]);
        }
    }
    for (size_t i = 0; i < call->count; i++) {
        MddiVerdict *verdict = find_verdict(call, call->args[i]);

        mddi_say(call, "%" PRIu64 "\n", verdict->unexcused);
        verdict->unexcused = 0;
    }
    return true;
}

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

    if (!mddi_call_number(call, 0, "NS", 0, MAX_ALARM_NS, &ns)) {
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
    size_t least = mddi_client_protocol(call->client)->prefix_size + 2;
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
    size_t least = protocol->prefix_size + 2;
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
    MddiFaults *faults = &call->board->env.faults;
    const struct {
        const char *name;
        uint32_t *value;
    } known[] = {
        { "stall", &faults->stall },
        { "pll-unlock", &faults->pll_unlock },
        { "cdr-unlock", &faults->cdr_unlock },
        { "lose-irq", &faults->lose_irq },
        { "spurious-irq", &faults->spurious_irq },
        { "false-irq", &faults->false_irq },
        { "dma-error", &faults->dma_error },
        { "store-error", &faults->store_error },
        { "bus-error", &faults->bus_error },
        { "hold-reverse", &faults->hold_reverse },
        { "no-lock", &faults->no_lock },
        { "underrun", &faults->underrun },
        { "both-states", &faults->both_states },
        { "empty-irq", &faults->empty_irq },
    };
    int64_t value = 0;

    if (!mddi_call_number(call, 1, "VALUE", 0, UINT32_MAX, &value)) {
        return false;
    }
    for (size_t i = 0; i < MDDI_COUNT(known); i++) {
        if (!strcmp(call->args[0], known[i].name)) {
            *known[i].value = value;
            return true;
        }
    }
    return mddi_refuse(call, "no fault is named '%.40s'", call->args[0]);
}

static bool do_clear_faults(MddiCall *call)
{
    MddiLink *link = &call->board->link;
    MddiMischief *mischief = &call->client->mischief;

    memset(&call->board->env.faults, 0, sizeof(MddiFaults));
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

static const MddiCommand commands[] = {
    { "get", do_get, 1, MDDI_MAX_WORDS, " NAME..." },
    { "list", do_list, 0, 0, "" },
    { "frame", do_frame, 4, 5, " X Y WIDTH HEIGHT [left|right]" },
    { "log", do_log, 0, 1, " [COUNT]" },
    { "log-clear", do_log_clear, 0, 0, "" },
    { "violations", do_violations, 0, 0, "" },
    { "excuse", do_excuse, 1, MDDI_MAX_WORDS, " NAME..." },
    { "set", do_set, 1, MDDI_MAX_WORDS, " NAME=VALUE..." },
    { "paint", do_paint, 1, 1, " COLOUR" },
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

static const MddiCommand *find_command(const MddiCommand *c, const char *name)
{
    while (c->name && strcmp(name, c->name)) {
        c++;
    }
    return c->name ? c : NULL;
}

static void say_commands(MddiCall *call, const MddiCommand *c)
{
    for (; c->name; c++) {
        mddi_say(call, " %s", c->name);
    }
}

static bool dispatch(MddiCall *call, const char *name)
{
    const MddiCommand *c = find_command(commands, name);

    MDDI_EACH_FUNCTION(f, commands) {
        c = c ?: find_command(f->commands, name);
    }
    if (!c) {
        mddi_say(call, "no command is named '%.40s'; there are", name);
        say_commands(call, commands);
        MDDI_EACH_FUNCTION(f, commands) {
            say_commands(call, f->commands);
        }
        mddi_say(call, "\n");
        return false;
    }
    if (call->count < c->min_args || call->count > c->max_args) {
        return mddi_refuse(call, "usage: %s%s", name, c->usage);
    }
    return c->run(call) &&
           (!call->overflow ||
            mddi_refuse(call, "the reply does not fit in the mailbox"));
}

bool mddi_command(MddiBoard *board, char *request, MddiAnswer *answer)
{
    static const char blanks[] = " \t\r\n";
    char *words[MDDI_MAX_WORDS], *word, *rest;
    MddiCall call = {
        .board = board,
        .client = &board->link.client,
        .args = words,
        .answer = answer,
    };
    const char *name = strtok_r(request, blanks, &rest);
    bool done;

    answer->size = 0;
    while (name && (word = strtok_r(NULL, blanks, &rest))) {
        if (call.count == MDDI_MAX_WORDS) {
            return mddi_refuse(&call, "a command takes at most %u words",
                               MDDI_MAX_WORDS);
        }
        words[call.count++] = word;
    }
    done = dispatch(&call, name ?: "");
    answer->data[answer->size] = '\0';
    mddi_board_update(board);
    return done;
}
