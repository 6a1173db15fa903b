/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: packet layouts of protocol version 1
 */

#include "packet-v1.h"

#define ANY UINT16_MAX
#define ZEROS 8 /* on each side of an encapsulation's turnarounds */
#define ENCAPSULATION_HEAD (12 + ZEROS)
#define STATUS_SIZE 14

/* The one known record has this bit in its RGB depth. */
#define RGB_FLAG 0x8000

static const MddiLayout layouts[256] = {
    [MDDI_FILLER] = { 4, ANY },
    [MDDI_VIDEO] = { 26, ANY, .parameters = MDDI_V1_VIDEO_DATA },
    [MDDI_ENCAPSULATION] = { 26, ANY, .parameters = 12, .open_ended = true },
    [MDDI_CAPABILITY] = { 74, ANY, .reverse_only = true },
    [MDDI_SHUTDOWN] = { 20, 20, .parameters = 6, .open_ended = true },
    [MDDI_STATUS] = { 12, 12, .reverse_only = true },
    [MDDI_ROUND_TRIP] = { 200, 200, .parameters = 8, .open_ended = true },
    [MDDI_CALIBRATION] = { 22, ANY, .parameters = 8, .open_ended = true },
    [MDDI_REGISTER] = { 14, ANY, .parameters = MDDI_V1_REGISTER_DATA },
    [MDDI_HEADER] = { 20, 20 },
};

static size_t seal_zeros(uint8_t *packet, uint16_t type, size_t size)
{
    memset(packet, 0, size);
    return mddi_seal(&mddi_v1, packet, type, size);
}

size_t mddi_v1_build_filler(uint8_t *packet, size_t size)
{
    return seal_zeros(packet, MDDI_FILLER, size);
}

size_t mddi_v1_build_shutdown(uint8_t *packet)
{
    return seal_zeros(packet, MDDI_SHUTDOWN, MDDI_V1_SHUTDOWN_SIZE);
}

size_t mddi_v1_build_round_trip(uint8_t *packet)
{
    return seal_zeros(packet, MDDI_ROUND_TRIP, MDDI_V1_ROUND_TRIP_SIZE);
}

size_t mddi_v1_build_header(uint8_t *packet, const MddiHeader *header)
{
    mddi_put32(packet + 2, MDDI_UNIQUE_WORD);
    mddi_put16(packet + 6, 0);
    mddi_put32(packet + 8, header->subframe_length);
    mddi_put16(packet + 12, header->version);
    mddi_put16(packet + 14, header->subframe_count);
    mddi_put32(packet + 16, header->media_frame_count);
    return mddi_seal(&mddi_v1, packet, MDDI_V1_HEADER, MDDI_V1_HEADER_SIZE);
}

static bool parse_header(const uint8_t *packet, MddiHeader *header)
{
    if (mddi_packet_size(packet) != MDDI_V1_HEADER_SIZE ||
        mddi_get32(packet + 2) != MDDI_UNIQUE_WORD) {
        return false;
    }
    header->subframe_length = mddi_get32(packet + 8);
    header->version = mddi_get16(packet + 12);
    header->subframe_count = mddi_get16(packet + 14);
    header->media_frame_count = mddi_get32(packet + 16);
    return true;
}

size_t mddi_v1_build_video(uint8_t *packet, const MddiVideo *v, size_t bytes)
{
    const uint16_t fields[] = {
        0, v->format, v->attributes, v->left, v->top, v->right, v->bottom,
        v->x, v->y, v->pixels,
    };

    for (size_t i = 0; i < MDDI_COUNT(fields); i++) {
        mddi_put16(packet + 4 + 2 * i, fields[i]);
    }
    return mddi_seal(&mddi_v1, packet, MDDI_V1_VIDEO,
                     MDDI_V1_VIDEO_DATA + bytes + 2);
}

static void parse_video(const uint8_t *packet, MddiVideo *video)
{
    *video = (MddiVideo) {
        .format = mddi_get16(packet + 6),
        .attributes = mddi_get16(packet + 8),
        .left = mddi_get16(packet + 10),
        .top = mddi_get16(packet + 12),
        .right = mddi_get16(packet + 14),
        .bottom = mddi_get16(packet + 16),
        .x = mddi_get16(packet + 18),
        .y = mddi_get16(packet + 20),
        .pixels = mddi_get16(packet + 22),
    };
}

size_t mddi_v1_encapsulation_size(const MddiEncapsulation *encap)
{
    return ENCAPSULATION_HEAD + encap->t1 + encap->window + encap->t2 + ZEROS;
}

size_t mddi_v1_build_encapsulation(uint8_t *packet,
                                   const MddiEncapsulation *encap)
{
    size_t size = mddi_v1_encapsulation_size(encap);

    memset(packet, 0, size);
    packet[6] = encap->flags;
    packet[7] = encap->divisor;
    packet[8] = encap->t1;
    packet[9] = encap->t2;
    return mddi_seal(&mddi_v1, packet, MDDI_ENCAPSULATION, size);
}

static bool parse_encapsulation(const uint8_t *packet, MddiEncapsulation *encap)
{
    size_t size = mddi_packet_size(packet);

    *encap = (MddiEncapsulation) {
        .flags = packet[6],
        .divisor = packet[7],
        .t1 = packet[8],
        .t2 = packet[9],
    };
    if (size < mddi_v1_encapsulation_size(encap)) {
        return false;
    }
    encap->window = size - mddi_v1_encapsulation_size(encap);
    return true;
}

