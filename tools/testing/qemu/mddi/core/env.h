/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what all its parts share
 *
 * The machine around the model, the time, the settings, the counters and the
 * record of violations. Documentation/mddi/model-*.rst define each name.
 */

#ifndef MDDI_ENV_H
#define MDDI_ENV_H

#include "faults.h"
#include "settings.h"

typedef enum MddiViolation {
    MDDI_V_ACCESS_NO_CLOCK,
    MDDI_V_ACCESS_IN_RESET,
    MDDI_V_BAD_REGISTER,
    MDDI_V_RESERVED_BITS,
    MDDI_V_BAD_COMMAND,
    MDDI_V_CLOCK_STOPPED,
    MDDI_V_WAKE_IN_SHUTDOWN,
    MDDI_V_SHUTDOWN_NOT_ACTIVE,
    MDDI_V_SHUTDOWN_BUSY,
    MDDI_V_QUEUE_IN_ABORT,
    MDDI_V_RING_CONFIG,
    MDDI_V_RING_BUSY,
    MDDI_V_RING_HEAD,
    MDDI_V_REVERSE_READ,
    MDDI_V_BAD_DESCRIPTOR,
    MDDI_V_BAD_DMA,
    MDDI_V_CORE_SETUP,
    MDDI_V_LIST_BUSY,
    MDDI_V_LIST_ITEM,
    MDDI_V_REVERSE_POINTER,
    MDDI_V_PHY_NOT_READY,
    MDDI_V_PHY_OFF,
    MDDI_V_PHY_UPDATE,
    MDDI_V_PHY_LANES,
    MDDI_V_PHY_MAPPING,
    MDDI_V_PLL_RANGE,
    MDDI_V_LP_LPX,
    MDDI_V_LP_TURN,
    MDDI_V_LP_WAKEUP,
    MDDI_V_LP_INIT,
    MDDI_V_DPHY_HS_TIMING,
    MDDI_V_DPHY_CLOCK_TIMING,
    MDDI_V_DPHY_COMMAND,
    MDDI_V_SERDES_LINE,
    MDDI_V_SERDES_UNTRAINED,
    MDDI_V_WAKE_SETTLE,
    MDDI_V_WAKE_HIGH,
    MDDI_V_WAKE_LOW,
    MDDI_V_WAKE_RATE,
    MDDI_V_WAKE_EARLY,
    MDDI_V_REQUEST_IGNORED,
    MDDI_V_SLEEP_RELEASE,
    MDDI_V_SLEEP_STROBE,
    MDDI_V_TURNAROUND_1,
    MDDI_V_TURNAROUND_2,
    MDDI_V_DIVISOR,
    MDDI_V_REVERSE_RATE,
    MDDI_V_FORWARD_RATE,
    MDDI_V_VERSION,
    MDDI_V_PACKET_LENGTH,
    MDDI_V_PACKET_TYPE,
    MDDI_V_PACKET_FIELD,
    MDDI_V_VIDEO_FORMAT,
    MDDI_V_VIDEO_WINDOW,
    MDDI_V_DRAW_WINDOW,
    MDDI_V_COLOR_MAP,
    MDDI_V_INPUT_REPORT,
    MDDI_V_PROTECTION_SCHEME,
    MDDI_V_AUDIO_CHANNEL,
    MDDI_V_AUDIO_FORMAT,
    MDDI_V_MICROPHONE_RATE,
    MDDI_V_CAMERA_FLAG,
    MDDI_V_DATA_HEADER,
    MDDI_V_DATA_ACK,
    MDDI_V_TYPE_U,
    MDDI_V_CPHY_PREPARE,
    MDDI_V_CPHY_PREAMBLE,
    MDDI_V_CPHY_POST,
    MDDI_V_CPHY_EXIT,
    MDDI_V_CPHY_TRAIN,
    MDDI_V_CPHY_WINDOW,
    MDDI_V_SUBFRAME_CONFIG,
    MDDI_V_SUBFRAME_FILL,
    MDDI_V_SUBFRAME_COUNT,
    MDDI_V_SUBFRAME_PAYLOAD,
    MDDI_V_SUBFRAME_RATE,
    MDDI_V_TYPE_PERIODIC,
    MDDI_V_HANDOFF,
    MDDI_V_CALIBRATION_RATE,
    MDDI_VIOLATIONS
} MddiViolation;

