/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: registers and descriptors of the reference controller and its PHY
 *
 * From Documentation/mddi/controller.rst.
 */

#ifndef MDDI_REGS_H
#define MDDI_REGS_H

#define MDDI_REFERENCE_PS 50000 /* both reference clocks: 20 MHz */

enum {
    MDDI_REG_ID = 0x000,
    MDDI_REG_REVISION = 0x004,
    MDDI_REG_CONFIG = 0x008,
    MDDI_REG_CTRL = 0x010,
    MDDI_REG_COMMAND = 0x014,
    MDDI_REG_STATUS = 0x018,
    MDDI_REG_IRQ_STATUS = 0x020,
    MDDI_REG_IRQ_ENABLE = 0x024,
    MDDI_REG_WAKE_SETTLE = 0x030,
    MDDI_REG_WAKE_HIGH = 0x034,
    MDDI_REG_WAKE_LOW = 0x038,
    MDDI_REG_SLEEP = 0x03c,
    MDDI_REG_VERSION = 0x040,
    MDDI_REG_RING0 = 0x100,
    MDDI_REG_RING1 = 0x120,
    MDDI_REG_REV_BASE_LO = 0x140,
    MDDI_REG_REV_BASE_HI = 0x144,
    MDDI_REG_REV_SIZE = 0x148,
    MDDI_REG_REV_WRITTEN = 0x14c,
    MDDI_REG_REV_READ = 0x150,
};

enum {
    MDDI_RING_BASE_LO = 0x00,
    MDDI_RING_BASE_HI = 0x04,
    MDDI_RING_SIZE = 0x08,
    MDDI_RING_HEAD = 0x0c,
    MDDI_RING_TAIL = 0x10,
    MDDI_RING_STRIDE = 0x20,
};

#define MDDI_CTRL_ANSWER 0x1
#define MDDI_STATUS_REQUEST 0x100

enum {
    MDDI_COMMAND_WAKE = 1,
    MDDI_COMMAND_SHUTDOWN = 2,
    MDDI_COMMAND_ABORT = 3,
};

enum {
    MDDI_IRQ_DONE = 1 << 0,
    MDDI_IRQ_AWAKE = 1 << 1,
    MDDI_IRQ_ASLEEP = 1 << 2,
    MDDI_IRQ_REQUEST = 1 << 3,
    MDDI_IRQ_ABORTED = 1 << 4,
    MDDI_IRQ_BUS_ERROR = 1 << 5,
    MDDI_IRQ_ALL = (1 << 6) - 1,
};

#define MDDI_DESC_WORDS 16
#define MDDI_DESC_SIZE (4 * MDDI_DESC_WORDS)
#define MDDI_DESC_OPERATION 0xf
#define MDDI_DESC_IRQ 0x100
#define MDDI_DESC_DONE 0x80000000
#define MDDI_DESC_DATA 0x100

enum {
    MDDI_OP_PACKET = 1,
    MDDI_OP_PIXELS = 2,
    MDDI_OP_REVERSE = 3,
    MDDI_OP_MEASURE = 4,
    MDDI_OP_MEDIA_FRAME = 5,
};

typedef enum MddiResult {
    MDDI_RESULT_OK,
    MDDI_RESULT_INVALID,
    MDDI_RESULT_DMA_ERROR,
    MDDI_RESULT_ABORTED,
    MDDI_RESULT_NO_REPLY,
    MDDI_RESULT_OVERFLOW,
} MddiResult;

enum {
    MDDI_SOURCE_SOLID,
    MDDI_SOURCE_XRGB8888,
    MDDI_SOURCE_RGB565,
};

enum {
    MDDI_PHY_ID = 0x00,
    MDDI_PHY_CTRL = 0x04,
    MDDI_PHY_PLL = 0x08,
    MDDI_PHY_POSTDIV = 0x0c,
    MDDI_PHY_UPDATE = 0x10,
    MDDI_PHY_STATUS = 0x14,
};

#define MDDI_PHY_POWER 0x1
#define MDDI_PHY_DATA0 0x100

#endif
