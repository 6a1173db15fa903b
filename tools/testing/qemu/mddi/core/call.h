/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the arguments and the reply of a fixture command
 */

#ifndef MDDI_CALL_H
#define MDDI_CALL_H

#include "commands.h"

#define MDDI_MAX_WORDS 1024
#define MDDI_MAX_DELAY_NS (3600 * MDDI_SECOND / MDDI_NS)

typedef struct MddiCall {
    MddiBoard *board;
    MddiClient *client;
    /* The words after the command's name. */
    char **args;
    size_t count;
    MddiAnswer *answer;
    bool overflow;
} MddiCall;

struct MddiCommand {
    const char *name;
    bool (*run)(MddiCall *call);
    size_t min_args, max_args;
    const char *usage;
};

/* Up to one without a name. */
extern const MddiCommand mddi_fault_commands[];

void mddi_say(MddiCall *call, const char *format, ...) MDDI_PRINTF(2, 3);

/* Replaces the reply with a reason, and returns false. */
bool mddi_refuse(MddiCall *call, const char *format, ...) MDDI_PRINTF(2, 3);

/* Adds @size bytes to the reply, for the caller to fill; NULL without room. */
uint8_t *mddi_call_reserve(MddiCall *call, size_t size);

/* Leaves @value as it is if the argument is absent. */
bool mddi_call_number(MddiCall *call, size_t index, const char *name,
                      int64_t min, int64_t max, int64_t *value);

/* Decodes the argument in place. */
bool mddi_call_hex(MddiCall *call, size_t index, size_t most, size_t *size);

#endif
