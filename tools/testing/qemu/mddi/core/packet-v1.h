/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: packet layouts of protocol version 1
 *
 * Documentation/mddi/model-chip.rst says how sure each of them is.
 */

#ifndef MDDI_PACKET_V1_H
#define MDDI_PACKET_V1_H

#include "packet.h"

#define MDDI_V1_VIDEO 16
#define MDDI_V1_HEADER 0x3bff

#define MDDI_V1_MIN_SIZE 6
#define MDDI_V1_HEADER_SIZE 22
#define MDDI_V1_SHUTDOWN_SIZE 22
#define MDDI_V1_ROUND_TRIP_SIZE 202
#define MDDI_V1_CAPABILITY_SIZE 76
#define MDDI_V1_VIDEO_DATA 26
#define MDDI_V1_REGISTER_DATA 14

#define MDDI_V1_FLAG_STATUS 0x02

#define MDDI_V1_ATTRIBUTE_EYES 0x0003 /* neither: an alternate display */
#define MDDI_V1_ATTRIBUTE_NO_WINDOW 0x0020
#define MDDI_V1_ATTRIBUTE_BUFFERS 0x00c0
#define MDDI_V1_BUFFER_OFFLINE 0x0040
#define MDDI_V1_BUFFER_INVALID 0x0080

typedef enum MddiAccessKind {
    MDDI_ACCESS_WRITE = 0,
    MDDI_ACCESS_READ = 2,
    MDDI_ACCESS_ANSWER = 3,
} MddiAccessKind;

typedef struct MddiRegisterAccess {
    MddiAccessKind kind;
    uint16_t words;
    uint32_t address;
} MddiRegisterAccess;

size_t mddi_v1_build_header(uint8_t *packet, const MddiHeader *header);
size_t mddi_v1_build_filler(uint8_t *packet, size_t size);
size_t mddi_v1_build_shutdown(uint8_t *packet);
size_t mddi_v1_build_round_trip(uint8_t *packet);
size_t mddi_v1_encapsulation_size(const MddiEncapsulation *encap);
size_t mddi_v1_build_encapsulation(uint8_t *packet,
                                   const MddiEncapsulation *encap);

/* The pixels are already at MDDI_V1_VIDEO_DATA. */
size_t mddi_v1_build_video(uint8_t *packet, const MddiVideo *video,
                           size_t bytes);

/* Any words are already at MDDI_V1_REGISTER_DATA. */
size_t mddi_v1_register_size(const MddiRegisterAccess *access);
size_t mddi_v1_build_register(uint8_t *packet,
                              const MddiRegisterAccess *access);

/* Fails if the length does not suit the access. */
bool mddi_v1_parse_register(const uint8_t *packet, MddiRegisterAccess *access);

/* The record that the LK boot loader holds, with this size. */
size_t mddi_v1_build_recorded_capability(uint8_t *packet, uint16_t width,
                                         uint16_t height);

#endif
