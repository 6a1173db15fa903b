/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the settings of the cable and the client
 */

#ifndef MDDI_SETTINGS_H
#define MDDI_SETTINGS_H

#include "base.h"

#define MDDI_TEXT_SIZE 200
#define MDDI_WINDOWS_SIZE 128
#define MDDI_MAX_SIDE 8192
#define MDDI_MAP_ENTRIES 256

enum {
    MDDI_FIDELITY_PACKET,
    MDDI_FIDELITY_WIRE,
};

enum {
    MDDI_CONTROLLER_REFERENCE,
    MDDI_CONTROLLER_MSM,
    MDDI_CONTROLLERS
};

enum {
    MDDI_PHY_DS,
    MDDI_PHY_DPHY,
    MDDI_PHY_CPHY,
    MDDI_PHY_SERDES,
    MDDI_PHYS
};

enum {
    MDDI_CAMERA_RGB444,
    MDDI_CAMERA_RGB565,
    MDDI_CAMERA_RGB888,
    MDDI_CAMERA_GREY8,
    MDDI_CAMERA_FORMATS
};

typedef struct MddiCameraSettings {
    uint32_t present;
    uint32_t width, height;
    uint32_t frame_rate;
    uint32_t format;
} MddiCameraSettings;

typedef struct MddiBridgeSettings {
    uint32_t manufacturer, product;
    uint32_t dark, lock_us, no_lock;
    uint32_t needs_rtd, low_cycles;
    uint32_t length_bug, window_bug;
    uint32_t read_delay, read_lost;
    uint32_t window, recorded;
} MddiBridgeSettings;

typedef struct MddiSettings {
    uint32_t controller, core_version;
    uint32_t phy;
    uint32_t dphy_lanes, dphy_clocks, dphy_command;
    uint32_t width, height;
    uint32_t frame_rate;
    uint32_t max_rate_mbps;
    uint32_t red_bits, green_bits, blue_bits;
    uint32_t y_bits, cr_bits, cb_bits;
    uint32_t grey_bits, map_entries;
    uint32_t drawing;
    uint32_t stereo, frame_memory;
    uint32_t tearing_effect, blanking_percent;
    uint32_t packed;
    uint32_t keyboard, pointer, user_stream, protection;
    uint32_t version, min_version;
    uint32_t min_subframe_rate;
    uint32_t audio_channels, audio_rates, audio_depth, packed_audio;
    uint32_t microphone_rates, microphone_bits, microphone_packed;
    uint32_t short_status;
    uint32_t attached;
    uint32_t mute;
    uint32_t cable_ns;
    uint32_t skew_ps;
    double ber;
    uint32_t seed;
    uint32_t max_reverse_mbps;
    uint32_t capture_fillers;
    uint32_t pairs[2], refuse[2]; /* by direction */
    uint32_t handoff_ack;
    uint32_t dead_pairs;
    uint32_t cphy_skew_ps;
    uint32_t cphy_delay_percent[2]; /* by the direction that an end receives */
    uint32_t jitter_ps;
    uint32_t ber_above_mbps;
    uint32_t serdes_react_ns, serdes_lock_ns, serdes_stuck;
    uint32_t sync_machine;
    uint32_t overload_mbps;
    uint32_t timed_wake_up;
    MddiCameraSettings camera;
    uint32_t data, data_buffer, data_hold, data_loop;
    uint32_t protocol;
    MddiBridgeSettings bridge;
    uint32_t serializer;
    uint32_t fidelity;
    char waveform_window[MDDI_WINDOWS_SIZE];
} MddiSettings;

/* Whether the rules of "The mapping" in phys.rst hold. */
static inline bool mddi_is_mapped(const MddiSettings *settings)
{
    return settings->phy != MDDI_PHY_DS;
}

/* The MSM core speaks nothing but version 1. */
static inline uint32_t mddi_settings_protocol(const MddiSettings *settings)
{
    return settings->protocol || settings->controller == MDDI_CONTROLLER_MSM;
}

typedef enum MddiSettingKind {
    MDDI_NUMBER,
    MDDI_SWITCH,
    MDDI_PROBABILITY,
    MDDI_WORD,
    MDDI_WINDOWS,
} MddiSettingKind;

typedef struct MddiSetting {
    const char *name;
    size_t offset;
    MddiSettingKind kind;
    uint32_t min, max;
    const char *initial;
    const char *help;
    const char *const *words; /* of MDDI_WORD, by value and then NULL */
} MddiSetting;

/* A line for a person to read. */
typedef struct MddiText {
    char s[MDDI_TEXT_SIZE];
} MddiText;

/* Ends with an entry that has no name. */
extern const MddiSetting mddi_settings[];

void mddi_settings_init(MddiSettings *settings);

/* Whether the settings go together. */
bool mddi_settings_check(const MddiSettings *settings, MddiText *error);
const MddiSetting *mddi_setting_find(const char *name);
bool mddi_setting_parse(const MddiSetting *setting, MddiSettings *settings,
                        const char *text, MddiText *error);
MddiText mddi_setting_value(const MddiSetting *setting,
                            const MddiSettings *settings);
MddiText mddi_setting_describe(const MddiSetting *setting);

/* Decimal or 0x hexadecimal, with an optional minus sign and nothing else. */
bool mddi_parse_number(const char *text, int64_t min, int64_t max,
                       int64_t *value);

/* The digit's value, or -1. */
int mddi_hex_digit(char c);

#endif
