/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: settings to and from text
 */

#include <stdio.h>
#include "settings.h"
#include "windows.h"

int mddi_hex_digit(char c)
{
    if (c >= '0' && c <= '9') {
        return c - '0';
    }
    c |= 'a' ^ 'A';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

bool mddi_parse_number(const char *text, int64_t min, int64_t max,
                       int64_t *value)
{
    bool negative = *text == '-';
    int64_t sum = 0;
    int base = 10;

    text += negative;
    if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) {
        base = 16;
        text += 2;
    }
    do {
        int digit = mddi_hex_digit(*text);

        if (digit < 0 || digit >= base || sum > (INT64_MAX - digit) / base) {
            return false;
        }
        sum = sum * base + digit;
    } while (*++text);

    *value = negative ? -sum : sum;
    return *value >= min && *value <= max;
}

static bool parse_switch(const char *text, uint32_t *value)
{
    static const char *const words[] = {
        "off", "on", "0", "1", "false", "true", "no", "yes",
    };

    for (size_t i = 0; i < MDDI_COUNT(words); i++) {
        if (!strcmp(text, words[i])) {
            *value = i & 1;
            return true;
        }
    }
    return false;
}

static bool parse_probability(const char *text, double *value)
{
    double parsed;
    int used;

    /* The last test is for "1e" and "1e-", which scanf lets through. */
    if (sscanf(text, "%lf%n", &parsed, &used) != 1 || text[used] ||
        !(parsed >= 0 && parsed <= 1) || strchr("eE+-", text[used - 1])) {
        return false;
    }
    *value = parsed;
    return true;
}

static bool parse_word(const char *text, const char *const *words,
                       uint32_t *value)
{
    for (size_t i = 0; words[i]; i++) {
        if (!strcmp(text, words[i])) {
            *value = i;
            return true;
        }
    }
    return false;
}

static bool parse_windows(const char *text, char *value)
{
    MddiWindows windows;

    return mddi_windows_parse(text, &windows) && strcpy(value, text);
}

/* The text is short enough to be part of another. */
typedef struct Range {
    char s[120];
} Range;

static Range range_of_words(const char *const *words)
{
    Range range = { };

    for (size_t i = 0; words[i]; i++) {
        strcat(range.s, !i ? "" : words[i + 1] ? ", " : " or ");
        strcat(range.s, words[i]);
    }
    return range;
}

static Range range_of(const MddiSetting *setting)
{
    Range range;

    switch (setting->kind) {
    case MDDI_SWITCH:
        return (Range) { "on or off" };
    case MDDI_WORD:
        return range_of_words(setting->words);
    case MDDI_WINDOWS:
        return (Range) { "wake, hibernate, request, measure, calibrate, "
                         "reverse, handoff or train with :N, or time:NS-NS, "
                         "joined by +" };
    default:
        snprintf(range.s, sizeof(range.s), "%" PRIu32 " to %" PRIu32 "%s",
                 setting->min, setting->max,
                 setting->kind == MDDI_NUMBER ? "" : ", as in 1e-7");
        return range;
    }
}

bool mddi_setting_parse(const MddiSetting *setting, MddiSettings *settings,
                        const char *text, MddiText *error)
{
    void *member = (char *)settings + setting->offset;
    int64_t number;
    bool good;

    if (setting->kind == MDDI_SWITCH) {
        good = parse_switch(text, member);
    } else if (setting->kind == MDDI_PROBABILITY) {
        good = parse_probability(text, member);
    } else if (setting->kind == MDDI_WORD) {
        good = parse_word(text, setting->words, member);
    } else if (setting->kind == MDDI_WINDOWS) {
        good = parse_windows(text, member);
    } else {
        good = mddi_parse_number(text, setting->min, setting->max, &number);
        if (good) {
            *(uint32_t *)member = number;
        }
    }
    if (!good) {
        snprintf(error->s, sizeof(error->s), "%s must be %s, not '%.*s'",
                 setting->name, range_of(setting).s,
                 (int)mddi_min(strcspn(text, "\r\n"), 40), text);
    }
    return good;
}

MddiText mddi_setting_value(const MddiSetting *setting,
                            const MddiSettings *settings)
{
    const void *member = (const char *)settings + setting->offset;
    MddiText text;

    if (setting->kind == MDDI_PROBABILITY) {
        snprintf(text.s, sizeof(text.s), "%g", *(const double *)member);
    } else if (setting->kind == MDDI_WORD) {
        strcpy(text.s, setting->words[*(const uint32_t *)member]);
    } else if (setting->kind == MDDI_WINDOWS) {
        strcpy(text.s, member);
    } else {
        snprintf(text.s, sizeof(text.s), "%" PRIu32, *(const uint32_t *)member);
    }
    return text;
}

MddiText mddi_setting_describe(const MddiSetting *setting)
{
    MddiText text;

    snprintf(text.s, sizeof(text.s), "%s (%s; default %s)", setting->help,
             range_of(setting).s, setting->initial);
    return text;
}

const MddiSetting *mddi_setting_find(const char *name)
{
    for (const MddiSetting *s = mddi_settings; s->name; s++) {
        if (!strcmp(s->name, name)) {
            return s;
        }
    }
    return NULL;
}

bool mddi_settings_check(const MddiSettings *s, MddiText *error)
{
    const char *lack =
        s->fidelity == MDDI_FIDELITY_WIRE ? "fidelity=wire" :
        mddi_is_mapped(s) ? "PHY but ds" :
        s->timed_wake_up ? "timed wake-up" :
        s->keyboard || s->pointer || s->user_stream || s->protection ||
        s->audio_channels || s->microphone_rates || s->camera.present ||
        s->data ? "function but the display" : NULL;

    if (mddi_settings_protocol(s) && lack) {
        snprintf(error->s, sizeof(error->s),
                 "the model of protocol version 1 has no %s", lack);
        return false;
    }
    return true;
}

void mddi_settings_init(MddiSettings *settings)
{
    MddiText unused;

    memset(settings, 0, sizeof(*settings));
    for (const MddiSetting *s = mddi_settings; s->name; s++) {
        mddi_setting_parse(s, settings, s->initial, &unused);
    }
}
