/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: Qualcomm's MSM host core
 *
 * All that is known of it comes from public drivers. What was settled where
 * they are silent is in Documentation/mddi/model-msm.rst.
 */

#ifndef MDDI_MSM_H
#define MDDI_MSM_H

#include "host.h"
#include "packet-v1.h"

/* Registers, as offsets in words. */
enum {
    MSM_CMD = 0x00 / 4,
    MSM_VERSION = 0x04 / 4,
    MSM_PRI_PTR = 0x08 / 4,
    MSM_BPS = 0x10 / 4,
    MSM_SPM = 0x14 / 4,
    MSM_INT = 0x18 / 4,
    MSM_INTEN = 0x1c / 4,
    MSM_REV_PTR = 0x20 / 4,
    MSM_REV_SIZE = 0x24 / 4,
    MSM_STAT = 0x28 / 4,
    MSM_REV_RATE_DIV = 0x2c / 4,
    MSM_REV_CRC_ERR = 0x30 / 4,
    MSM_TA1_LEN = 0x34 / 4,
    MSM_TA2_LEN = 0x38 / 4,
    MSM_TEST_BUS = 0x3c / 4,
    MSM_TEST = 0x40 / 4,
    MSM_REV_PKT_CNT = 0x44 / 4,
    MSM_DRIVE_HI = 0x48 / 4,
    MSM_DRIVE_LO = 0x4c / 4,
    MSM_DISP_WAKE = 0x50 / 4,
    MSM_REV_ENCAP_SZ = 0x54 / 4,
    MSM_RTD_VAL = 0x58 / 4,
    MSM_MDP_VID_FMT_DES = 0x5c / 4,
    MSM_MDP_VID_PIX_ATTR = 0x60 / 4,
    MSM_MDP_VID_CLIENTID = 0x64 / 4,
    MSM_PAD_CTL = 0x68 / 4,
    MSM_DRIVER_START_CNT = 0x6c / 4,
    MSM_MISR_CTL = 0x78 / 4,
    MSM_SF_CNT = 0x80 / 4,
    MSM_MF_CNT = 0x84 / 4,
    MSM_CURR_REV_PTR = 0x88 / 4,
    MSM_CORE_VER = 0x8c / 4,
    MSM_FIFO_ALLOC = 0x90 / 4,
    MSM_SF_LEN_CTL = 0x94 / 4,
    MSM_PAD_IO_CTL = 0xa0 / 4,
    MSM_PAD_CAL = 0xa4 / 4,
    MSM_REGISTERS
};

enum {
    MSM_INT_PRI_PTR_READ = 1 << 0,
    MSM_INT_REV_DATA_AVAIL = 1 << 2,
    MSM_INT_DISP_REQ = 1 << 3,
    MSM_INT_PRI_UNDERFLOW = 1 << 4,
    MSM_INT_REV_OVERFLOW = 1 << 6,
    MSM_INT_CRC_ERROR = 1 << 7,
    MSM_INT_MDDI_IN = 1 << 8,
    MSM_INT_PRI_OVERWRITE = 1 << 9,
    MSM_INT_REV_OVERWRITE = 1 << 11,
    MSM_INT_DMA_FAILURE = 1 << 12,
    MSM_INT_LINK_ACTIVE = 1 << 13,
    MSM_INT_IN_HIBERNATION = 1 << 14,
    MSM_INT_PRI_LIST_DONE = 1 << 15,
    MSM_INT_NO_CMD_PENDING = 1 << 17,
    MSM_INT_RTD_FAILURE = 1 << 18,
    MSM_INT_REV_PKT_RECEIVED = 1 << 19,
    MSM_INT_REV_PKTS_AVAIL = 1 << 20,
    MSM_INT_ALL = (1 << 21) - 1,
    MSM_INT_LATCHED = 1 << 2 | 0xf << 4 | 0xf << 9 | 3 << 18,
};

#define MSM_FIFO_SIZE 512

/* What is on the wire. */
typedef enum MddiMsmActivity {
    MSM_DO_NOTHING,
    MSM_DO_WAKE,
    MSM_DO_HEADER,
    /* A run of equal ones, which are accounted when somebody looks. */
    MSM_DO_FILLERS,
    MSM_DO_ROUND_TRIP,
    MSM_DO_CALIBRATION,
    MSM_DO_WINDOW,
    MSM_DO_ITEM,
    MSM_DO_SHUTDOWN,
    MSM_DO_SLEEP,
} MddiMsmActivity;

