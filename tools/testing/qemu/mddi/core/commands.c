/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the fixture's requests, and its commands that look and set
 */

#include "call.h"
#include "values.h"

static bool do_get(MddiCall *call)
{
    const MddiSettings *settings = &call->board->env.settings;
    uint64_t unpainted = UINT64_MAX;

    for (size_t i = 0; i < call->count; i++) {
        const MddiSetting *setting = mddi_setting_find(call->args[i]);
        uint64_t value;

        if (setting) {
            mddi_say(call, "%s\n", mddi_setting_value(setting, settings).s);
        } else if (!strcmp(call->args[i], MDDI_UNPAINTED_NAME)) {
            if (unpainted == UINT64_MAX) {
                unpainted = mddi_screen_unpainted(&call->client->screen);
            }
            mddi_say(call, "%" PRIu64 "\n", unpainted);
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
    int64_t color = 0;
    MddiFormat depth;

    if (!mddi_call_number(call, 0, "COLOUR", 0, UINT32_MAX, &color)) {
        return false;
    }
    if (mddi_format_deepest(&cap, MDDI_RGB, &depth)) {
        color = mddi_quantize(&depth, color);
    }
    if (call->client->state != MDDI_CLIENT_OFF) {
        mddi_screen_fill(&call->client->screen, color & 0xffffff);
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

    c = c ?: find_command(mddi_fault_commands, name);
    MDDI_EACH_FUNCTION(f, commands) {
        c = c ?: find_command(f->commands, name);
    }
    if (!c) {
        mddi_say(call, "no command is named '%.40s'; there are", name);
        say_commands(call, commands);
        say_commands(call, mddi_fault_commands);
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
