/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: violations, and the DMA that may be one
 */

#include <stdarg.h>
#include <stdio.h>
#include "env.h"

static const char *const names[MDDI_VIOLATIONS] = {
    [MDDI_V_ACCESS_NO_CLOCK] = "access-no-clock",
    [MDDI_V_ACCESS_IN_RESET] = "access-in-reset",
    [MDDI_V_BAD_REGISTER] = "bad-register",
    [MDDI_V_RESERVED_BITS] = "reserved-bits",
    [MDDI_V_BAD_COMMAND] = "bad-command",
    [MDDI_V_CLOCK_STOPPED] = "clock-stopped",
    [MDDI_V_WAKE_IN_SHUTDOWN] = "wake-in-shutdown",
    [MDDI_V_SHUTDOWN_NOT_ACTIVE] = "shutdown-not-active",
    [MDDI_V_SHUTDOWN_BUSY] = "shutdown-busy",
    [MDDI_V_QUEUE_IN_ABORT] = "queue-in-abort",
    [MDDI_V_RING_CONFIG] = "ring-config",
    [MDDI_V_RING_BUSY] = "ring-busy",
    [MDDI_V_RING_HEAD] = "ring-head",
    [MDDI_V_REVERSE_READ] = "reverse-read",
    [MDDI_V_BAD_DESCRIPTOR] = "bad-descriptor",
    [MDDI_V_BAD_DMA] = "bad-dma",
    [MDDI_V_CORE_SETUP] = "core-setup",
    [MDDI_V_LIST_BUSY] = "list-busy",
    [MDDI_V_LIST_ITEM] = "list-item",
    [MDDI_V_REVERSE_POINTER] = "reverse-pointer",
    [MDDI_V_PHY_NOT_READY] = "phy-not-ready",
    [MDDI_V_PHY_OFF] = "phy-off",
    [MDDI_V_PHY_UPDATE] = "phy-update",
    [MDDI_V_PHY_LANES] = "phy-lanes",
    [MDDI_V_PHY_MAPPING] = "phy-mapping",
    [MDDI_V_PLL_RANGE] = "pll-range",
    [MDDI_V_LP_LPX] = "lp-lpx",
    [MDDI_V_LP_TURN] = "lp-turn",
    [MDDI_V_LP_WAKEUP] = "lp-wakeup",
    [MDDI_V_LP_INIT] = "lp-init",
    [MDDI_V_DPHY_HS_TIMING] = "dphy-hs-timing",
    [MDDI_V_DPHY_CLOCK_TIMING] = "dphy-clock-timing",
    [MDDI_V_DPHY_COMMAND] = "dphy-command",
    [MDDI_V_SERDES_LINE] = "serdes-line",
    [MDDI_V_SERDES_UNTRAINED] = "serdes-untrained",
    [MDDI_V_WAKE_SETTLE] = "wake-settle",
    [MDDI_V_WAKE_HIGH] = "wake-high",
    [MDDI_V_WAKE_LOW] = "wake-low",
    [MDDI_V_WAKE_RATE] = "wake-rate",
    [MDDI_V_WAKE_EARLY] = "wake-early",
    [MDDI_V_REQUEST_IGNORED] = "request-ignored",
    [MDDI_V_SLEEP_RELEASE] = "sleep-release",
    [MDDI_V_SLEEP_STROBE] = "sleep-strobe",
    [MDDI_V_TURNAROUND_1] = "turnaround-1",
    [MDDI_V_TURNAROUND_2] = "turnaround-2",
    [MDDI_V_DIVISOR] = "divisor",
    [MDDI_V_REVERSE_RATE] = "reverse-rate",
    [MDDI_V_FORWARD_RATE] = "forward-rate",
    [MDDI_V_VERSION] = "version",
    [MDDI_V_PACKET_LENGTH] = "packet-length",
    [MDDI_V_PACKET_TYPE] = "packet-type",
    [MDDI_V_PACKET_FIELD] = "packet-field",
    [MDDI_V_VIDEO_FORMAT] = "video-format",
    [MDDI_V_VIDEO_WINDOW] = "video-window",
    [MDDI_V_DRAW_WINDOW] = "draw-window",
    [MDDI_V_COLOR_MAP] = "color-map",
    [MDDI_V_INPUT_REPORT] = "input-report",
    [MDDI_V_PROTECTION_SCHEME] = "protection-scheme",
    [MDDI_V_AUDIO_CHANNEL] = "audio-channel",
    [MDDI_V_AUDIO_FORMAT] = "audio-format",
    [MDDI_V_MICROPHONE_RATE] = "microphone-rate",
    [MDDI_V_CAMERA_FLAG] = "camera-flag",
    [MDDI_V_DATA_HEADER] = "data-header",
    [MDDI_V_DATA_ACK] = "data-ack",
    [MDDI_V_TYPE_U] = "type-u",
    [MDDI_V_CPHY_PREPARE] = "cphy-prepare",
    [MDDI_V_CPHY_PREAMBLE] = "cphy-preamble",
    [MDDI_V_CPHY_POST] = "cphy-post",
    [MDDI_V_CPHY_EXIT] = "cphy-exit",
    [MDDI_V_CPHY_TRAIN] = "cphy-train",
    [MDDI_V_CPHY_WINDOW] = "cphy-window",
    [MDDI_V_SUBFRAME_CONFIG] = "subframe-config",
    [MDDI_V_SUBFRAME_FILL] = "subframe-fill",
    [MDDI_V_SUBFRAME_COUNT] = "subframe-count",
    [MDDI_V_SUBFRAME_PAYLOAD] = "subframe-payload",
    [MDDI_V_SUBFRAME_RATE] = "subframe-rate",
    [MDDI_V_TYPE_PERIODIC] = "type-periodic",
    [MDDI_V_HANDOFF] = "handoff",
    [MDDI_V_CALIBRATION_RATE] = "calibration-rate",
};

const char *mddi_violation_name(MddiViolation violation)
{
    return names[violation];
}

uint64_t mddi_unexcused(const MddiEnv *env)
{
    uint64_t sum = 0;

    for (unsigned i = 0; i < MDDI_VIOLATIONS; i++) {
        sum += env->verdicts[i].unexcused;
    }
    return sum;
}

void mddi_violate(MddiEnv *env, MddiViolation violation, const char *format,
                  ...)
{
    MddiVerdict *verdict = &env->verdicts[violation];
    va_list args;

    va_start(args, format);
    vsnprintf(verdict->detail.s, sizeof(verdict->detail.s), format, args);
    va_end(args);
    verdict->total++;
    verdict->unexcused++;
    env->ops->violation(env->opaque, names[violation], verdict->detail.s);
}

uint32_t mddi_named_bits(MddiEnv *env, const char *name, uint32_t value,
                         uint32_t mask)
{
    if (value & ~mask) {
        mddi_violate(env, MDDI_V_RESERVED_BITS, "0x%x was written to %s",
                     value, name);
    }
    return value & mask;
}

bool mddi_dma(MddiEnv *env, bool write, uint64_t address, void *data,
              size_t size)
{
    if (!size) {
        return true;
    }
    env->budget -= MDDI_EVENT_COST / 4;
    if (size - 1 > env->last_address - address ||
        !(write ? env->ops->dma_write(env->opaque, address, data, size)
                : env->ops->dma_read(env->opaque, address, data, size))) {
        mddi_violate(env, MDDI_V_BAD_DMA,
                     "%zu bytes at 0x%" PRIx64 " could not be %s", size,
                     address, write ? "written" : "read");
        return false;
    }
    env->count.dma_bytes += size;
    return true;
}
