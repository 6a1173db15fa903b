/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: packet layouts of protocol version 0 (EP 1 629 654, IV.C, XVI)
 */

#include "crc.h"
#include "packet.h"

#define ANY UINT16_MAX

static const MddiLayout layouts[256] = {
    [MDDI_FILLER] = { 3, ANY },
    [MDDI_VIDEO] = { 22, ANY, .parameters = MDDI_VIDEO_DATA },
    [MDDI_AUDIO] = { 10, ANY, .parameters = 10 },
    /* This client's stream has two bytes of parameters. */
    [MDDI_USER_STREAM] = { 9, ANY, .parameters = 9 },
    [MDDI_COLOR_MAP] = { 9, ANY, .parameters = 9 },
    [MDDI_ENCAPSULATION] = { 9, ANY, .parameters = 9, .open_ended = true },
    [MDDI_CAPABILITY] = { 39, ANY, .reverse_only = true },
    [MDDI_KEYBOARD] = { 3, ANY, .feature = 1 << 12 },
    [MDDI_POINTER] = { 3, ANY, .feature = 1 << 11 },
    [MDDI_SHUTDOWN] = { 3, 3 },
    [MDDI_STATUS] = { 7, 8, .reverse_only = true },
    [MDDI_BLOCK_MOVE] = { 15, 15, .feature = 1 << 0 },
    [MDDI_AREA_FILL] = { 17, 17, .feature = 1 << 1 },
    [MDDI_PATTERN_FILL] = { 19, ANY, .parameters = 19, .feature = 1 << 2 },
    [MDDI_DATA_CHANNEL] = { 5, ANY, .parameters = 5, .feature = 1 << 3 },
    [MDDI_HANDOFF_REQUEST] = { 4, 4 },
    [MDDI_HANDOFF_ACK] = { 4, 4, .reverse_only = true },
    [MDDI_HANDOFF_PERFORM] = { 4, 4 },
    [MDDI_AUDIO_ENABLE] = { 4, 4 },
    [MDDI_AUDIO_RATE] = { 4, 5 },
    [MDDI_PROTECTION] = { 4, ANY },
    [MDDI_TRANSPARENT] = { 10, 10, .feature = 1 << 4 },
    [MDDI_ROUND_TRIP] = { 533, 533, .parameters = 5, .open_ended = true },
    [MDDI_CALIBRATION] = { 515, 515, .parameters = 5, .open_ended = true },
    [MDDI_HEADER] = { 17, 17 },
};

static uint8_t kind_of(const MddiProtocol *protocol, uint16_t type)
{
    if (!protocol->version) {
        return type;
    }
    if (type == protocol->video_type) {
        return MDDI_VIDEO;
    }
    if (type == protocol->header_type) {
        return MDDI_HEADER;
    }
    return type != MDDI_VIDEO && type < MDDI_HEADER &&
           protocol->layouts[type].min_length ? type : MDDI_UNKNOWN;
}

uint8_t mddi_kind(const MddiProtocol *protocol, const uint8_t *packet)
{
    return kind_of(protocol, mddi_type(protocol, packet));
}

uint32_t mddi_cut_fillers(const MddiProtocol *protocol, size_t *size,
                          uint32_t room)
{
    size_t spared = room % *size ? mddi_min_size(protocol) : 0;
    uint32_t count = (room - spared) / *size;

    if (!count) {
        *size = room;
    }
    return count ?: 1;
}

bool mddi_is_link_control(uint8_t kind)
{
    return kind == MDDI_HEADER || kind == MDDI_ENCAPSULATION ||
           kind == MDDI_SHUTDOWN || kind == MDDI_ROUND_TRIP ||
           kind == MDDI_CALIBRATION;
}

size_t mddi_seal(const MddiProtocol *protocol, uint8_t *packet, uint16_t type,
                 size_t size)
{
    const MddiLayout *layout = &protocol->layouts[kind_of(protocol, type)];
    size_t data = size - 2 >= layout->min_length ? layout->parameters : 0;

    mddi_put16(packet, size - 2);
    packet[2] = type;
    if (protocol->version) {
        packet[3] = type >> 8;
    }
    if (data) {
        mddi_crc_append(packet, data - 2);
    }
    if (!data || !layout->open_ended) {
        mddi_crc_append(packet + data, size - data - 2);
    }
    return size;
}

