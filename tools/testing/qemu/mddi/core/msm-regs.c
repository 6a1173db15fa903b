/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the MSM core's registers and commands
 */

#include "msm.h"

#define ALL UINT32_MAX
#define MIN_SUBFRAME 256 /* room for a round-trip measurement */
#define ODD_START_COUNTS 0x10001

enum {
    CMD_POWER_DOWN = 0x0100,
    CMD_POWER_UP = 0x0200,
    CMD_HIBERNATE = 0x0300, /* with a count of sub-frames */
    CMD_RESET = 0x0400,
    CMD_LISTEN = 0x0500,
    CMD_IGNORE = 0x0501,
    CMD_WINDOW = 0x0600, /* with the packet's flags */
    CMD_ROUND_TRIP = 0x0700,
    CMD_LINK_ACTIVE = 0x0900,
    CMD_PERIODIC_OFF = 0x0a00,
    CMD_PERIODIC_ON = 0x0a01,
    CMD_FORCE_REV_PTR = 0x0c00,
    CMD_CALIBRATE = 0x0d00,
};

/* The registers that only hold a value, and the values that they take. */
static const struct {
    const char *name;
    uint32_t min, max;
} plain[MSM_REGISTERS] = {
    [MSM_VERSION] = { "VERSION", 0, UINT16_MAX },
    [MSM_BPS] = { "BPS", MIN_SUBFRAME, UINT16_MAX },
    [MSM_SPM] = { "SPM", 1, UINT16_MAX },
    [MSM_REV_SIZE] = { "REV_SIZE", 1, UINT16_MAX },
    [MSM_REV_RATE_DIV] = { "REV_RATE_DIV", 1, UINT8_MAX },
    [MSM_REV_CRC_ERR] = { "REV_CRC_ERR", 0, 0 },
    [MSM_TA1_LEN] = { "TA1_LEN", 0, UINT8_MAX },
    [MSM_TA2_LEN] = { "TA2_LEN", 0, UINT8_MAX },
    [MSM_TEST_BUS] = { "TEST_BUS", 0, ALL },
    [MSM_TEST] = { "TEST", 0, ALL },
    [MSM_REV_PKT_CNT] = { "REV_PKT_CNT", 0, 0 },
    [MSM_DRIVE_HI] = { "DRIVE_HI", 0, UINT16_MAX },
    [MSM_DRIVE_LO] = { "DRIVE_LO", 0, UINT16_MAX },
    [MSM_DISP_WAKE] = { "DISP_WAKE", 0, UINT16_MAX },
    [MSM_REV_ENCAP_SZ] = { "REV_ENCAP_SZ", 1, UINT16_MAX },
    [MSM_MDP_VID_FMT_DES] = { "MDP_VID_FMT_DES", 0, UINT16_MAX },
    [MSM_MDP_VID_PIX_ATTR] = { "MDP_VID_PIX_ATTR", 0, UINT16_MAX },
    [MSM_MDP_VID_CLIENTID] = { "MDP_VID_CLIENTID", 0, UINT16_MAX },
    [MSM_PAD_CTL] = { "PAD_CTL", 0, ALL },
    [MSM_DRIVER_START_CNT] = { "DRIVER_START_CNT", 0, ALL },
    [MSM_MISR_CTL] = { "MISR_CTL", 0, ALL },
    [MSM_FIFO_ALLOC] = { "FIFO_ALLOC", 0, ALL },
    [MSM_SF_LEN_CTL] = { "SF_LEN_CTL", 0, ALL },
    [MSM_PAD_IO_CTL] = { "PAD_IO_CTL", 0, ALL },
    [MSM_PAD_CAL] = { "PAD_CAL", 0, ALL },
};

static bool shows_active(const MddiMsm *m)
{
    return m->time.state == MDDI_ACTIVE || m->r.stuck;
}

static bool round_trip_pending(const MddiMsm *m)
{
    return m->r.pending.round_trip || m->activity == MSM_DO_ROUND_TRIP;
}

