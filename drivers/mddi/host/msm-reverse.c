// SPDX-License-Identifier: GPL-2.0-only
/*
 * Qualcomm's MSM MDDI host core: the round trip, and reverse packets. Those lie back to back
 * in a ring, and may wrap at any byte.
 */

#include <linux/delay.h>
#include <linux/iopoll.h>

#include "msm-host.h"

/* Some clients miss the first measurement, and say nothing until there has been one. */
#define MSM_MEASURE_TRIES	4
#define MSM_MEASURE_PAUSE_US	1000
#define MSM_MEASURE_EVERY_S	60

#define MSM_WINDOW_STEP_BYTES	0x20

/* Twice as long as Qualcomm's own driver waits */
#define MSM_STORE_POLL_US	3
#define MSM_STORE_TIMEOUT_US	600

#define MSM_INT_REVERSE		(MSM_INT_REV_DATA | MSM_INT_REV_OVERFLOW | MSM_INT_CRC_ERROR | \
				 MSM_INT_REV_RECEIVED)

/* These cores give no capabilities if they know the ring by then. */
static bool msm_withholds_ring(const struct msm *msm)
{
	return msm->revision == 0x28 || msm->revision == 0x30;
}

/* Makes the next packet go to the ring's start. */
static int msm_ring_rewind(struct msm *msm)
{
	msm->ring_read = 0;
	msm->ring_given = true;
	msm->ring_armed = false;
	writel(msm->ring_dma, msm->regs + MSM_REV_PTR);
	writel(msm->ring_dma, msm->regs + MSM_REV_PTR);

	return mddi_msm_command(msm, MSM_CMD_TAKE_REV_PTR);
}

/* The core has just been reset. */
int mddi_msm_reverse_start(struct msm *msm)
{
	msm->ring_given = false;
	if (!msm_withholds_ring(msm))
		return msm_ring_rewind(msm);

	writel(2, msm->regs + MSM_FIFO_ALLOC);

	return 0;
}

int mddi_msm_reverse_woken(struct msm *msm)
{
	msm->measure_at = jiffies;

	/* The first cores forget the ring as they sleep. */
	return msm->revision < 8 ? msm_ring_rewind(msm) : 0;
}

/* A failure here is not the host's. The window that follows will be empty. */
static int msm_measure(struct msm *msm)
{
	unsigned int tries;
	int ret;

	for (tries = 0; tries < MSM_MEASURE_TRIES; tries++) {
		ret = mddi_msm_command(msm, MSM_CMD_MEASURE);
		if (ret)
			return ret;

		if (!(readl(msm->regs + MSM_STAT) & MSM_STAT_RTD_FAILED)) {
			msm->measure_at = jiffies + MSM_MEASURE_EVERY_S * HZ;
			break;
		}

		writel(MSM_INT_RTD_FAILURE, msm->regs + MSM_INT);
		fsleep(MSM_MEASURE_PAUSE_US);
	}

	return 0;
}

static void msm_ring_copy(const struct msm *msm, u8 *out, unsigned int bytes)
{
	unsigned int first = min(bytes, MSM_RING_BYTES - msm->ring_read);

	memcpy(out, msm->ring + msm->ring_read, first);
	memcpy(out + first, msm->ring, bytes - first);
}

/* Returns false if a length is impossible, and so the place in the ring is lost. */
static bool msm_ring_take(struct msm *msm, u32 count, u8 *buf, unsigned int room,
			  unsigned int *len)
{
	while (count--) {
		unsigned int size;
		u8 length[2];

		msm_ring_copy(msm, length, sizeof(length));
		size = mddi_packet_size(length);
		if (size <= sizeof(length) || size > room - *len)
			return false;

		msm_ring_copy(msm, buf + *len, size);
		*len += size;
		msm->ring_read += size;
		if (msm->ring_read >= MSM_RING_BYTES) {
			msm->ring_read -= MSM_RING_BYTES;
			msm->ring_armed = false;
		}
	}

	return true;
}

/* The packets wait in the core until it is told of the ring. */
static void msm_ring_give_late(struct msm *msm)
{
	u32 irqs;

	msm->ring_read = 0;
	writel(msm->ring_dma, msm->regs + MSM_REV_PTR);
	readl_poll_timeout(msm->regs + MSM_INT, irqs, irqs & MSM_INT_REV_STORED, MSM_STORE_POLL_US,
			   MSM_STORE_TIMEOUT_US);
}

static int msm_reverse_collect(struct msm *msm, struct mddi_window *window, u8 *buf,
			       unsigned int room)
{
	unsigned int wait_ms = msm_link_ms(msm, 2 * msm->divisor * room);
	u32 irqs, count = 0, errors = 0;
	unsigned int tries = 2;
	bool late;

	/* An interrupt may come with no packet, before the one that has them. */
	while (!count && !errors && tries-- && mddi_msm_wait(msm, MSM_INT_REVERSE, wait_ms)) {
		irqs = readl(msm->regs + MSM_INT) & MSM_INT_REVERSE;
		writel(irqs, msm->regs + MSM_INT);
		count = readl(msm->regs + MSM_REV_PKT_CNT);
		errors = readl(msm->regs + MSM_REV_CRC_ERR) |
			 (irqs & (MSM_INT_REV_OVERFLOW | MSM_INT_CRC_ERROR));
	}

	late = count && !msm->ring_given;
	if (late)
		msm_ring_give_late(msm);

	window->lost = !msm_ring_take(msm, count, buf, room, &window->len) || errors;
	if (window->lost || !count)
		msm->measure_at = jiffies;

	if (late)
		writel(0, msm->regs + MSM_FIFO_ALLOC);

	return late || (window->lost && msm->ring_given) ? msm_ring_rewind(msm) : 0;
}

int mddi_msm_reverse_window(struct msm *msm, struct mddi_window *window)
{
	unsigned int room = min(round_up(window->size, MSM_WINDOW_STEP_BYTES),
				MSM_MAX_WINDOW_BYTES);
	u8 *buf = msm->windows[msm->next_window++ % MDDI_MAX_MESSAGES];
	int ret;

	ret = time_after_eq(jiffies, msm->measure_at) ? msm_measure(msm) : 0;
	if (ret)
		return ret;

	/* A write to the pointer gives the address for the next wrap. */
	if (msm->ring_given && !msm->ring_armed && msm->ring_read + room >= MSM_RING_BYTES) {
		writel(msm->ring_dma, msm->regs + MSM_REV_PTR);
		msm->ring_armed = true;
	}

	window->buf = buf;
	writel(room, msm->regs + MSM_REV_ENCAP_SZ);

	return mddi_msm_command(msm, window->flags & MDDI_WINDOW_WANT_CAPS ? MSM_CMD_GET_CAPS :
								       MSM_CMD_GET_STATUS) ?:
	       msm_reverse_collect(msm, window, buf, room);
}
