/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's registers
 */

#include "controller.h"

#define CONTROLLER_ID 0x4d444449
#define REVISION 0x0100
#define MIN_SUBFRAME 64
#define BASE_ALIGNMENT 64

static MddiRing *ring_at(MddiController *c, uint32_t offset)
{
    uint32_t index = (offset - MDDI_REG_RING0) / MDDI_RING_STRIDE;

    return index < MDDI_RINGS ? &c->r.rings[index] : NULL;
}

static bool read_ring(const MddiRing *ring, uint32_t offset, uint32_t *value)
{
    const uint32_t values[] = {
        [MDDI_RING_BASE_LO / 4] = ring->base,
        [MDDI_RING_BASE_HI / 4] = ring->base >> 32,
        [MDDI_RING_SIZE / 4] = ring->size,
        [MDDI_RING_HEAD / 4] = ring->head,
        [MDDI_RING_TAIL / 4] = ring->tail,
    };

    if (offset / 4 >= MDDI_COUNT(values)) {
        return false;
    }
    *value = values[offset / 4];
    return true;
}

bool mddi_controller_read(MddiController *c, uint32_t offset, uint32_t *value)
{
    const MddiControllerRegs *r = &c->r;
    const MddiRing *ring = ring_at(c, offset);
    const struct {
        uint32_t offset, value;
    } values[] = {
        { MDDI_REG_ID, CONTROLLER_ID },
        { MDDI_REG_REVISION, REVISION },
        { MDDI_REG_CONFIG, MDDI_MAX_PAIRS | c->env->settings.serializer <<
                                            MDDI_CONFIG_SERIALIZER_SHIFT },
        { MDDI_REG_CTRL, r->ctrl },
        { MDDI_REG_STATUS,
          c->time.state | (r->request ? MDDI_STATUS_REQUEST : 0) },
        { MDDI_REG_IRQ_STATUS, r->irq_status },
        { MDDI_REG_IRQ_ENABLE, r->irq_enable },
        { MDDI_REG_WAKE_SETTLE, r->wake_settle },
        { MDDI_REG_WAKE_HIGH, r->wake_high },
        { MDDI_REG_WAKE_LOW, r->wake_low },
        { MDDI_REG_SLEEP, r->sleep },
        { MDDI_REG_VERSION, r->version },
        { MDDI_REG_TYPE, r->type },
        { MDDI_REG_FILLER, r->filler },
        { MDDI_REG_ERROR_CODE, r->error_code },
        { MDDI_REG_SUBFRAME, r->framing.length },
        { MDDI_REG_FRACTION, r->fraction },
        { MDDI_REG_LEAD_IN, r->lead_in },
        { MDDI_REG_REV_BASE_LO, r->rev_base },
        { MDDI_REG_REV_BASE_HI, r->rev_base >> 32 },
        { MDDI_REG_REV_SIZE, r->rev_size },
        { MDDI_REG_REV_WRITTEN, r->rev_written },
        { MDDI_REG_REV_READ, r->rev_read },
    };

    if (ring) {
        return read_ring(ring, offset % MDDI_RING_STRIDE, value);
    }
    for (size_t i = 0; i < MDDI_COUNT(values); i++) {
        if (values[i].offset == offset) {
            *value = values[i].value;
            return true;
        }
    }
    return false;
}

static uint64_t new_base(MddiEnv *env, uint64_t base, bool high, uint32_t value)
{
    if (high) {
        return (uint32_t)base | (uint64_t)value << 32;
    }
    if (value % BASE_ALIGNMENT) {
        mddi_violate(env, MDDI_V_RING_CONFIG,
                     "address 0x%x is not a multiple of %u", value,
                     BASE_ALIGNMENT);
    }
    return base >> 32 << 32 | (value - value % BASE_ALIGNMENT);
}

static bool size_good(MddiEnv *env, uint32_t size, uint32_t min, uint32_t max)
{
    if (size < min || size > max || size & (size - 1)) {
        mddi_violate(env, MDDI_V_RING_CONFIG,
                     "size %u is not a power of two from %u to %u", size, min,
                     max);
        return false;
    }
    return true;
}

static bool ring_idle(MddiEnv *env, const MddiRing *ring)
{
    if (!mddi_ring_empty(ring)) {
        mddi_violate(env, MDDI_V_RING_BUSY,
                     "BASE or SIZE was written with HEAD %u and TAIL %u",
                     ring->head, ring->tail);
    }
    return mddi_ring_empty(ring);
}

static void write_head(MddiController *c, MddiRing *ring, uint32_t head)
{
    uint32_t mask = ring->size - 1;

    if (head >= ring->size ||
        ((head - ring->tail) & mask) < ((ring->head - ring->tail) & mask)) {
        mddi_violate(c->env, MDDI_V_RING_HEAD,
                     "HEAD went from %u to %u, with TAIL %u and SIZE %u",
                     ring->head, head, ring->tail, ring->size);
        return;
    }
    if (c->r.aborting && head != ring->head) {
        mddi_violate(c->env, MDDI_V_QUEUE_IN_ABORT,
                     "HEAD moved before the ABORT had finished");
    }
    ring->head = head;
}

static bool write_ring(MddiController *c, MddiRing *ring, uint32_t offset,
                       uint32_t value)
{
    switch (offset) {
    case MDDI_RING_BASE_LO:
    case MDDI_RING_BASE_HI:
        if (ring_idle(c->env, ring)) {
            ring->base = new_base(c->env, ring->base,
                                  offset == MDDI_RING_BASE_HI, value);
        }
        return true;
    case MDDI_RING_SIZE:
        if (ring_idle(c->env, ring) && size_good(c->env, value, 2, 4096)) {
            *ring = (MddiRing) { .base = ring->base, .size = value };
        }
        return true;
    case MDDI_RING_HEAD:
        write_head(c, ring, value);
        return true;
    default:
        return false;
    }
}