static bool window_pending(const MddiMsm *m)
{
    return m->r.pending.window || m->activity == MSM_DO_WINDOW;
}

static bool commands_pending(const MddiMsm *m)
{
    const MddiMsmPending *pending = &m->r.pending;

    return pending->wake || pending->power_down || pending->calibration ||
           m->activity == MSM_DO_CALIBRATION || round_trip_pending(m) ||
           window_pending(m);
}

static bool requested(const MddiMsm *m)
{
    return m->clock_on && mddi_link_requested(m->link);
}

uint32_t mddi_msm_interrupts(const MddiMsm *m)
{
    const MddiMsmCore *r = &m->r;

    return r->reg[MSM_INT] |
           r->list.taken * MSM_INT_PRI_PTR_READ |
           requested(m) * (MSM_INT_DISP_REQ | MSM_INT_MDDI_IN) |
           shows_active(m) * MSM_INT_LINK_ACTIVE |
           (m->time.state == MDDI_HIBERNATING) * MSM_INT_IN_HIBERNATION |
           r->list.done * MSM_INT_PRI_LIST_DONE |
           !commands_pending(m) * MSM_INT_NO_CMD_PENDING |
           r->ring.fresh * MSM_INT_REV_PKTS_AVAIL;
}

static uint32_t status(const MddiMsm *m)
{
    const MddiMsmCore *r = &m->r;
    const bool bits[] = {
        [0] = shows_active(m),
        [1] = r->ring.spare,
        [2] = r->list.running && !r->list.taken,
        [4] = m->time.state == MDDI_HIBERNATING,
        [5] = r->list.done,
        [7] = round_trip_pending(m),
        [8] = window_pending(m),
        [9] = r->pending.power_down,
        [11] = r->round_trip_failed,
        [12] = requested(m),
        [13] = r->list.failure == MSM_INT_DMA_FAILURE,
        [16] = r->reg[MSM_REV_CRC_ERR],
    };
    uint32_t value = 0;

    for (size_t i = 0; i < MDDI_COUNT(bits); i++) {
        value |= bits[i] << i;
    }
    return value;
}

bool mddi_msm_read(MddiMsm *m, uint32_t offset, uint32_t *value)
{
    MddiMsmCore *r = &m->r;
    uint32_t index = offset / 4;

    switch (index) {
    case MSM_INT:
        *value = mddi_msm_interrupts(m);
        return true;
    case MSM_STAT:
        *value = status(m);
        return true;
    case MSM_CURR_REV_PTR:
        *value = r->ring.base + r->ring.offset;
        return true;
    case MSM_CORE_VER:
        *value = m->env->settings.core_version;
        return true;
    case MSM_REV_PKT_CNT:
        r->ring.fresh = false;
        /* fall through */
    case MSM_REV_CRC_ERR:
        *value = r->reg[index];
        r->reg[index] = 0;
        return true;
    case MSM_CMD:
    case MSM_PRI_PTR:
    case MSM_INTEN:
    case MSM_REV_PTR:
    case MSM_RTD_VAL:
    case MSM_SF_CNT:
    case MSM_MF_CNT:
        break;
    default:
        if (index >= MSM_REGISTERS || !plain[index].name) {
            return false;
        }
    }
    *value = r->reg[index];
    return true;
}

bool mddi_msm_can_wake(MddiMsm *m)
{
    uint32_t core = m->env->settings.core_version;
    const uint32_t *reg = m->r.reg;

    if (!reg[MSM_PAD_CTL]) {
        mddi_violate(m->env, MDDI_V_PHY_NOT_READY,
                     "the link was to wake with PAD_CTL 0");
        return false;
    }
    if (!reg[MSM_BPS] || !reg[MSM_SPM]) {
        mddi_violate(m->env, MDDI_V_CORE_SETUP,
                     "the link was to wake with BPS %u and SPM %u",
                     reg[MSM_BPS], reg[MSM_SPM]);
        return false;
    }
    if (core >= 9 && core <= 0x18 && reg[MSM_TEST] != 2) {
        mddi_violate(m->env, MDDI_V_CORE_SETUP,
                     "the link of core 0x%x was to wake with TEST %u, not 2",
                     core, reg[MSM_TEST]);
        return false;
    }
    return true;
}