typedef enum MddiDirection {
    MDDI_FORWARD,
    MDDI_REVERSE,
} MddiDirection;

/* None of these may call back into the model. */
typedef struct MddiOps {
    bool (*dma_read)(void *opaque, uint64_t address, void *data, size_t size);
    bool (*dma_write)(void *opaque, uint64_t address, const void *data,
                      size_t size);
    void (*set_irq)(void *opaque, bool level);
    void (*set_detect)(void *opaque, bool level);
    /* The next bytes of the pcap file. */
    void (*capture)(void *opaque, const void *data, size_t size);
    void (*violation)(void *opaque, const char *name, const char *detail);
    void (*trace_packet)(void *opaque, uint64_t time_ns, bool reverse,
                         unsigned type, size_t size, bool damaged);
    void (*trace_state)(void *opaque, uint64_t time_ns, const char *state);
    /* The next bytes of the VCD file. */
    void (*waveform)(void *opaque, const void *data, size_t size);
    /* The keyboard's LED report has changed. */
    void (*set_leds)(void *opaque, uint8_t leds);
} MddiOps;

typedef struct MddiCounters {
    uint64_t link_bits;
    uint64_t packets;
    uint64_t by_type[2][256];
    uint64_t video_bytes, pixel_bytes, pixel_bits, pixels, pixels_drawn;
    uint64_t wakes, wakes_host, wakes_client, wakes_both, hibernations;
    uint64_t interrupts, register_accesses, dma_bytes, descriptors, resets;
    uint64_t power_cycles, crc_errors, sync_losses, unknown_packets;
    uint64_t damaged_packets, reverse_bytes, window_bytes;
    uint64_t delivered_packets, delivered_bytes;
    uint64_t intact_bytes, window_ps;
    uint64_t subframes, subframes_no_window, media_frames;
    uint64_t handoffs, handoffs_refused, type_fallbacks, calibrations;
    uint64_t client_resets, coded_packets, host_codes;
    uint64_t pixels_transparent, pixels_filled, pixels_moved;
    uint64_t updates, tears, stale_frames, backlight_ons, backlight_early;
    uint64_t input_frames, input_overflows;
    uint64_t host_cpu_ns; /* the machine around the model counts this */

    /* The last of each that was seen. */
    uint64_t divisor, t1, t2, window, round_trip, pixel_format;
    uint64_t power_on_ns, wake_ns, first_pixel_ns;
    uint64_t power_on_pixel_ns, frame_changed_ns, last_pixel_ns;
    uint64_t backlight_on_ns;
    uint64_t sample_point, subframe_length;
} MddiCounters;

typedef void MddiValueVisitor(void *opaque, const char *name, uint64_t value);

typedef struct MddiVerdict {
    uint64_t total;
    uint64_t unexcused;
    MddiText detail;
} MddiVerdict;

typedef struct MddiEnv {
    const MddiOps *ops;
    void *opaque;
    uint64_t now_ps;
    uint64_t last_address; /* that the host can put on its bus */
    /* What this run may still do, in bytes handled or their like. */
    int64_t budget;
    MddiSettings settings;
    MddiCounters count;
    MddiFaults faults;
    MddiVerdict verdicts[MDDI_VIOLATIONS];
} MddiEnv;

/* What handling one event costs the budget, beside its bytes. */
#define MDDI_EVENT_COST 256

const char *mddi_violation_name(MddiViolation violation);
uint64_t mddi_unexcused(const MddiEnv *env);
void mddi_violate(MddiEnv *env, MddiViolation violation, const char *format,
                  ...) MDDI_PRINTF(3, 4);

/* Returns the bits of @value that have a name, and blames any others. */
uint32_t mddi_named_bits(MddiEnv *env, const char *name, uint32_t value,
                         uint32_t mask);

/* Blames the host for an address that is not memory. */
bool mddi_dma(MddiEnv *env, bool write, uint64_t address, void *data,
              size_t size);

#endif
