/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the test fixture's commands
 *
 * Documentation/mddi/model-fixture.rst describes them.
 */

#ifndef MDDI_COMMANDS_H
#define MDDI_COMMANDS_H

#include "board.h"

typedef struct MddiAnswer {
    char *data;
    size_t room; /* at least MDDI_TEXT_SIZE */
    size_t size; /* without the 0 byte that follows */
} MddiAnswer;

/* Cuts @request into words in place. Returns false if it was refused. */
bool mddi_command(MddiBoard *board, char *request, MddiAnswer *answer);

#endif