size_t mddi_packet_seal(uint8_t *packet, uint8_t type, size_t size)
{
    return mddi_seal(&mddi_v0, packet, type, size);
}

void mddi_mark(const MddiProtocol *protocol, uint8_t *packet, uint16_t code)
{
    const MddiLayout *layout = &protocol->layouts[mddi_kind(protocol, packet)];
    size_t size = mddi_packet_size(packet);
    size_t data = size - 2 >= layout->min_length ? layout->parameters : 0;

    if (data) {
        mddi_crc_mark(packet, data, code);
    }
    if (!data || !layout->open_ended) {
        mddi_crc_mark(packet + data, size - data, code);
    }
}

void mddi_packet_mark(uint8_t *packet, uint16_t code)
{
    mddi_mark(&mddi_v0, packet, code);
}

size_t mddi_build_header(uint8_t *packet, const MddiHeader *header)
{
    mddi_put32(packet + 2, MDDI_UNIQUE_WORD);
    mddi_put32(packet + 6, header->subframe_length);
    mddi_put16(packet + 10, header->version);
    mddi_put16(packet + 12, header->subframe_count);
    mddi_put24(packet + 14, header->media_frame_count);
    return mddi_packet_seal(packet, MDDI_HEADER, MDDI_HEADER_SIZE);
}

bool mddi_parse_header(const uint8_t *packet, MddiHeader *header)
{
    if (mddi_packet_size(packet) != MDDI_HEADER_SIZE ||
        mddi_get32(packet + 2) != MDDI_UNIQUE_WORD) {
        return false;
    }
    header->subframe_length = mddi_get32(packet + 6);
    header->version = mddi_get16(packet + 10);
    header->subframe_count = mddi_get16(packet + 12);
    header->media_frame_count = mddi_get24(packet + 14);
    return true;
}

size_t mddi_build_video(uint8_t *packet, const MddiVideo *video, size_t bytes)
{
    mddi_put16(packet + 3, video->format);
    packet[5] = video->attributes;
    mddi_put16(packet + 6, video->left);
    mddi_put16(packet + 8, video->top);
    mddi_put16(packet + 10, video->right);
    mddi_put16(packet + 12, video->bottom);
    mddi_put16(packet + 14, video->x);
    mddi_put16(packet + 16, video->y);
    mddi_put16(packet + 18, video->pixels);
    return mddi_packet_seal(packet, MDDI_VIDEO, MDDI_VIDEO_DATA + bytes + 2);
}

static void parse_video(const uint8_t *packet, MddiVideo *video)
{
    video->format = mddi_get16(packet + 3);
    video->attributes = packet[5];
    video->left = mddi_get16(packet + 6);
    video->top = mddi_get16(packet + 8);
    video->right = mddi_get16(packet + 10);
    video->bottom = mddi_get16(packet + 12);
    video->x = mddi_get16(packet + 14);
    video->y = mddi_get16(packet + 16);
    video->pixels = mddi_get16(packet + 18);
}

void mddi_parse_drawing(const uint8_t *packet, MddiDrawing *d)
{
    *d = (MddiDrawing) {
        .x = mddi_get16(packet + 3),
        .y = mddi_get16(packet + 5),
        .width = mddi_get16(packet + 7),
        .height = mddi_get16(packet + 9),
    };
    switch (mddi_packet_type(packet)) {
    case MDDI_BLOCK_MOVE:
        d->move_x = mddi_get16(packet + 11);
        d->move_y = mddi_get16(packet + 13);
        break;
    case MDDI_AREA_FILL:
        d->pattern_width = d->pattern_height = 1;
        d->format = mddi_get16(packet + 11);
        d->pixels = packet + 13;
        d->bytes = 4;
        break;
    default:
        d->pattern_width = mddi_get16(packet + 11);
        d->pattern_height = mddi_get16(packet + 13);
        d->format = mddi_get16(packet + 15);
        d->pixels = packet + 19;
        d->bytes = mddi_packet_size(packet) - 21;
    }
}

