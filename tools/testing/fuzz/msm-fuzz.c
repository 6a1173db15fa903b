// SPDX-License-Identifier: GPL-2.0-only
/*
 * The MSM host's reverse ring, whose packets the driver finds by the client's length fields. A
 * window that is not marked as lost holds what the core stored, wherever the ring wraps.
 */

#include <linux/iopoll.h>

#include "msm-host.h"
#include "rig.h"

static struct msm *msm;
static u32 regs[SZ_256 / sizeof(u32)];
static unsigned int ring_write;

/* Whether all lengths and counts have been true since the ring was rewound */
static bool honest;

u32 readl(const void __iomem *reg)
{
	return *(const u32 *)reg;
}

void writel(u32 value, void __iomem *reg)
{
	*(u32 *)reg = reg == msm->regs + MSM_INT ? readl(reg) & ~value : value;
}

u32 mddi_msm_wait(struct msm *msm, u32 irqs, unsigned int timeout_ms)
{
	return regs[MSM_INT / 4] & irqs;
}

static void store_window(void)
{
	unsigned int i, count = take(1) % 4;
	struct wire *wire = &rig.wire;

	wire_start(wire, 1);
	for (i = 0; i < count; i++) {
		unsigned int start = wire->len;

		wire_add_anything(wire);
		honest &= wire->len - start > 2 &&
			  get_unaligned_le16(wire->bytes + start) == wire->len - start - 2;
	}
	for (i = 0; i < wire->len; i++)
		msm->ring[ring_write++ % MSM_RING_BYTES] = wire->bytes[i];

	regs[MSM_REV_PKT_CNT / 4] = take_usually(count, 4);
	regs[MSM_REV_CRC_ERR / 4] = take_usually(0, 1);
	regs[MSM_INT / 4] = MSM_INT_REV_DATA;
	honest &= regs[MSM_REV_PKT_CNT / 4] == count;
}

int mddi_msm_command(struct msm *msm, u32 command)
{
	if (command == MSM_CMD_TAKE_REV_PTR)
		ring_write = 0;
	else if (command == MSM_CMD_MEASURE)
		regs[MSM_STAT / 4] = take_rarely() ? MSM_STAT_RTD_FAILED : 0;
	else
		store_window();

	return 0;
}

static void try_window(void)
{
	struct mddi_window window = { .size = 1 + take(1) * 2 };
	unsigned int at, room;

	honest |= !ring_write && !msm->ring_read;
	assert(!mddi_msm_reverse_window(msm, &window));
	room = regs[MSM_REV_ENCAP_SZ / 4];
	assert(window.len <= room && room <= MSM_MAX_WINDOW_BYTES);

	for (at = 0; at < window.len; at += mddi_packet_size(window.buf + at))
		assert(mddi_packet_size(window.buf + at) <= window.len - at);

	if (honest && rig.wire.len <= MSM_RING_BYTES)
		assert(window.lost == (rig.wire.len > room || regs[MSM_REV_CRC_ERR / 4]));
	if (honest && !window.lost)
		assert(window.len == rig.wire.len &&
		       !memcmp(window.buf, rig.wire.bytes, window.len));

	rig_receive(window.buf, window.len, window.lost);
}

void fuzz(void)
{
	rig_start(1, MDDI_FUNCTION_CLIENT);
	memset(regs, 0, sizeof(regs));
	ring_write = 0;
	msm = devm_kzalloc(NULL, sizeof(*msm), 0);
	msm->ring = devm_kzalloc(NULL, MSM_RING_BYTES, 0);
	msm->regs = regs;
	msm->rate_kbps = rig.link.params.rate_kbps;
	msm->revision = take(1);
	assert(!mddi_msm_reverse_start(msm));

	while (take_more()) {
		if (take_rarely())
			assert(!mddi_msm_reverse_woken(msm));
		try_window();
	}
}
