/* SPDX-License-Identifier: GPL-2.0-only */

/* Only so that lib/kfifo.c compiles */
#define DMA_MAPPING_ERROR	0
#define sg_dma_address(sg)	((sg)->address)
#define sg_dma_len(sg)		((sg)->len)

struct scatterlist {
	dma_addr_t address, len;
};