void mddi_parse_key(const uint8_t *packet, MddiKey *key)
{
    key->flags = packet[3];
    key->format = mddi_get16(packet + 4);
    key->pixel = packet + 6;
}

bool mddi_parse_map(const uint8_t *packet, MddiMapPart *part)
{
    part->entries = mddi_get16(packet + 3);
    part->offset = mddi_get16(packet + 5);
    part->colors = packet + 9;
    return mddi_packet_size(packet) == 11 + 3 * part->entries;
}

size_t mddi_encapsulation_size(const MddiEncapsulation *encap)
{
    return MDDI_ENCAPSULATION_HEAD + encap->t1 + encap->window + encap->t2 + 1;
}

size_t mddi_build_encapsulation(uint8_t *packet, const MddiEncapsulation *encap)
{
    size_t size = mddi_encapsulation_size(encap);

    memset(packet, 0, size);
    packet[3] = encap->flags;
    packet[4] = encap->divisor;
    packet[5] = encap->t1;
    packet[6] = encap->t2;
    return mddi_packet_seal(packet, MDDI_ENCAPSULATION, size);
}

bool mddi_parse_encapsulation(const uint8_t *packet, MddiEncapsulation *encap)
{
    *encap = (MddiEncapsulation) {
        .flags = packet[3],
        .divisor = packet[4],
        .t1 = packet[5],
        .t2 = packet[6],
    };
    if (mddi_packet_size(packet) < mddi_encapsulation_size(encap)) {
        return false;
    }
    encap->window = mddi_packet_size(packet) - mddi_encapsulation_size(encap);
    return true;
}

size_t mddi_build_round_trip(uint8_t *packet)
{
    memset(packet, 0, MDDI_ROUND_TRIP_SIZE);
    return mddi_packet_seal(packet, MDDI_ROUND_TRIP, MDDI_ROUND_TRIP_SIZE);
}

void mddi_fill_calibration(uint8_t *packet, unsigned pairs, bool level)
{
    uint8_t even = pairs == 1 ? 0xaa : pairs == 2 ? 0xcc :
                   pairs == 4 ? 0xf0 : 0x00;
    uint8_t odd = pairs == 8 ? 0xff : even;

    for (size_t i = 0; i < MDDI_CALIBRATION_SIZE - MDDI_CALIBRATION_HEAD; i++) {
        packet[MDDI_CALIBRATION_HEAD + i] = (i & 1 ? odd : even) ^ -level;
    }
}

size_t mddi_build_acknowledge(uint8_t *packet, const MddiHandoff *handoff)
{
    packet[3] = handoff->reverse << 7 | __builtin_ffs(handoff->pairs);
    return mddi_packet_seal(packet, MDDI_HANDOFF_ACK, MDDI_HANDOFF_SIZE);
}

bool mddi_parse_handoff(const uint8_t *packet, MddiHandoff *handoff)
{
    unsigned type = packet[3] & 0x7f;

    handoff->reverse = packet[3] >> 7;
    handoff->pairs = type >= 1 && type <= 4 ? 1 << (type - 1) : 0;
    return handoff->pairs;
}

bool mddi_capability_has(const MddiCapability *cap, const MddiHandoff *type)
{
    return type->pairs == 1 ||
           (cap->types >> 3 * type->reverse & type->pairs >> 1);
}

bool mddi_capability_takes(const MddiCapability *cap, uint8_t type)
{
    switch (type) {
    case MDDI_AUDIO:
        return cap->audio_channels;
    case MDDI_PROTECTION:
        return cap->protection;
    case MDDI_COLOR_MAP:
        return cap->map_entries;
    default:
        return !(layouts[type].feature & ~cap->features);
    }
}

