/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: packet layouts of protocol version 0 (EP 1 629 654, IV.C, XVI)
 *
 * A packet's "size" counts all its bytes; its "length" is the field, two less.
 */

#ifndef MDDI_PACKET_H
#define MDDI_PACKET_H

#include "base.h"

enum {
    MDDI_FILLER = 0,
    MDDI_VIDEO = 1,
    MDDI_AUDIO = 2,
    MDDI_USER_STREAM = 56,
    MDDI_COLOR_MAP = 64,
    MDDI_ENCAPSULATION = 65,
    MDDI_CAPABILITY = 66,
    MDDI_KEYBOARD = 67,
    MDDI_POINTER = 68,
    MDDI_SHUTDOWN = 69,
    MDDI_STATUS = 70,
    MDDI_BLOCK_MOVE = 71,
    MDDI_AREA_FILL = 72,
    MDDI_PATTERN_FILL = 73,
    MDDI_DATA_CHANNEL = 74,
    MDDI_HANDOFF_REQUEST = 75,
    MDDI_HANDOFF_ACK = 76,
    MDDI_HANDOFF_PERFORM = 77,
    MDDI_AUDIO_ENABLE = 78,
    MDDI_AUDIO_RATE = 79,
    MDDI_PROTECTION = 80,
    MDDI_TRANSPARENT = 81,
    MDDI_ROUND_TRIP = 82,
    MDDI_CALIBRATION = 83,
    MDDI_REGISTER = 146, /* only in version 1 */
    MDDI_UNKNOWN = 254,
    MDDI_HEADER = 255,
};

#define MDDI_PREFIX_SIZE 3 /* the length and the type */
#define MDDI_MIN_SIZE 5
#define MDDI_MAX_SIZE 65537
#define MDDI_HEADER_SIZE 19
#define MDDI_STATUS_SIZE 10
#define MDDI_CAPABILITY_SIZE 41
#define MDDI_VIDEO_DATA 22 /* offset of the pixels */
#define MDDI_ENCAPSULATION_HEAD 10 /* bytes before turnaround 1 */
#define MDDI_ROUND_TRIP_HEAD 6 /* bytes before the first guard */
#define MDDI_ROUND_TRIP_GUARD 8
#define MDDI_ROUND_TRIP_PERIOD 512
#define MDDI_ROUND_TRIP_SIZE 535
#define MDDI_HANDOFF_SIZE 6
#define MDDI_CALIBRATION_HEAD 5 /* bytes before the sequence */
#define MDDI_CALIBRATION_SIZE 517

/* The most that a window holds: one pair forward, eight back, divisor 1. */
#define MDDI_MAX_WINDOW (4 * UINT16_MAX)

#define MDDI_CODE_HOST_BAD_DATA 0xe1d1
#define MDDI_CODE_CLIENT_OVERLOAD 0xe7b2

#define MDDI_UNIQUE_WORD 0x005a3bff
#define MDDI_FLAG_CAPABILITY 0x01
#define MDDI_FLAG_CAMERA 0x02
#define MDDI_ATTRIBUTE_ALTERNATE_ROWS 0x04
#define MDDI_ATTRIBUTE_ALTERNATE_COLUMNS 0x08
#define MDDI_ATTRIBUTE_RESERVED 0xf0
#define MDDI_FEATURE_DATA_CHANNEL 0x08
#define MDDI_FEATURE_PACKED_VIDEO 0x20
#define MDDI_FEATURE_PACKED_AUDIO 0x40
#define MDDI_FEATURE_CAMERA 0x80
#define MDDI_FEATURE_POINTER 0x800
#define MDDI_FEATURE_KEYBOARD 0x1000
#define MDDI_KEY_ENABLE 0x01

typedef struct MddiLayout {
    /* 0 for a type that the protocol does not define. */
    uint16_t min_length;
    uint16_t max_length;
    /* Bytes up to the end of the parameter CRC; 0 with only a closing CRC. */
    uint8_t parameters;
    /* No CRC follows the parameter CRC. */
    bool open_ended;
    bool reverse_only;
    /* The capability's feature bit that the type needs, as a mask. */
    uint32_t feature;
} MddiLayout;

typedef struct MddiHeader {
    uint32_t subframe_length;
    uint16_t version;
    uint16_t subframe_count;
    uint32_t media_frame_count;
} MddiHeader;