size_t mddi_v1_register_size(const MddiRegisterAccess *access)
{
    return MDDI_V1_REGISTER_DATA + 2 +
           (access->kind == MDDI_ACCESS_READ ? 0 : 4 * access->words);
}

size_t mddi_v1_build_register(uint8_t *packet, const MddiRegisterAccess *access)
{
    mddi_put16(packet + 4, 0);
    mddi_put16(packet + 6, access->kind << 14 | access->words);
    mddi_put32(packet + 8, access->address);
    return mddi_seal(&mddi_v1, packet, MDDI_REGISTER,
                     mddi_v1_register_size(access));
}

bool mddi_v1_parse_register(const uint8_t *packet, MddiRegisterAccess *access)
{
    access->kind = mddi_get16(packet + 6) >> 14;
    access->words = mddi_get16(packet + 6) & 0x3fff;
    access->address = mddi_get32(packet + 8);
    return mddi_packet_size(packet) == mddi_v1_register_size(access);
}

static size_t seal_capability(uint8_t *packet)
{
    return mddi_seal(&mddi_v1, packet, MDDI_CAPABILITY,
                     MDDI_V1_CAPABILITY_SIZE);
}

static size_t build_capability(uint8_t *packet, const MddiCapability *cap)
{
    uint16_t rgb = mddi_depth_field(cap->rgb_bits);

    memset(packet, 0, MDDI_V1_CAPABILITY_SIZE);
    mddi_put16(packet + 6, cap->version);
    mddi_put16(packet + 8, cap->min_version);
    mddi_put16(packet + 10, cap->rate_mbps);
    mddi_put16(packet + 14, cap->rate_mbps);
    mddi_put16(packet + 16, cap->width);
    mddi_put16(packet + 18, cap->height);
    mddi_put16(packet + 20, cap->width);
    mddi_put16(packet + 22, cap->height);
    mddi_put16(packet + 30, rgb ? RGB_FLAG | rgb : 0);
    packet[32] = cap->grey_bits;
    mddi_put16(packet + 34, mddi_depth_field(cap->ycrcb_bits));
    packet[44] = cap->frame_rate;
    mddi_put16(packet + 46, cap->min_subframe_rate);
    mddi_put16(packet + 62, cap->manufacturer);
    mddi_put16(packet + 64, cap->product);
    mddi_put32(packet + 68, 1); /* the serial number */
    return seal_capability(packet);
}

size_t mddi_v1_build_recorded_capability(uint8_t *packet, uint16_t width,
                                         uint16_t height)
{
    build_capability(packet, &(MddiCapability) {
        .version = 1,
        .min_version = 1,
        .rate_mbps = 400,
        .width = width,
        .height = height,
        .rgb_bits = { 0, 2, 7 },
        .frame_rate = 60,
        .manufacturer = 0xd263,
        .product = 0x8722,
    });
    packet[13] = 1; /* alternate displays */
    mddi_put32(packet + 40, 0x00448000); /* features */
    return seal_capability(packet);
}

static bool parse_capability(const uint8_t *packet, MddiCapability *cap)
{
    if (mddi_packet_size(packet) < MDDI_V1_CAPABILITY_SIZE) {
        return false;
    }
    *cap = (MddiCapability) {
        .version = mddi_get16(packet + 6),
        .min_version = mddi_get16(packet + 8),
        .rate_mbps = mddi_get16(packet + 10),
        .width = mddi_get16(packet + 16),
        .height = mddi_get16(packet + 18),
        .rgb_bits = { packet[30] & 0xf, packet[30] >> 4, packet[31] & 0xf },
        .grey_bits = packet[32] & 0xf,
        .ycrcb_bits = { packet[34] & 0xf, packet[34] >> 4, packet[35] & 0xf },
        .features = MDDI_FEATURE_PACKED_VIDEO,
        .frame_rate = packet[44],
        .min_subframe_rate = mddi_get16(packet + 46),
        .manufacturer = mddi_get16(packet + 62),
        .product = mddi_get16(packet + 64),
    };
    return true;
}

static size_t build_status(uint8_t *packet, size_t size, uint32_t wanted,
                           uint8_t errors, bool changed)
{
    memset(packet, 0, size);
    mddi_put16(packet + 6, mddi_min(wanted, UINT16_MAX));
    packet[8] = errors;
    packet[9] = changed;
    return mddi_seal(&mddi_v1, packet, MDDI_STATUS, size);
}

const MddiProtocol mddi_v1 = {
    .version = 1,
    .layouts = layouts,
    .video_type = MDDI_V1_VIDEO,
    .header_type = MDDI_V1_HEADER,
    .prefix_size = 4,
    .header_size = MDDI_V1_HEADER_SIZE,
    .status_size = STATUS_SIZE,
    .capability_size = MDDI_V1_CAPABILITY_SIZE,
    .video_data = MDDI_V1_VIDEO_DATA,
    .reserved_attributes = 0x7010,
    .encapsulation_head = ENCAPSULATION_HEAD,
    .round_trip = { .head = 8, .guard = 64, .period = 64, .answer = 32,
                    .bit_clocks = 1 },
    .parse_header = parse_header,
    .parse_video = parse_video,
    .parse_encapsulation = parse_encapsulation,
    .build_capability = build_capability,
    .parse_capability = parse_capability,
    .build_status = build_status,
};
