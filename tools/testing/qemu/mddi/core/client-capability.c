/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what the client says that it can do
 */

#include "client.h"
#include "packet-v1.h"

/* A bit for each of Types II to IV that has at most this many pairs. */
static uint8_t types_up_to(unsigned pairs)
{
    return (pairs >= 2) | (pairs >= 4) << 1 | (pairs >= 8) << 2;
}

MddiCapability mddi_client_capability(const MddiSettings *s)
{
    bool rgb = s->red_bits && s->green_bits && s->blue_bits;
    bool ycrcb = s->y_bits && s->cr_bits && s->cb_bits;
    MddiCapability cap = {
        .version = s->version,
        .min_version = s->min_version,
        .rate_mbps = s->max_rate_mbps,
        .types = mddi_is_mapped(s) ? 0 :
                 types_up_to(s->pairs[MDDI_FORWARD]) |
                 types_up_to(s->pairs[MDDI_REVERSE]) << 3,
        .width = s->width,
        .height = s->height,
        .grey_bits = s->grey_bits,
        .map_entries = s->map_entries,
        .rgb_bits = { rgb * s->blue_bits, rgb * s->green_bits,
                      rgb * s->red_bits },
        .ycrcb_bits = { ycrcb * s->cb_bits, ycrcb * s->cr_bits,
                        ycrcb * s->y_bits },
        /* The data channel's bit lies among those of the drawing packets. */
        .features = (s->drawing & 7) | (s->drawing & 8) << 1 |
                    (s->packed ? MDDI_FEATURE_PACKED_VIDEO : 0),
        .frame_rate = s->frame_rate,
        .min_subframe_rate = s->min_subframe_rate,
    };

    MDDI_EACH_FUNCTION(f, capability) {
        f->capability(s, &cap);
    }
    if (s->protocol) {
        cap.version = mddi_min(s->version + s->protocol, UINT16_MAX);
        cap.min_version = mddi_min(s->min_version + s->protocol, UINT16_MAX);
        cap.types = 0;
        cap.map_entries = 0;
        cap.features = MDDI_FEATURE_PACKED_VIDEO;
        cap.manufacturer = s->bridge.manufacturer;
        cap.product = s->bridge.product;
    }
    return cap;
}

size_t mddi_client_build_capability(const MddiSettings *s, uint8_t *packet)
{
    MddiCapability cap = mddi_client_capability(s);

    if (s->protocol && s->bridge.recorded) {
        return mddi_v1_build_recorded_capability(packet, s->width, s->height);
    }
    return mddi_protocol(s->protocol)->build_capability(packet, &cap);
}