typedef struct MddiVideo {
    uint16_t format;
    uint16_t attributes;
    uint16_t left, top, right, bottom;
    uint16_t x, y;
    uint16_t pixels;
} MddiVideo;

/* A block move, a pattern fill, or an area fill as a pattern of one pixel. */
typedef struct MddiDrawing {
    uint16_t x, y, width, height;
    int16_t move_x, move_y;
    uint16_t pattern_width, pattern_height;
    uint16_t format;
    const uint8_t *pixels;
    size_t bytes;
} MddiDrawing;

typedef struct MddiMapPart {
    uint32_t entries, offset;
    const uint8_t *colors;
} MddiMapPart;

/* A transparent colour. */
typedef struct MddiKey {
    uint8_t flags;
    uint16_t format;
    const uint8_t *pixel;
} MddiKey;

typedef struct MddiEncapsulation {
    uint8_t flags;
    uint8_t divisor;
    uint8_t t1, t2;
    uint32_t window; /* forward bytes */
} MddiEncapsulation;

typedef struct MddiHandoff {
    bool reverse;
    unsigned pairs; /* 0 in a refusal */
} MddiHandoff;

typedef struct MddiCapability {
    uint16_t version, min_version;
    uint16_t rate_mbps;
    uint8_t types; /* bits 0-2: II to IV forward; bits 3-5: reverse */
    uint16_t width, height;
    uint8_t grey_bits;
    uint32_t map_entries;
    uint8_t rgb_bits[3], ycrcb_bits[3]; /* blue or Cb first */
    uint32_t features;
    uint8_t frame_rate;
    uint16_t min_subframe_rate;
    uint16_t audio_depth; /* samples of each channel */
    uint16_t audio_channels, audio_rates, microphone_rates; /* masks */
    uint16_t protection; /* a mask of schemes */
    uint16_t manufacturer, product; /* only in version 1 */
} MddiCapability;

/*
 * What differs between the versions. A packet's "kind" is the number that its
 * type has above, whatever the version. Functions here that take no protocol
 * are those of version 0.
 */
typedef struct MddiProtocol {
    uint8_t version;
    const MddiLayout *layouts; /* by kind */
    uint16_t video_type, header_type;
    uint8_t prefix_size, header_size, status_size, capability_size;
    uint8_t video_data;
    uint16_t reserved_attributes;
    uint8_t encapsulation_head;
    struct {
        uint16_t head, guard, period, answer; /* bytes */
        uint8_t bit_clocks; /* of the answer */
    } round_trip;

    bool (*parse_header)(const uint8_t *packet, MddiHeader *header);
    void (*parse_video)(const uint8_t *packet, MddiVideo *video);
    bool (*parse_encapsulation)(const uint8_t *packet,
                                MddiEncapsulation *encap);
    size_t (*build_capability)(uint8_t *packet, const MddiCapability *cap);
    bool (*parse_capability)(const uint8_t *packet, MddiCapability *cap);
    size_t (*build_status)(uint8_t *packet, size_t size, uint32_t wanted,
                           uint8_t errors, bool changed);
} MddiProtocol;

extern const MddiProtocol mddi_v0, mddi_v1;

#define MDDI_MAX_HEADER_SIZE 22
#define MDDI_MAX_CAPABILITY_SIZE 76

static inline const MddiProtocol *mddi_protocol(unsigned version)
{
    return version ? &mddi_v1 : &mddi_v0;
}

/* The type as it is on the link. */
static inline uint16_t mddi_type(const MddiProtocol *protocol,
                                 const uint8_t *packet)
{
    return protocol->version ? mddi_get16(packet + 2) : packet[2];
}

uint8_t mddi_kind(const MddiProtocol *protocol, const uint8_t *packet);

/* Lets version 0's numbers for video and the header serve in any version. */
static inline uint16_t mddi_type_named(const MddiProtocol *protocol,
                                       uint16_t number)
{
    return number == MDDI_VIDEO ? protocol->video_type :
           number == MDDI_HEADER ? protocol->header_type : number;
}

/* Which of 256 counters a type has. Unknown types above 254 share one. */
static inline uint8_t mddi_type_counter(const MddiProtocol *protocol,
                                        uint16_t type)
{
    return type == protocol->header_type ? MDDI_HEADER
                                         : mddi_min(type, MDDI_UNKNOWN);
}