static size_t build_capability(uint8_t *packet, const MddiCapability *cap)
{
    memset(packet, 0, MDDI_CAPABILITY_SIZE);
    mddi_put16(packet + 3, cap->version);
    mddi_put16(packet + 5, cap->min_version);
    mddi_put16(packet + 7, cap->rate_mbps);
    packet[9] = cap->types;
    mddi_put16(packet + 10, cap->width);
    mddi_put16(packet + 12, cap->height);
    packet[14] = cap->grey_bits;
    mddi_put24(packet + 15, cap->map_entries);
    mddi_put16(packet + 18, mddi_depth_field(cap->rgb_bits));
    mddi_put16(packet + 20, mddi_depth_field(cap->ycrcb_bits));
    mddi_put32(packet + 22, cap->features);
    packet[26] = cap->frame_rate;
    mddi_put16(packet + 27, cap->audio_depth);
    mddi_put16(packet + 29, cap->audio_channels);
    mddi_put16(packet + 31, cap->audio_rates);
    mddi_put16(packet + 33, cap->min_subframe_rate);
    mddi_put16(packet + 35, cap->microphone_rates);
    mddi_put16(packet + 37, cap->protection);
    return mddi_packet_seal(packet, MDDI_CAPABILITY, MDDI_CAPABILITY_SIZE);
}

static bool parse_capability(const uint8_t *packet, MddiCapability *cap)
{
    if (mddi_packet_size(packet) < MDDI_CAPABILITY_SIZE) {
        return false;
    }
    *cap = (MddiCapability) {
        .version = mddi_get16(packet + 3),
        .min_version = mddi_get16(packet + 5),
        .rate_mbps = mddi_get16(packet + 7),
        .types = packet[9],
        .width = mddi_get16(packet + 10),
        .height = mddi_get16(packet + 12),
        .grey_bits = packet[14] & 0xf,
        .map_entries = mddi_get24(packet + 15),
        .rgb_bits = { packet[18] & 0xf, packet[18] >> 4, packet[19] & 0xf },
        .ycrcb_bits = { packet[20] & 0xf, packet[20] >> 4, packet[21] & 0xf },
        .features = mddi_get32(packet + 22),
        .frame_rate = packet[26],
        .audio_depth = mddi_get16(packet + 27),
        .audio_channels = mddi_get16(packet + 29),
        .audio_rates = mddi_get16(packet + 31),
        .min_subframe_rate = mddi_get16(packet + 33),
        .microphone_rates = mddi_get16(packet + 35),
        .protection = mddi_get16(packet + 37),
    };
    return true;
}

size_t mddi_build_status(uint8_t *packet, size_t size, uint32_t wanted,
                         uint8_t errors, bool changed)
{
    mddi_put24(packet + 3, wanted);
    packet[6] = errors;
    packet[7] = changed;
    return mddi_packet_seal(packet, MDDI_STATUS, size);
}

size_t mddi_window_bytes(const MddiEncapsulation *encap, unsigned pairs,
                         unsigned reverse_pairs)
{
    if (!encap->divisor) {
        return encap->window;
    }
    return encap->window * reverse_pairs / (pairs * 2 * encap->divisor);
}

const MddiProtocol mddi_v0 = {
    .layouts = layouts,
    .video_type = MDDI_VIDEO,
    .header_type = MDDI_HEADER,
    .prefix_size = MDDI_PREFIX_SIZE,
    .header_size = MDDI_HEADER_SIZE,
    .status_size = MDDI_STATUS_SIZE,
    .capability_size = MDDI_CAPABILITY_SIZE,
    .video_data = MDDI_VIDEO_DATA,
    .reserved_attributes = MDDI_ATTRIBUTE_RESERVED,
    .encapsulation_head = MDDI_ENCAPSULATION_HEAD,
    .round_trip = { .head = MDDI_ROUND_TRIP_HEAD,
                    .guard = MDDI_ROUND_TRIP_GUARD,
                    .period = MDDI_ROUND_TRIP_PERIOD,
                    .answer = 3, .bit_clocks = 2 },
    .parse_header = mddi_parse_header,
    .parse_video = parse_video,
    .parse_encapsulation = mddi_parse_encapsulation,
    .build_capability = build_capability,
    .parse_capability = parse_capability,
    .build_status = mddi_build_status,
};