/* Of this and a power-down, the later counts, unless the other has begun. */
static void command_wake(MddiMsm *m)
{
    MddiMsmPending *pending = &m->r.pending;

    pending->wake = m->time.state != MDDI_ACTIVE;
    pending->power_down = false;
    m->r.idle_headers = 0;
}

static void command_power_down(MddiMsm *m)
{
    MddiMsmPending *pending = &m->r.pending;

    pending->power_down = m->time.state != MDDI_HIBERNATING;
    pending->wake = false;
}

static void command(MddiMsm *m, uint32_t code)
{
    MddiMsmCore *r = &m->r;

    switch (code) {
    case CMD_POWER_DOWN:
        command_power_down(m);
        break;
    case CMD_POWER_UP:
        r->stuck = false;
        /* fall through */
    case CMD_LINK_ACTIVE:
        command_wake(m);
        break;
    case CMD_HIBERNATE ... CMD_HIBERNATE + UINT8_MAX:
        r->idle_limit = code - CMD_HIBERNATE;
        break;
    case CMD_RESET:
        mddi_msm_reset(m);
        m->env->count.resets++;
        break;
    case CMD_LISTEN:
    case CMD_IGNORE:
        r->listens = code == CMD_LISTEN;
        break;
    case CMD_WINDOW:
    case CMD_WINDOW | MDDI_FLAG_CAPABILITY:
    case CMD_WINDOW | MDDI_V1_FLAG_STATUS:
        r->pending.window = true;
        r->pending.window_flags |= code - CMD_WINDOW;
        break;
    case CMD_ROUND_TRIP:
        r->pending.round_trip = true;
        break;
    case CMD_PERIODIC_OFF:
    case CMD_PERIODIC_ON:
        r->periodic_windows = code == CMD_PERIODIC_ON;
        break;
    case CMD_FORCE_REV_PTR:
        mddi_msm_ring_force(m);
        break;
    case CMD_CALIBRATE:
        r->pending.calibration = true;
        break;
    default:
        mddi_violate(m->env, MDDI_V_BAD_COMMAND, "there is no command 0x%x",
                     code);
    }
}

static void write_plain(MddiMsm *m, uint32_t index, uint32_t value)
{
    if (value < plain[index].min || value > plain[index].max ||
        (index == MSM_DRIVER_START_CNT && value & ODD_START_COUNTS)) {
        mddi_violate(m->env, MDDI_V_CORE_SETUP, "%s cannot be 0x%x",
                     plain[index].name, value);
        return;
    }
    if (index == MSM_PAD_CTL && !value && m->time.state != MDDI_HIBERNATING) {
        mddi_violate(m->env, MDDI_V_PHY_OFF,
                     "PAD_CTL became 0 out of hibernation");
    }
    m->r.reg[index] = value;
}

bool mddi_msm_write(MddiMsm *m, uint32_t offset, uint32_t value)
{
    uint32_t *reg = m->r.reg;
    uint32_t index = offset / 4;

    switch (index) {
    case MSM_CMD:
        command(m, value);
        break;
    case MSM_PRI_PTR:
        mddi_msm_list_start(m, value);
        break;
    case MSM_INT:
        /* The old drivers clear it with all ones. */
        reg[MSM_INT] &= ~value;
        break;
    case MSM_INTEN:
        reg[MSM_INTEN] = mddi_named_bits(m->env, "INTEN", value, MSM_INT_ALL);
        break;
    case MSM_REV_PTR:
        mddi_msm_ring_give(m, value);
        break;
    default:
        if (index >= MSM_REGISTERS || !plain[index].name) {
            return false;
        }
        write_plain(m, index, value);
    }
    return true;
}
