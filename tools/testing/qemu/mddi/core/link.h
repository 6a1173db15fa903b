/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the link, as a host controller sees it
 *
 * This is the only way from a host to the client. It works on whole packets and
 * computes their timing margins, or hands them to wire.h. A host calls it when
 * a packet's last bit has left, and gives the time of the first.
 */

#ifndef MDDI_LINK_H
#define MDDI_LINK_H

#include "cable.h"
#include "client.h"
#include "judge.h"
#include "recorder.h"
#include "serializer.h"
#include "waveform.h"
#include "wire.h"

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

typedef struct MddiSleep {
    uint64_t start_ps;
    uint32_t release_cycles, strobe_cycles;
} MddiSleep;

typedef struct MddiPhy MddiPhy;
typedef struct MddiPhyType MddiPhyType;

struct MddiLink {
    MddiEnv *env;
    MddiPhy *phy; /* a mapped one, which makes the lines; or NULL */
    bool no_wake_line;
    bool phy_closing; /* it is on its way to sleep */
    MddiClient client;
    MddiCable cable;
    MddiSerialTiming serializer;
    MddiJudge judge;
    MddiRecorder recorder;
    MddiWaveform waveform;

    MddiMode mode;
    /* The host keeps these up to date. */
    bool drivers_on;
    uint8_t pairs_on; /* a mask */
    /* The recovered clock, Data0 XOR the strobe, is high. */
    bool clock_high;
    uint8_t levels; /* of the data pairs in the last clock */
    /* The present packet goes transition by transition. */
    bool by_wire;
    /* The last filler did, with room to spare, and nothing has changed. */
    bool filler_proven;

    MddiLines lines;
    MddiWake wake;
    MddiSleep sleep;
    /* When the client's drivers will be off, as the host's end sees it. */
    uint64_t client_off_ps;

    /* The client's request for service, in the order of its stages. */
    MddiTrigger at_wake, at_shutdown;
    uint64_t ask_ps; /* when it will want to ask */
    uint64_t alarm_ps; /* the same, but it waits for the link to sleep */
    bool ask; /* it waits for the lines to allow it */
    bool asking; /* it drives Data0 high */
    uint64_t asked_ps; /* when that last began */
    bool asked_in_wake; /* it did so at some time in the last wake-up */
    uint64_t pulse_end_ps; /* of a timed client */
    uint64_t retry_ps; /* before which it sends no further pulse */
    uint64_t arrival_ps; /* when that reaches the host */
    bool arrived;
    bool arrived_first; /* before the host began to wake */
    uint64_t deadline_ps;

    /* Bytes with the damage that the cable does to them. */
    uint8_t damaged[MDDI_MAX_WINDOW];
    MDDI_GUARD(damaged);
    MddiWire wire;
};

/* A reverse window. Times are in clocks from the start of its packet. */
struct MddiWindow {
    uint64_t start_ps; /* of the packet */
    uint64_t release, start, end, retake;
    unsigned bit_clocks;
    /* What the client drives. */
    const uint8_t *sent;
    size_t sent_size;
    /* What the host samples, and when first on each pair. */
    uint8_t *sampled;
    size_t sampled_size;
    uint64_t first[MDDI_MAX_PAIRS];
};

static inline const MddiProtocol *mddi_link_protocol(const MddiLink *link)
{
    return mddi_client_protocol(&link->client);
}

static inline uint64_t mddi_link_clocks(const MddiLink *link, size_t bytes)
{
    return bytes * 8 / link->mode.pairs[MDDI_FORWARD];
}

static inline uint64_t mddi_link_bytes_ps(const MddiLink *link, size_t bytes)
{
    return mddi_clocks_to_ps(link->mode.rate, mddi_link_clocks(link, bytes));
}

static inline bool mddi_link_is_wire(const MddiLink *link)
{
    return link->env->settings.fidelity == MDDI_FIDELITY_WIRE;
}

/* A mask of the pairs that carry a signal from one end to the other. */
static inline uint8_t mddi_link_live_pairs(const MddiLink *link)
{
    return link->drivers_on ? link->pairs_on & ~link->env->settings.dead_pairs
                            : 0;
}

/* link.c: forward packets */
void mddi_link_init(MddiLink *link, MddiEnv *env);

/* Only between packets. */
void mddi_link_set_mode(MddiLink *link, const MddiMode *mode);
uint64_t mddi_link_shortest_bit_ps(const MddiLink *link);
MddiPassage mddi_link_passage(const MddiLink *link, MddiDirection direction,
                              MddiRate rate, uint64_t start_ps);

void mddi_link_send(MddiLink *link, uint64_t start_ps, const uint8_t *packet,
                    size_t size);

/* A packet of which the host drives only the first @driven bytes. */
void mddi_link_send_head(MddiLink *link, uint64_t start_ps,
                         const uint8_t *packet, size_t size, size_t driven);

/* Fills in the sequence, which depends on the strobe's phase. */
void mddi_link_send_calibration(MddiLink *link, uint64_t start_ps,
                                uint8_t *packet);

/* The first @size bytes of a packet that will never be finished. */
void mddi_link_send_part(MddiLink *link, uint64_t start_ps,
                         const uint8_t *packet, size_t size);

/* Returns how many went: fewer than @count if the budget ran out. */
uint64_t mddi_link_send_fillers(MddiLink *link, uint64_t start_ps,
                                const uint8_t *filler, uint64_t count);

/*
 * link-reverse.c: packets that turn the lines around
 *
 * Returns how many bytes the host sampled. @window holds MDDI_MAX_WINDOW.
 * A sampling point of 0 is the classic one.
 */
size_t mddi_link_send_encapsulation(MddiLink *link, uint64_t start_ps,
                                    const uint8_t *packet,
                                    const uint16_t points[MDDI_MAX_PAIRS],
                                    uint8_t *window);

/* Puts the client's reply, filled up to @size, damaged into @link->damaged. */
void mddi_link_damage_reply(MddiLink *link, double ber, size_t size);

/* The host has read the reply as @sampled. @rate is that of one pair. */
void mddi_link_record_reply(MddiLink *link, MddiRate rate, uint64_t start_ps,
                            const uint8_t *sampled, size_t sampled_size);

/* Returns whether Data0 carried the right answer. */
bool mddi_link_send_round_trip(MddiLink *link, uint64_t start_ps,
                               const uint8_t *packet,
                               uint16_t half_clocks[MDDI_MAX_PAIRS]);

/* link-wake.c: line states. Each "begin" returns the waveform's duration. */
uint64_t mddi_link_begin_wake(MddiLink *link, uint64_t settle_ps,
                              uint32_t high_cycles, uint32_t low_cycles);
uint64_t mddi_link_begin_timed_wake(MddiLink *link, uint64_t high_ps,
                                    uint64_t low_ps);
void mddi_link_end_wake(MddiLink *link);
uint64_t mddi_link_begin_sleep(MddiLink *link, uint32_t release_cycles,
                               uint32_t strobe_cycles);
void mddi_link_end_sleep(MddiLink *link);

/* These only keep the books: the PHY makes the waveform. */
void mddi_link_begin_mapped_wake(MddiLink *link);
void mddi_link_begin_mapped_sleep(MddiLink *link);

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
