/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the packet CRC (EP 1 629 654, IV.D)
 */

#ifndef MDDI_CRC_H
#define MDDI_CRC_H

#include "base.h"

uint16_t mddi_crc(const uint8_t *data, size_t size);

/* Puts the CRC after @size bytes, and returns the size with it. */
size_t mddi_crc_append(uint8_t *data, size_t size);

/* @size includes the CRC. */
bool mddi_crc_good(const uint8_t *data, size_t size);

/* Puts an error code (IV.E), unless it is 0, in place of the closing CRC. */
void mddi_crc_mark(uint8_t *data, size_t size, uint16_t code);
bool mddi_crc_marked(const uint8_t *data, size_t size, uint16_t code);

#endif
