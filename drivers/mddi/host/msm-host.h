/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Qualcomm's MSM MDDI host core. Documentation/mddi/msm.rst says which of these facts
 * public drivers confirm, and which are inferred.
 */

#ifndef _MDDI_MSM_HOST_H
#define _MDDI_MSM_HOST_H

#include <linux/bits.h>
#include <linux/mddi/soft.h>
#include <linux/sizes.h>
#include <linux/wait.h>

#define MSM_CMD			0x00
#define  MSM_CMD_POWER_DOWN	0x0100
#define  MSM_CMD_POWER_UP	0x0200
#define  MSM_CMD_NEVER_SLEEP	0x0300
#define  MSM_CMD_RESET		0x0400
#define  MSM_CMD_ANSWER_CLIENT	0x0500
#define  MSM_CMD_GET_CAPS	0x0601
#define  MSM_CMD_GET_STATUS	0x0602
#define  MSM_CMD_MEASURE	0x0700
#define  MSM_CMD_WAKE		0x0900
#define  MSM_CMD_NO_PERIODIC	0x0a00
#define  MSM_CMD_TAKE_REV_PTR	0x0c00
#define MSM_VERSION		0x04
#define MSM_PRI_PTR		0x08
#define MSM_BPS			0x10
#define MSM_SPM			0x14
#define MSM_INT			0x18
#define MSM_INTEN		0x1c
#define  MSM_INT_PRI_PTR_READ	BIT(0)
#define  MSM_INT_REV_DATA	BIT(2)
#define  MSM_INT_PRI_UNDERFLOW	BIT(4)
#define  MSM_INT_REV_OVERFLOW	BIT(6)
#define  MSM_INT_CRC_ERROR	BIT(7)
#define  MSM_INT_DMA_FAILURE	BIT(12)
#define  MSM_INT_ACTIVE		BIT(13)
#define  MSM_INT_ASLEEP		BIT(14)
#define  MSM_INT_LIST_DONE	BIT(15)
#define  MSM_INT_CMDS_DONE	BIT(17)
#define  MSM_INT_RTD_FAILURE	BIT(18)
#define  MSM_INT_REV_RECEIVED	BIT(19)
#define  MSM_INT_REV_STORED	BIT(20)
#define MSM_REV_PTR		0x20
#define MSM_REV_SIZE		0x24
#define MSM_STAT		0x28
#define  MSM_STAT_RTD_FAILED	BIT(11)
#define MSM_REV_RATE_DIV	0x2c
#define MSM_REV_CRC_ERR		0x30
#define MSM_TA1_LEN		0x34
#define MSM_TA2_LEN		0x38
#define MSM_TEST		0x40
#define MSM_REV_PKT_CNT		0x44
#define MSM_DRIVE_HI		0x48
#define MSM_DRIVE_LO		0x4c
#define MSM_DISP_WAKE		0x50
#define MSM_REV_ENCAP_SZ	0x54
#define MSM_PAD_CTL		0x68
#define  MSM_PAD_CTL_BAND_GAP	BIT(15)
#define MSM_DRIVER_START_CNT	0x6c
#define MSM_CORE_VER		0x8c
#define  MSM_CORE_VER_REVISION	GENMASK(15, 0)
#define MSM_FIFO_ALLOC		0x90
#define MSM_PAD_IO_CTL		0xa0
#define MSM_PAD_CAL		0xa4

#define MSM_SUBFRAME_BYTES	0x3c00

#define MSM_RING_BYTES		0x180
#define MSM_MAX_WINDOW_BYTES	0x100

#define MSM_LIST_ITEMS		64
#define MSM_LIST_DATA_BYTES	(SZ_32K - MSM_LIST_ITEMS * sizeof(struct msm_item))

/* For anything that the core does, beside the link time of its bytes */
#define MSM_TIMEOUT_MS		1000

struct msm_item {
	__le16 flags;
	__le16 header_bytes;
	__le16 data_bytes;
	__le32 data;
	__le32 next;
	__le16 reserved;
	u8 header[48];
} __packed;

/* What the core reads for one list */
struct msm_list {
	struct msm_item items[MSM_LIST_ITEMS];
	u8 data[MSM_LIST_DATA_BYTES];
};

/**
 * struct msm - one host core
 * @host: what the MDDI core sees of it
 * @runner: sends its messages
 * @regs: its registers
 * @clk: its link clock, taken to have one period for each bit
 * @bus_clk: the clock of its registers; optional
 * @irq: its interrupt, enabled while the core is
 * @revision: the core's
 * @later_pads: it has PAD_IO_CTL and PAD_CAL
 * @pad_ctl: the value for PAD_CTL
 * @divisor: the value for REV_RATE_DIV
 * @wake_high: the value for DRIVE_HI
 * @rate_kbps: the link's rate
 * @awake: the link is meant to be active
 * @aborted: a reset has ended a message, and left the core without its settings
 * @lists: one list that is being sent, and one that is being built
 * @lists_dma: their DMA addresses
 * @ring: the reverse ring
 * @ring_dma: its DMA address
 * @ring_read: where its next packet will be
 * @ring_given: the core has been told of the ring since its reset
 * @ring_armed: it has been told where to go on behind the ring's end
 * @measure_at: when the round trip must be measured again, in jiffies
 * @windows: what the last windows brought
 * @next_window: which of them to use next
 * @wait: woken by the interrupt
 * @lock: guards the members below
 * @irqs: the value of INTEN
 * @listening: a link that becomes active has been woken by the client
 * @stopping: all waits are to end
 *
 * The others belong to the runner, or to the host operations while it has no message.
 */
struct msm {
	struct mddi_host host;
	struct mddi_runner runner;
	void __iomem *regs;
	struct clk *clk;
	struct clk *bus_clk;
	int irq;
	u16 revision;
	bool later_pads;
	u32 pad_ctl;
	u32 divisor;
	u32 wake_high;
	unsigned int rate_kbps;
	bool awake;
	bool aborted;

	struct msm_list *lists[2];
	dma_addr_t lists_dma[2];

	u8 *ring;
	dma_addr_t ring_dma;
	unsigned int ring_read;
	bool ring_given;
	bool ring_armed;
	unsigned long measure_at;
	u8 windows[MDDI_MAX_MESSAGES][MSM_MAX_WINDOW_BYTES];
	unsigned int next_window;

	wait_queue_head_t wait;
	spinlock_t lock;	/* see above */
	u32 irqs;
	bool listening;
	bool stopping;
};

/* How long @bytes take on the link */
static inline unsigned int msm_link_ms(const struct msm *msm, unsigned int bytes)
{
	return DIV_ROUND_UP(bytes * BITS_PER_BYTE, msm->rate_kbps);
}

/* msm-host.c */
u32 mddi_msm_wait(struct msm *msm, u32 irqs, unsigned int timeout_ms);
int mddi_msm_command(struct msm *msm, u32 command);
int mddi_msm_unstick(struct msm *msm);

/* msm-list.c */
int mddi_msm_lists_alloc(struct msm *msm);
int mddi_msm_lists_send(struct msm *msm, const struct mddi_message *msg);

/* msm-reverse.c */
int mddi_msm_reverse_start(struct msm *msm);
int mddi_msm_reverse_woken(struct msm *msm);
int mddi_msm_reverse_window(struct msm *msm, struct mddi_window *window);

#endif
