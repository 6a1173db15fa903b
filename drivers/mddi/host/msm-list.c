// SPDX-License-Identifier: GPL-2.0-only
/*
 * Qualcomm's MSM MDDI host core: forward packets, by linked list. One list is built while
 * the other is sent, and none is started before the last has ended.
 */

#include <linux/dma-mapping.h>
#include <linux/io.h>

#include "msm-host.h"

#define MSM_ITEM_LAST		BIT(0)
#define MSM_ITEM_READ		BIT(4)

/* The core fills in the CRCs, but the first has its place in the header. */
#define MSM_CRC_BYTES		2

/* No packet crosses a sub-frame. Three of these fill one, beside a header and a filler. */
#define MSM_VIDEO_PACKET_BYTES	((MSM_SUBFRAME_BYTES - 32) / 3)

/* Some clients count a CRC error for a length field that begins with this. */
#define MSM_BAD_LENGTH_BYTE	0x02

#define MSM_UNDERRUN_TRIES	3

static_assert(sizeof(struct msm_item) == 64);

int mddi_msm_lists_alloc(struct msm *msm)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(msm->lists); i++) {
		msm->lists[i] = dmam_alloc_coherent(msm->host.dev, sizeof(*msm->lists[i]),
						    &msm->lists_dma[i], GFP_KERNEL);
		if (!msm->lists[i])
			return -ENOMEM;
	}

	return 0;
}

/* Returns the list's bytes on the wire, which are 0 at the message's end. */
static int msm_list_build(struct msm *msm, unsigned int index, struct mddi_cutter *cutter)
{
	dma_addr_t data_dma = msm->lists_dma[index] + offsetof(struct msm_list, data);
	struct msm_list *list = msm->lists[index];
	unsigned int count, used = 0, bytes = 0;
	struct mddi_built_packet packet = {};

	/* A short packet at the end of the room would put the sub-frames out of step. */
	for (count = 0; count < MSM_LIST_ITEMS && !packet.reads &&
	     used + MSM_VIDEO_PACKET_BYTES <= sizeof(list->data); count++) {
		struct msm_item *item = &list->items[count];
		int ret = mddi_cutter_next(cutter, &packet, list->data + used, data_dma + used,
					   sizeof(list->data) - used);

		if (ret == -ENODATA)
			break;
		if (ret < 0)
			return ret;

		*item = (struct msm_item) {
			.flags = cpu_to_le16(packet.reads ? MSM_ITEM_READ : 0),
			.header_bytes = cpu_to_le16(packet.len + MSM_CRC_BYTES),
			.data_bytes = cpu_to_le16(packet.data_len),
			.data = cpu_to_le32(packet.data_len ? packet.data : 0),
			.next = cpu_to_le32(msm->lists_dma[index] + (count + 1) * sizeof(*item)),
		};
		memcpy(item->header, packet.bytes, packet.len);
		used += ALIGN(ret, sizeof(u32));
		bytes += mddi_packet_size(packet.bytes);
	}

	if (count) {
		list->items[count - 1].flags |= cpu_to_le16(MSM_ITEM_LAST);
		list->items[count - 1].next = 0;
	}

	return bytes;
}

/* Returns -EIO for a list that has ended, but that the client may have got in part. */
static int msm_list_wait(struct msm *msm, unsigned int index, unsigned int bytes)
{
	unsigned int timeout_ms = MSM_TIMEOUT_MS + msm_link_ms(msm, 2 * bytes + MSM_SUBFRAME_BYTES);
	const u32 errors = MSM_INT_DMA_FAILURE | MSM_INT_PRI_UNDERFLOW;
	unsigned int tries = 0;
	u32 irqs;

	/* An underrun leaves the link asleep, with the list taken and not done. */
	while ((irqs = mddi_msm_wait(msm, MSM_INT_LIST_DONE | MSM_INT_ASLEEP | MSM_INT_DMA_FAILURE,
				     timeout_ms)) == MSM_INT_ASLEEP) {
		if (tries++ == MSM_UNDERRUN_TRIES || mddi_msm_unstick(msm))
			return -ETIMEDOUT;

		writel(msm->lists_dma[index], msm->regs + MSM_PRI_PTR);
		if (!mddi_msm_wait(msm, MSM_INT_ACTIVE | MSM_INT_LIST_DONE, timeout_ms))
			return -ETIMEDOUT;
	}
	if (!(irqs & MSM_INT_LIST_DONE))
		return -ETIMEDOUT;

	irqs = readl(msm->regs + MSM_INT) & errors;
	if (irqs)
		writel(irqs, msm->regs + MSM_INT);

	/* The wake-up has cleared the client's count of errors. */
	if (tries)
		return mddi_msm_reverse_woken(msm) ?: -EIO;

	return irqs ? -EIO : 0;
}

int mddi_msm_lists_send(struct msm *msm, const struct mddi_message *msg)
{
	struct mddi_cutter cutter = {
		.host = &msm->host,
		.msg = msg,
		.max_bytes = MSM_VIDEO_PACKET_BYTES,
		.shun_length = MSM_BAD_LENGTH_BYTE,
		.in_place = true,
	};
	int ret, bytes = msm_list_build(msm, 0, &cutter);
	unsigned int index;

	for (index = 0; bytes > 0; index ^= 1) {
		unsigned int sending = bytes;

		writel(msm->lists_dma[index], msm->regs + MSM_PRI_PTR);
		bytes = msm_list_build(msm, index ^ 1, &cutter);
		ret = msm_list_wait(msm, index, sending);
		if (ret)
			return ret;
	}

	return bytes;
}
