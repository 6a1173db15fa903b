/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller
 */

#ifndef MDDI_CONTROLLER_H
#define MDDI_CONTROLLER_H

#include "clcd.h"
#include "link.h"
#include "phy.h"
#include "regs.h"

#define MDDI_RINGS 2
#define MDDI_MAX_PIXELS 65535 /* in one packet */

/* What is on the wire. */
typedef enum MddiActivity {
    MDDI_DO_NOTHING,
    MDDI_DO_WAKE,
    MDDI_DO_HEADER,
    MDDI_DO_DESCRIPTOR,
    /* A run of equal ones, which are accounted when somebody looks. */
    MDDI_DO_FILLERS,
    /* A mapped PHY has handed its lane to the client. */
    MDDI_DO_WINDOW,
    MDDI_DO_SHUTDOWN,
    MDDI_DO_SLEEP,
} MddiActivity;

/* Of a descriptor that depends on the tearing-effect or the video input. */
typedef enum MddiReadiness {
    MDDI_READY,
    MDDI_WAITING,
    MDDI_FINISHED,
} MddiReadiness;

typedef struct MddiWait {
    bool begun;
    uint64_t until_ps; /* when to look again */
    bool for_edge;
    /* The end of the wait for an input frame, and that frame's first pixel. */
    uint64_t limit_ps, frame_ps;
    uint64_t signal_ps; /* the input's first_ps when the frame was chosen */
} MddiWait;

typedef struct MddiRing {
    uint64_t base;
    uint32_t size, head, tail;
    /* The descriptor at @tail, once it has been read. */
    bool loaded;
    uint32_t word[MDDI_DESC_WORDS];
    uint64_t pixels_sent;
    MddiResult result;
    MddiWait wait;
} MddiRing;

/* Room for any packet, as on an asynchronous link. */
#define MDDI_ANY_ROOM UINT32_MAX

typedef struct MddiFraming {
    /* SUBFRAME, and the FRACTION that it took over. */
    uint32_t length, m, n;
    uint32_t remainder;

    bool periodic;
    bool lead_in;
    uint32_t left; /* bytes of the sub-frame that have not been begun */
    uint16_t count;
    uint32_t media_frames;
    bool header_due;
    bool media_frame_due;
    /* The last packet was a header that began a media frame. */
    bool just_begun;
} MddiFraming;

/* All that a reset clears. */
typedef struct MddiControllerRegs {
    uint32_t ctrl, irq_status, irq_enable;
    uint32_t wake_settle, wake_high, wake_low, sleep, version;
    uint32_t type, filler, error_code, fraction, lead_in;
    MddiRing rings[MDDI_RINGS];
    uint64_t rev_base;
    uint32_t rev_size, rev_written, rev_read;

    bool request; /* STATUS.REQUEST */
    bool aborting;
    bool bus_error;
    bool type_written;
    uint16_t written_back;
    /* The latest tearing-effect edge, and that of the last SYNC; or 0. */
    uint64_t edge_ps, sync_edge_ps;
    MddiFraming framing;
} MddiControllerRegs;

typedef struct MddiController {
    MddiEnv *env;
    MddiLink *link;
    MddiPhyPort *phy;
    bool clock_on, in_reset;
    MddiControllerRegs r;

    MddiTimeline time;
    MddiActivity activity;
    uint64_t abort_ps;
    uint64_t watched_ps; /* the last look at the tearing-effect input */
    MddiClcd input;
    MddiRing *ring; /* of MDDI_DO_DESCRIPTOR */

    size_t size;
    uint8_t packet[MDDI_MAX_SIZE];
    MDDI_GUARD(packet);
    /* Source pixels, or the bytes of a reverse window. */
    uint8_t buffer[MDDI_MAX_WINDOW];
    MDDI_GUARD(buffer);
    uint8_t samples[4 * MDDI_MAX_PIXELS];
    MDDI_GUARD(samples);
} MddiController;

