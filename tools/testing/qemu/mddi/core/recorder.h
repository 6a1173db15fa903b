/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: counts, logs and captures the packets on the link
 */

#ifndef MDDI_RECORDER_H
#define MDDI_RECORDER_H

#include "env.h"

#define MDDI_LOG_ENTRIES 4096
#define MDDI_LOG_BYTES 32

/* How a packet crossed the link. */
typedef struct MddiPassage {
    uint64_t start_ps;
    MddiDirection direction;
    unsigned pairs;
    uint32_t rate_kbps; /* over all pairs */
    bool damaged;
} MddiPassage;

typedef struct MddiLogEntry {
    MddiPassage passage;
    uint8_t size; /* of @bytes */
    uint8_t bytes[MDDI_LOG_BYTES];
} MddiLogEntry;

typedef struct MddiRecorder {
    MddiEnv *env;
    bool capturing;
    uint64_t logged;
    MddiLogEntry log[MDDI_LOG_ENTRIES];
} MddiRecorder;

void mddi_recorder_start_capture(MddiRecorder *recorder);

static inline bool mddi_recorder_wants_fillers(const MddiRecorder *recorder)
{
    return recorder->capturing && recorder->env->settings.capture_fillers;
}

/* @packet is as it was sent, and has at least its length and type. */
void mddi_record(MddiRecorder *recorder, const MddiPassage *passage,
                 const uint8_t *packet, size_t size);

#endif