static inline uint16_t mddi_last_type(const MddiProtocol *protocol)
{
    return protocol->version ? UINT16_MAX : UINT8_MAX;
}

static inline size_t mddi_min_size(const MddiProtocol *protocol)
{
    return protocol->prefix_size + 2;
}

/* Whether a packet fits, and leaves no room that is too small for a filler. */
static inline bool mddi_fits(const MddiProtocol *protocol, size_t size,
                             uint32_t room)
{
    return size == room || size + mddi_min_size(protocol) <= room;
}

/* How many fillers of @size come next in @room. The last takes what is left. */
uint32_t mddi_cut_fillers(const MddiProtocol *protocol, size_t *size,
                          uint32_t room);

/* The kinds that a host's hardware builds, and never takes from software. */
bool mddi_is_link_control(uint8_t kind);

static inline size_t mddi_packet_size(const uint8_t *packet)
{
    return mddi_get16(packet) + 2;
}

static inline uint8_t mddi_packet_type(const uint8_t *packet)
{
    return packet[2];
}

static inline unsigned mddi_column_step(uint8_t attributes)
{
    return attributes & MDDI_ATTRIBUTE_ALTERNATE_COLUMNS ? 2 : 1;
}

static inline unsigned mddi_row_step(uint8_t attributes)
{
    return attributes & MDDI_ATTRIBUTE_ALTERNATE_ROWS ? 2 : 1;
}

/* The pixels that a row of the window takes from column @x on. */
static inline uint32_t mddi_video_run(const MddiVideo *video, uint32_t x)
{
    return x > video->right ? 0 :
           (video->right - x) / mddi_column_step(video->attributes) + 1;
}

/* A capability's field for the bits of three components. */
static inline uint16_t mddi_depth_field(const uint8_t *bits)
{
    return bits[2] << 8 | bits[1] << 4 | bits[0];
}

/* Adds the length, the type and the CRCs to fields that are in place. */
size_t mddi_seal(const MddiProtocol *protocol, uint8_t *packet, uint16_t type,
                 size_t size);
size_t mddi_packet_seal(uint8_t *packet, uint8_t type, size_t size);

/* Puts an error code, unless it is 0, in place of a sealed packet's CRCs. */
void mddi_mark(const MddiProtocol *protocol, uint8_t *packet, uint16_t code);
void mddi_packet_mark(uint8_t *packet, uint16_t code);

/* The builders return the packet's size. The parsers check no CRC. */
size_t mddi_build_header(uint8_t *packet, const MddiHeader *header);
bool mddi_parse_header(const uint8_t *packet, MddiHeader *header);

/* The pixels are already at MDDI_VIDEO_DATA. */
size_t mddi_build_video(uint8_t *packet, const MddiVideo *video, size_t bytes);
void mddi_parse_drawing(const uint8_t *packet, MddiDrawing *drawing);
void mddi_parse_key(const uint8_t *packet, MddiKey *key);

/* Fails if the length does not suit the number of entries. */
bool mddi_parse_map(const uint8_t *packet, MddiMapPart *part);

size_t mddi_encapsulation_size(const MddiEncapsulation *encap);
size_t mddi_build_encapsulation(uint8_t *packet,
                                const MddiEncapsulation *encap);
bool mddi_parse_encapsulation(const uint8_t *packet, MddiEncapsulation *encap);

size_t mddi_build_round_trip(uint8_t *packet);

/* Every pair has @level in the first clock of the sequence, and toggles. */
void mddi_fill_calibration(uint8_t *packet, unsigned pairs, bool level);

size_t mddi_build_acknowledge(uint8_t *packet, const MddiHandoff *handoff);

/* For all three packets of a handoff. Fails if the field names no type. */
bool mddi_parse_handoff(const uint8_t *packet, MddiHandoff *handoff);
bool mddi_capability_has(const MddiCapability *cap, const MddiHandoff *type);

/* Whether a client can use forward packets of this type. */
bool mddi_capability_takes(const MddiCapability *cap, uint8_t type);

/* A @size of one less than MDDI_STATUS_SIZE leaves @changed out. */
size_t mddi_build_status(uint8_t *packet, size_t size, uint32_t wanted,
                         uint8_t errors, bool changed);

/* The reverse bytes that a window holds. A mapped PHY has divisor 0. */
size_t mddi_window_bytes(const MddiEncapsulation *encap, unsigned pairs,
                         unsigned reverse_pairs);

#endif
