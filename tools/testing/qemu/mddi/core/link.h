/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the link, as a host controller sees it
 *
 * This is the only way from a host to the client. It works on whole packets and
 * computes their timing margins. A host calls it when a packet's last bit has
 * left, and gives the time of the first.
 */

#ifndef MDDI_LINK_H
#define MDDI_LINK_H

#include "cable.h"
#include "client.h"
#include "judge.h"
#include "recorder.h"

#define MDDI_MAX_PAIRS 8
#define MDDI_NO_ANSWER 0xffff

typedef enum MddiLines {
    MDDI_LINES_RELEASED,
    MDDI_LINES_WAKING,
    MDDI_LINES_RUNNING,
} MddiLines;

/* A request for service that the fixture has tied to the host's next move. */
typedef struct MddiTrigger {
    bool armed;
    int64_t offset_ps;
} MddiTrigger;

typedef struct MddiLink {
    MddiEnv *env;
    MddiClient client;
    MddiCable cable;
    MddiJudge judge;
    MddiRecorder recorder;

    /* The host sets these between packets. */
    MddiRate rate;
    unsigned pairs[2]; /* by direction */
    bool drivers_on;

    MddiLines lines;
    MddiWake wake;
    uint32_t sleep_cycles;
    /* Forward bits that will collide with a client that has not let go. */
    uint64_t contended_bits;

    /* The client's request for service, in the order of its stages. */
    MddiTrigger at_wake, at_shutdown;
    uint64_t ask_ps; /* when it will want to ask */
    bool ask; /* it waits for the lines to allow it */
    bool asking; /* it drives Data0 high */
    uint64_t arrival_ps; /* when that reaches the host */
    bool arrived;
    bool arrived_first; /* before the host began to wake */
    uint64_t deadline_ps;

    uint8_t wire[MDDI_MAX_SIZE];
} MddiLink;

static inline uint64_t mddi_link_bytes_ps(const MddiLink *link, size_t bytes)
{
    return mddi_clocks_to_ps(link->rate, bytes * 8 / link->pairs[MDDI_FORWARD]);
}

/* link.c: packets */
void mddi_link_init(MddiLink *link, MddiEnv *env);
void mddi_link_send(MddiLink *link, uint64_t start_ps, const uint8_t *packet,
                    size_t size);

/* The first @size bytes of a packet that will never be finished. */
void mddi_link_send_part(MddiLink *link, const uint8_t *packet, size_t size);

/* Returns how many went: fewer than @count if the budget ran out. */
uint64_t mddi_link_send_fillers(MddiLink *link, uint64_t start_ps,
                                uint64_t count);

/* Returns how many bytes the host sampled. @window holds MDDI_MAX_SIZE. */
size_t mddi_link_send_encapsulation(MddiLink *link, uint64_t start_ps,
                                    const uint8_t *packet, uint8_t *window);

/* Returns whether Data0 carried the right answer. */
bool mddi_link_send_round_trip(MddiLink *link, uint64_t start_ps,
                               const uint8_t *packet,
                               uint16_t half_clocks[MDDI_MAX_PAIRS]);

/* link-wake.c: line states. Each "begin" returns the waveform's duration. */
uint64_t mddi_link_begin_wake(MddiLink *link, uint64_t settle_ps,
                              uint32_t high_cycles, uint32_t low_cycles);
void mddi_link_end_wake(MddiLink *link);
uint64_t mddi_link_begin_sleep(MddiLink *link, uint32_t release_cycles,
                               uint32_t strobe_cycles);
void mddi_link_end_sleep(MddiLink *link);

/* The host lets go of the lines without a shutdown. */
void mddi_link_release(MddiLink *link);

/* Makes the client ask for service, if the lines allow it now. */
void mddi_link_ask(MddiLink *link);

/* The host has released the lines, and sees Data0 high. */
static inline bool mddi_link_requested(const MddiLink *link)
{
    return link->lines == MDDI_LINES_RELEASED && link->arrived;
}

uint64_t mddi_link_next_event(const MddiLink *link);

/* Does what is due, and follows any change in the client. */
void mddi_link_update(MddiLink *link);

#endif