typedef struct MddiOperation {
    /* The bits that software may set, from word 2 on. */
    uint32_t named[MDDI_DESC_WORDS];
    /* The words that are written back, beside word 1. */
    unsigned first_result, results;
    /* Returns the rule that the descriptor breaks, if any. */
    const char *(*check)(const uint32_t *word);
    /* The size of its packet; NULL if it is cut to fit, or is a header. */
    size_t (*size)(const uint32_t *word);
    /* NULL if it never waits for an input. */
    MddiReadiness (*ready)(MddiController *c, MddiRing *ring);
    /* Builds the next packet. Returns false if it must wait for more room. */
    bool (*begin)(MddiController *c, MddiRing *ring, uint32_t room);
    /* The packet has left. Returns whether it was the descriptor's last. */
    bool (*end)(MddiController *c, MddiRing *ring);
} MddiOperation;

static inline bool mddi_is_op(const MddiRing *ring, unsigned operation)
{
    return (ring->word[0] & MDDI_DESC_OPERATION) == operation;
}

static inline bool mddi_ring_empty(const MddiRing *ring)
{
    return ring->head == ring->tail;
}

/* controller.c: the link's states */
void mddi_controller_init(MddiController *c, MddiEnv *env, MddiLink *link,
                          MddiPhyPort *phy);
void mddi_controller_set_clock(MddiController *c, bool on);
void mddi_controller_set_reset(MddiController *c, bool asserted);
void mddi_controller_command(MddiController *c, uint32_t command);
void mddi_controller_raise(MddiController *c, uint32_t irq);

/* The packet that was built has left. */
void mddi_controller_send(MddiController *c);

/* The packet on the wire is the last filler before a new look. */
void mddi_controller_stop_fillers(MddiController *c);
uint64_t mddi_controller_next_event(const MddiController *c);

/* Sends the fillers that end by @until_ps, and returns the time reached. */
uint64_t mddi_controller_fill(MddiController *c, uint64_t until_ps);

/* Does what is due, and follows any change in its inputs. */
void mddi_controller_update(MddiController *c);

/* The time at which the counters are exact. */
uint64_t mddi_controller_accounted_ps(const MddiController *c);
void mddi_controller_count_bits(MddiController *c);

/* controller-regs.c. These return false if no register allows the access. */
bool mddi_controller_read(MddiController *c, uint32_t offset, uint32_t *value);
bool mddi_controller_write(MddiController *c, uint32_t offset, uint32_t value);

/* controller-subframes.c */
void mddi_framing_set_length(MddiController *c, uint32_t length);
void mddi_framing_wake(MddiFraming *f);
void mddi_framing_build_header(MddiController *c, bool media_frame);

/* The packet that was built, or @bytes of fillers, has its place. */
void mddi_framing_take(MddiFraming *f, uint64_t bytes);

bool mddi_framing_ever_fits(const MddiFraming *f, size_t size);

/* Builds a filler, and returns how many such come next in @room bytes. */
uint64_t mddi_framing_build_fillers(MddiController *c, uint32_t room);

/* controller-rings.c */
bool mddi_rings_have_work(const MddiController *c);

/*
 * Builds the next packet that the rings ask for, if one fits in @room bytes.
 * Otherwise @room becomes what fillers may take.
 */
bool mddi_rings_begin_packet(MddiController *c, uint32_t *room);
void mddi_rings_end_packet(MddiController *c);
void mddi_rings_abort(MddiController *c);

/* When a waiting descriptor needs a new look. */
uint64_t mddi_rings_next_event(const MddiController *c);

/* Whether the rows of an input frame are on their way. */
bool mddi_rings_streaming(const MddiController *c);

/* controller-operations.c, for the descriptor that a ring has loaded */
const MddiOperation *mddi_operation_of(const MddiRing *ring);

/* Returns the rule that it breaks, if any. */
const char *mddi_operation_check(const MddiController *c, const MddiRing *ring);
bool mddi_read_data(MddiController *c, uint64_t address, void *data,
                    size_t size);

/* Tells the client not to trust the packet's data. */
void mddi_spoil_packet(MddiController *c, MddiRing *ring);

/* controller-pixels.c: the steps of a PIXELS descriptor */
const char *mddi_pixels_check(const uint32_t *word);
MddiReadiness mddi_pixels_ready(MddiController *c, MddiRing *ring);
bool mddi_pixels_begin(MddiController *c, MddiRing *ring, uint32_t room);
bool mddi_pixels_end(MddiController *c, MddiRing *ring);

/* controller-sync.c */
void mddi_sync_watch(MddiController *c);
uint64_t mddi_sync_next_event(const MddiController *c);
MddiReadiness mddi_sync_ready(MddiController *c, MddiRing *ring);

#endif