static bool write_reverse(MddiController *c, uint32_t offset, uint32_t value)
{
    MddiControllerRegs *r = &c->r;

    switch (offset) {
    case MDDI_REG_REV_BASE_LO:
    case MDDI_REG_REV_BASE_HI:
        r->rev_base = new_base(c->env, r->rev_base,
                               offset == MDDI_REG_REV_BASE_HI, value);
        return true;
    case MDDI_REG_REV_SIZE:
        if (size_good(c->env, value, 256, 1 << 20)) {
            r->rev_size = value;
            r->rev_written = 0;
            r->rev_read = 0;
        }
        return true;
    case MDDI_REG_REV_READ:
        if (r->rev_written - value > r->rev_size) {
            mddi_violate(c->env, MDDI_V_REVERSE_READ,
                         "REV_READ became %u with REV_WRITTEN at %u", value,
                         r->rev_written);
        } else {
            r->rev_read = value;
        }
        return true;
    default:
        return false;
    }
}

static bool framing_good(MddiEnv *env, const char *name, uint32_t value,
                         bool good)
{
    if (!good) {
        mddi_violate(env, MDDI_V_SUBFRAME_CONFIG, "%s cannot be 0x%x", name,
                     value);
    }
    return good;
}

static void write_framing(MddiController *c, uint32_t offset, uint32_t value)
{
    MddiEnv *env = c->env;

    switch (offset) {
    case MDDI_REG_SUBFRAME:
        value = mddi_named_bits(env, "SUBFRAME", value, 0x3ffffff);
        if (framing_good(env, "SUBFRAME", value,
                         !value || value >= MIN_SUBFRAME)) {
            mddi_framing_set_length(c, value);
        }
        break;
    case MDDI_REG_FRACTION:
        if (framing_good(env, "FRACTION", value,
                         !(value & 0xffff) || (value & 0xffff) < value >> 16)) {
            c->r.fraction = value;
        }
        break;
    case MDDI_REG_LEAD_IN:
        value = mddi_named_bits(env, "LEAD_IN", value, 0xffff);
        if (framing_good(env, "LEAD_IN", value,
                         !value || mddi_fits(&mddi_v0, MDDI_HEADER_SIZE,
                                             value))) {
            c->r.lead_in = value;
        }
        break;
    }
}

static bool suits_phy(MddiController *c, uint32_t offset, uint32_t value)
{
    if (c->link->phy && value &&
        (offset == MDDI_REG_TYPE || offset == MDDI_REG_SUBFRAME)) {
        mddi_violate(c->env, MDDI_V_PHY_MAPPING,
                     "%s cannot be 0x%x on this PHY",
                     offset == MDDI_REG_TYPE ? "TYPE" : "SUBFRAME", value);
        return false;
    }
    return true;
}

bool mddi_controller_write(MddiController *c, uint32_t offset, uint32_t value)
{
    MddiControllerRegs *r = &c->r;
    MddiRing *ring = ring_at(c, offset);
    MddiEnv *env = c->env;

    if (!suits_phy(c, offset, value)) {
        return true;
    }
    switch (offset) {
    case MDDI_REG_CTRL:
        r->ctrl = mddi_named_bits(env, "CTRL", value,
                                  MDDI_CTRL_ANSWER | MDDI_CTRL_TIMED);
        break;
    case MDDI_REG_COMMAND:
        mddi_controller_command(c, value);
        break;
    case MDDI_REG_IRQ_STATUS:
        r->irq_status &= ~mddi_named_bits(env, "IRQ_STATUS", value,
                                          MDDI_IRQ_ALL);
        break;
    case MDDI_REG_IRQ_ENABLE:
        r->irq_enable = mddi_named_bits(env, "IRQ_ENABLE", value, MDDI_IRQ_ALL);
        break;
    case MDDI_REG_WAKE_SETTLE:
        r->wake_settle = mddi_named_bits(env, "WAKE_SETTLE", value, 0xffff);
        break;
    case MDDI_REG_WAKE_HIGH:
        r->wake_high = mddi_named_bits(env, "WAKE_HIGH", value, 0xffff);
        break;
    case MDDI_REG_WAKE_LOW:
        r->wake_low = mddi_named_bits(env, "WAKE_LOW", value, 0xffff);
        break;
    case MDDI_REG_SLEEP:
        r->sleep = mddi_named_bits(env, "SLEEP", value, 0xffff);
        break;
    case MDDI_REG_VERSION:
        r->version = mddi_named_bits(env, "VERSION", value, 0xffff);
        break;
    case MDDI_REG_TYPE:
        r->type = mddi_named_bits(env, "TYPE", value, MDDI_TYPE_BITS);
        r->type_written = true;
        mddi_controller_stop_fillers(c);
        break;
    case MDDI_REG_FILLER:
        r->filler = mddi_named_bits(env, "FILLER", value, 0xfff);
        mddi_controller_stop_fillers(c);
        break;
    case MDDI_REG_ERROR_CODE:
        r->error_code = mddi_named_bits(env, "ERROR_CODE", value, 0xffff);
        mddi_controller_stop_fillers(c);
        break;
    case MDDI_REG_SUBFRAME:
    case MDDI_REG_FRACTION:
    case MDDI_REG_LEAD_IN:
        write_framing(c, offset, value);
        break;
    default:
        return ring ? write_ring(c, ring, offset % MDDI_RING_STRIDE, value)
                    : write_reverse(c, offset, value);
    }
    return true;
}
