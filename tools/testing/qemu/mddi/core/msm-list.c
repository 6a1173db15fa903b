/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the MSM core's linked lists
 */

#include "crc.h"
#include "msm.h"

#define ITEM_SIZE 16 /* before the packet's header */
#define FLAG_LAST 0x01
#define FLAG_READ 0x10

void mddi_msm_list_start(MddiMsm *m, uint32_t address)
{
    if (m->r.list.running) {
        mddi_violate(m->env, MDDI_V_LIST_BUSY,
                     "PRI_PTR was written while the list at 0x%x ran",
                     m->r.reg[MSM_PRI_PTR]);
        mddi_msm_raise(m, MSM_INT_PRI_OVERWRITE);
        return;
    }
    m->r.reg[MSM_PRI_PTR] = address;
    m->r.list = (MddiMsmList) { .running = true, .item = address };
    m->count.lists++;
}

bool mddi_msm_list_has_work(const MddiMsm *m)
{
    return m->r.list.running && m->clock_on &&
           !mddi_fault_holds(&m->env->faults, MDDI_FAULT_STALL);
}

/* The list ends, and is not done. */
static void abandon(MddiMsm *m, uint32_t irq)
{
    m->r.list.running = false;
    m->r.list.failure = irq;
    mddi_msm_raise(m, irq);
}

static bool reject(MddiMsm *m, const char *rule)
{
    mddi_violate(m->env, MDDI_V_LIST_ITEM, "the item at 0x%x: %s",
                 m->r.list.item, rule);
    abandon(m, MSM_INT_DMA_FAILURE);
    return false;
}

static size_t packet_size(const MddiMsmList *list)
{
    return list->head_bytes + list->data_bytes + 2;
}

static bool load(MddiMsm *m)
{
    MddiMsmList *list = &m->r.list;
    uint8_t item[ITEM_SIZE];

    list->taken = true;
    if (mddi_fault_strikes(&m->env->faults, MDDI_FAULT_BUS_ERROR) ||
        !mddi_dma(m->env, false, list->item, item, sizeof(item))) {
        abandon(m, MSM_INT_DMA_FAILURE);
        return false;
    }
    list->last = item[0] & FLAG_LAST;
    list->head_bytes = mddi_get16(item + 2);
    list->data_bytes = mddi_get16(item + 4);
    list->data = mddi_get32(item + 6);
    list->next = mddi_get32(item + 10);

    if (list->item % 4) {
        return reject(m, "its address is not a multiple of 4");
    }
    if (mddi_get16(item) & ~(FLAG_LAST | FLAG_READ) || mddi_get16(item + 14)) {
        return reject(m, "a bit without a name is set");
    }
    if (!list->last && !list->next) {
        return reject(m, "it is not the last, and names no next one");
    }
    if (list->head_bytes < MDDI_V1_MIN_SIZE) {
        return reject(m, "its header has no room for a length, type and CRC");
    }
    list->loaded = true;
    return true;
}

/* Data that does not come is sent as zeros, with a CRC that gives it away. */
static void add_data(MddiMsm *m)
{
    MddiMsmList *list = &m->r.list;
    MddiFaults *faults = &m->env->faults;
    uint8_t *data = m->packet + list->head_bytes;

    if (mddi_fault_strikes(faults, MDDI_FAULT_DMA_ERROR) ||
        !mddi_dma(m->env, false, list->data, data, list->data_bytes)) {
        list->failure = MSM_INT_DMA_FAILURE;
    } else if (list->last && mddi_fault_strikes(faults, MDDI_FAULT_UNDERRUN)) {
        list->failure = MSM_INT_PRI_UNDERFLOW;
    }
    if (list->failure) {
        memset(data, 0, list->data_bytes);
    }
    mddi_crc_append(data, list->data_bytes);
    if (list->failure) {
        data[list->data_bytes] ^= 0xff;
        m->link->judge.spoilt = true;
    }
}

bool mddi_msm_list_begin_packet(MddiMsm *m)
{
    MddiMsmList *list = &m->r.list;

    if (!list->loaded && !load(m)) {
        return false;
    }
    if (!mddi_msm_ever_fits(m, packet_size(list))) {
        return reject(m, "its packet fits no sub-frame");
    }
    if (!mddi_fits(&mddi_v1, packet_size(list), m->r.left)) {
        return false;
    }
    if (!mddi_dma(m->env, false, list->item + ITEM_SIZE, m->packet,
                  list->head_bytes)) {
        abandon(m, MSM_INT_DMA_FAILURE);
        return false;
    }
    m->size = packet_size(list);
    if (mddi_packet_size(m->packet) != m->size) {
        return reject(m, "the packet's length field disagrees");
    }
    if (mddi_is_link_control(mddi_kind(&mddi_v1, m->packet))) {
        return reject(m, "the core builds that packet type itself");
    }
    mddi_crc_append(m->packet, list->head_bytes - 2);
    add_data(m);
    return true;
}

void mddi_msm_list_end_packet(MddiMsm *m)
{
    MddiMsmList *list = &m->r.list;

    mddi_link_send(m->link, m->time.start_ps, m->packet, m->size);
    m->env->count.descriptors++;
    list->loaded = false;
    list->item = list->next;
    if (list->failure == MSM_INT_PRI_UNDERFLOW) {
        m->r.pending.power_down = true;
    }
    if (list->failure) {
        abandon(m, list->failure);
    } else if (list->last) {
        list->running = false;
        list->done = true;
    }
}