/* Commands that have been given, and have not finished. */
typedef struct MddiMsmPending {
    bool wake, power_down;
    bool round_trip, calibration, window;
    uint8_t window_flags;
} MddiMsmPending;

typedef struct MddiMsmList {
    bool running, taken, done;
    uint32_t item; /* its address */
    /* The item has been read, and its packet waits for room or is leaving. */
    bool loaded;
    bool last;
    uint32_t data, next;
    uint16_t head_bytes, data_bytes;
    uint32_t failure; /* the interrupt with which the list ends early */
} MddiMsmList;

typedef struct MddiMsmRing {
    /* Since the reset, or since the core last forgot it. */
    bool given;
    bool in_use; /* @base is being filled */
    bool spare; /* REV_PTR waits for the next wrap */
    uint32_t base, offset;
    bool fresh; /* packets were stored since their count was read */
    bool capability_seen;
    /* Packets that wait in the core while software withholds the ring. */
    size_t held;
    uint8_t fifo[MSM_FIFO_SIZE];
} MddiMsmRing;

/* All that the reset command clears. */
typedef struct MddiMsmCore {
    uint32_t reg[MSM_REGISTERS]; /* MSM_INT has only the latched bits */
    MddiMsmPending pending;
    MddiMsmList list;
    MddiMsmRing ring;
    bool listens, periodic_windows;
    uint8_t idle_limit; /* in sub-frames; 0 for no automatic hibernation */
    bool round_trip_failed;
    bool stuck; /* active and hibernating at once */

    uint32_t left; /* bytes of the sub-frame that have not been begun */
    bool framed; /* a header has gone since the wake-up */
    bool had_window;
    uint32_t idle_headers; /* since the last packet or wake-up */
} MddiMsmCore;

typedef struct MddiMsm {
    MddiEnv *env;
    MddiLink *link;
    MddiMsmCore r;
    bool clock_on;
    MddiRate rate;
    uint32_t irq_seen, irq_lost;

    MddiTimeline time;
    MddiMsmActivity activity;
    MddiMsmActivity awaited; /* what had its turn when the fillers began */

    struct {
        uint64_t lists, overflows, wraps, split_packets;
    } count;

    size_t size;
    uint8_t packet[MDDI_MAX_SIZE];
    MDDI_GUARD(packet);
    uint8_t window[MDDI_MAX_WINDOW];
} MddiMsm;

static inline void mddi_msm_raise(MddiMsm *m, uint32_t irq)
{
    m->r.reg[MSM_INT] |= irq;
}

static inline bool mddi_msm_ever_fits(const MddiMsm *m, size_t size)
{
    return mddi_fits(&mddi_v1, size, m->r.reg[MSM_BPS] - MDDI_V1_HEADER_SIZE);
}

/* msm.c: the link's states */
void mddi_msm_reset(MddiMsm *m);

/* msm-regs.c. These return false if no register allows the access. */
bool mddi_msm_read(MddiMsm *m, uint32_t offset, uint32_t *value);
bool mddi_msm_write(MddiMsm *m, uint32_t offset, uint32_t value);
uint32_t mddi_msm_interrupts(const MddiMsm *m);

/* Blames a set-up with which the link cannot run. */
bool mddi_msm_can_wake(MddiMsm *m);

/* msm-list.c */
void mddi_msm_list_start(MddiMsm *m, uint32_t address);
bool mddi_msm_list_has_work(const MddiMsm *m);

/* Builds the next item's packet, if it fits in the sub-frame. */
bool mddi_msm_list_begin_packet(MddiMsm *m);
void mddi_msm_list_end_packet(MddiMsm *m);

/* msm-reverse.c */
void mddi_msm_ring_give(MddiMsm *m, uint32_t address);
void mddi_msm_ring_force(MddiMsm *m);
void mddi_msm_ring_wake(MddiMsm *m);

/* Builds an encapsulation packet, if it fits in the sub-frame. */
bool mddi_msm_window_begin(MddiMsm *m);
void mddi_msm_window_end(MddiMsm *m);
void mddi_msm_round_trip_end(MddiMsm *m);

#endif
