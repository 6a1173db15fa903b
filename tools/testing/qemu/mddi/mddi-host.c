/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI reference controller, with a cable and a client display
 *
 * The model is in core/. This file gives it memory, interrupts and GPIOs.
 * Documentation/mddi/controller.rst has the registers, and model-rulings.rst
 * beside it says how ambiguities were settled.
 *
 * QEMU interface:
 *  + sysbus MMIO region 0: controller, PHY, PL061, reset register and PL111
 *  + sysbus IRQ 0: the controller
 *  + sysbus IRQ 1: the PL061
 *  + sysbus IRQ 2: the PL111, if property "pl111" is on
 *  + property "waveform": a VCD file to write
 *  + the properties of mddi-model.h
 */

#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qemu/units.h"
#include "mddi-model.h"
#include "trace.h"

#define TYPE_MDDI_HOST "mddi-host"
OBJECT_DECLARE_SIMPLE_TYPE(MddiHostState, MDDI_HOST)

#define BLOCK_SIZE_BYTES (4 * KiB)
#define REGION_SIZE_BYTES (16 * KiB)
#define GPIO_OFFSET 0x2000
#define CLCD_OFFSET 0x4000

enum {
    CLCD_TIMING0 = 0x000,
    CLCD_UPBASE = 0x010,
    CLCD_CONTROL = 0x018,
    CLCD_IMSC = 0x01c,
    CLCD_PALETTE = 0x200,
};

enum {
    GPIO_SUPPLY,
    GPIO_CLOCK,
    GPIO_DETECT,
    GPIO_BACKLIGHT,
    GPIO_CLOCK_SELECT, /* the first of four */
    GPIO_LINES = 8,
};

static const struct {
    const char *name;
    hwaddr offset;
} block_info[MDDI_BLOCKS] = {
    [MDDI_BLOCK_CONTROLLER] = { "mddi-controller", 0x0000 },
    [MDDI_BLOCK_PHY] = { "mddi-phy", 0x1000 },
    [MDDI_BLOCK_RESET] = { "mddi-reset", 0x3000 },
};

typedef struct MddiHostBlock {
    MemoryRegion mr;
    MddiHostState *host;
    MddiBlock id;
} MddiHostBlock;

struct MddiHostState {
    SysBusDevice parent_obj;

    MemoryRegion container;
    MddiHostBlock blocks[MDDI_BLOCKS];
    DeviceState *gpio;
    qemu_irq irq;
    qemu_irq gpio_irq;
    bool has_clcd;
    MemoryRegion *clcd;
    MemoryRegion clcd_tap;
    qemu_irq clcd_irq;
    MddiModel model;
};

/* DMA reaches RAM only, so that it cannot come back into a device. */
static const MemTxAttrs dma_attrs = { .memory = true };

static bool host_dma_read(void *opaque, uint64_t address, void *data,
                          size_t size)
{
    return address_space_read(&address_space_memory, address, dma_attrs, data,
                              size) == MEMTX_OK;
}

static bool host_dma_write(void *opaque, uint64_t address, const void *data,
                           size_t size)
{
    /* A polling CPU must see a descriptor's results before its DONE bit. */
    smp_wmb();
    return address_space_write(&address_space_memory, address, dma_attrs, data,
                               size) == MEMTX_OK;
}

static void host_set_irq(void *opaque, bool level)
{
    MddiHostState *s = container_of(opaque, MddiHostState, model);

    trace_mddi_host_irq(level);
    qemu_set_irq(s->irq, level);
}

static void host_set_detect(void *opaque, bool level)
{
    MddiHostState *s = container_of(opaque, MddiHostState, model);

    trace_mddi_host_gpio(GPIO_DETECT, level);
    qemu_set_irq(qdev_get_gpio_in(s->gpio, GPIO_DETECT), level);
}

static const MddiOps host_ops = {
    .dma_read = host_dma_read,
    .dma_write = host_dma_write,
    .set_irq = host_set_irq,
    .set_detect = host_set_detect,
};

static uint64_t host_read(void *opaque, hwaddr offset, unsigned size)
{
    MddiHostBlock *block = opaque;
    uint32_t value;

    mddi_model_run(&block->host->model);
    value = mddi_board_read(block->host->model.board, block->id, offset, size);
    trace_mddi_host_read(block_info[block->id].name, offset, value);
    mddi_model_schedule(&block->host->model);
    return value;
}

static void host_write(void *opaque, hwaddr offset, uint64_t value,
                       unsigned size)
{
    MddiHostBlock *block = opaque;

    mddi_model_run(&block->host->model);
    trace_mddi_host_write(block_info[block->id].name, offset, value);
    mddi_board_write(block->host->model.board, block->id, offset, size, value);
    mddi_model_schedule(&block->host->model);
}

/* Accesses of any size get through, so that the model can name the mistake. */
static const MemoryRegionOps host_mmio_ops = {
    .read = host_read,
    .write = host_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 8 },
    .impl = { .min_access_size = 1, .max_access_size = 8 },
};

static uint64_t host_clcd_read(void *opaque, hwaddr offset, unsigned size)
{
    MddiHostState *s = opaque;
    uint64_t value = 0;

    memory_region_dispatch_read(s->clcd, offset, &value, MO_LEUL,
                                MEMTXATTRS_UNSPECIFIED);
    return value;
}

/* The PL111 has no video output, so the model follows its registers. */
static void host_clcd_write(void *opaque, hwaddr offset, uint64_t value,
                            unsigned size)
{
    MddiHostState *s = opaque;
    MddiClcdRegs regs = s->model.board->controller.input.regs;

    mddi_model_run(&s->model);
    memory_region_dispatch_write(s->clcd, offset, value, MO_LEUL,
                                 MEMTXATTRS_UNSPECIFIED);
    for (size_t i = 0; i < ARRAY_SIZE(regs.timing); i++) {
        regs.timing[i] = host_clcd_read(s, CLCD_TIMING0 + 4 * i, 4);
    }
    regs.base = host_clcd_read(s, CLCD_UPBASE, 4);
    regs.control = host_clcd_read(s, CLCD_CONTROL, 4);
    if (offset - CLCD_PALETTE < sizeof(regs.palette)) {
        regs.palette[(offset - CLCD_PALETTE) / 4] = value;
    }
    mddi_board_set_clcd(s->model.board, &regs);
    mddi_model_schedule(&s->model);
}

static const MemoryRegionOps host_clcd_ops = {
    .read = host_clcd_read,
    .write = host_clcd_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 4, .max_access_size = 4 },
};

/*
 * QEMU's PL111 has no reset. Until its timings have been written it has no
 * size either, and enabling it aborts QEMU.
 */
static void host_clcd_reset(MddiHostState *s)
{
    for (hwaddr offset = CLCD_TIMING0; offset <= CLCD_IMSC; offset += 4) {
        host_clcd_write(s, offset, 0, 4);
    }
}

static void host_clcd_irq(void *opaque, int line, int level)
{
    MddiHostState *s = opaque;

    qemu_set_irq(s->clcd_irq, level);
}

static void host_gpio_in(void *opaque, int line, int level)
{
    MddiHostState *s = opaque;

    /* The PL061's reset may come before ours, and is not the guest's doing. */
    if (device_is_in_reset(DEVICE(s))) {
        return;
    }
    mddi_model_run(&s->model);
    trace_mddi_host_gpio(line, level);
    if (line == GPIO_SUPPLY) {
        mddi_board_set_supply(s->model.board, level);
    } else if (line == GPIO_CLOCK) {
        mddi_board_set_clock(s->model.board, level);
    } else if (line == GPIO_BACKLIGHT) {
        mddi_board_set_backlight(s->model.board, level);
    } else if (line >= GPIO_CLOCK_SELECT) {
        mddi_board_select_clock(s->model.board, line - GPIO_CLOCK_SELECT,
                                level);
    }
    mddi_model_schedule(&s->model);
}

static void host_gpio_irq(void *opaque, int line, int level)
{
    MddiHostState *s = opaque;

    qemu_set_irq(s->gpio_irq, level);
}

static void host_reset_hold(Object *obj, ResetType type)
{
    MddiHostState *s = MDDI_HOST(obj);

    mddi_model_run(&s->model);
    mddi_board_reset(s->model.board);
    if (s->has_clcd) {
        host_clcd_reset(s);
    }
    mddi_model_schedule(&s->model);
}

/* The PL061 has forgotten its inputs by now. */
static void host_reset_exit(Object *obj, ResetType type)
{
    MddiHostState *s = MDDI_HOST(obj);

    host_set_detect(&s->model, s->model.board->env.settings.attached);
}

static void host_init(Object *obj)
{
    MddiHostState *s = MDDI_HOST(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);

    mddi_model_init(&s->model, obj);
    memory_region_init(&s->container, obj, TYPE_MDDI_HOST, REGION_SIZE_BYTES);
    sysbus_init_mmio(sbd, &s->container);
    sysbus_init_irq(sbd, &s->irq);
    sysbus_init_irq(sbd, &s->gpio_irq);
    qdev_init_gpio_in(DEVICE(obj), host_gpio_in, GPIO_LINES);
    qdev_init_gpio_in_named(DEVICE(obj), host_gpio_irq, "gpio-irq", 1);
}

static void host_create_blocks(MddiHostState *s)
{
    Object *obj = OBJECT(s);

    for (unsigned i = 0; i < MDDI_BLOCKS; i++) {
        MddiHostBlock *block = &s->blocks[i];

        block->host = s;
        block->id = i;
        memory_region_init_io(&block->mr, obj, &host_mmio_ops, block,
                              block_info[i].name, BLOCK_SIZE_BYTES);
        memory_region_add_subregion(&s->container, block_info[i].offset,
                                    &block->mr);
    }
}

static void host_create_gpio(MddiHostState *s)
{
    DeviceState *dev = DEVICE(s);
    SysBusDevice *sbd;

    s->gpio = qdev_new("pl061");
    sbd = SYS_BUS_DEVICE(s->gpio);
    object_property_add_child(OBJECT(s), "gpio", OBJECT(s->gpio));
    qdev_prop_set_uint32(s->gpio, "pullups", 0);
    qdev_prop_set_uint32(s->gpio, "pulldowns", 0xff);
    sysbus_realize_and_unref(sbd, &error_abort);
    memory_region_add_subregion(&s->container, GPIO_OFFSET,
                                sysbus_mmio_get_region(sbd, 0));
    sysbus_connect_irq(sbd, 0, qdev_get_gpio_in_named(dev, "gpio-irq", 0));
    for (int line = GPIO_SUPPLY; line < GPIO_LINES; line++) {
        if (line != GPIO_DETECT) {
            qdev_connect_gpio_out(s->gpio, line, qdev_get_gpio_in(dev, line));
        }
    }
}

static void host_create_clcd(MddiHostState *s)
{
    SysBusDevice *sbd = SYS_BUS_DEVICE(qdev_new("pl111"));
    DeviceState *dev = DEVICE(s);

    object_property_add_child(OBJECT(s), "clcd", OBJECT(sbd));
    object_property_set_link(OBJECT(sbd), "framebuffer-memory",
                             OBJECT(get_system_memory()), &error_abort);
    sysbus_realize_and_unref(sbd, &error_abort);
    s->clcd = sysbus_mmio_get_region(sbd, 0);
    memory_region_init_io(&s->clcd_tap, OBJECT(s), &host_clcd_ops, s,
                          "mddi-clcd", BLOCK_SIZE_BYTES);
    memory_region_set_size(&s->container, 2 * REGION_SIZE_BYTES);
    memory_region_add_subregion(&s->container, CLCD_OFFSET, &s->clcd_tap);

    sysbus_init_irq(SYS_BUS_DEVICE(s), &s->clcd_irq);
    qdev_init_gpio_in_named(dev, host_clcd_irq, "clcd-irq", 1);
    sysbus_connect_irq(sbd, 0, qdev_get_gpio_in_named(dev, "clcd-irq", 0));
}

static void host_realize(DeviceState *dev, Error **errp)
{
    MddiHostState *s = MDDI_HOST(dev);

    if (s->model.initial.controller != MDDI_CONTROLLER_REFERENCE &&
        (mddi_is_mapped(&s->model.initial) || s->has_clcd)) {
        error_setg(errp, "only the reference controller takes phy and pl111");
        return;
    }
    if (!mddi_model_realize(&s->model, &host_ops, errp)) {
        return;
    }
    host_create_blocks(s);
    host_create_gpio(s);
    /* The PL111 brings a console too, and the first is the default. */
    if (s->has_clcd) {
        host_create_clcd(s);
    }
}

static const VMStateDescription host_vmstate = {
    .name = TYPE_MDDI_HOST,
    .unmigratable = 1,
};

static const Property host_properties[] = {
    DEFINE_MDDI_MODEL_PROPERTIES(MddiHostState),
    DEFINE_PROP_STRING("waveform", MddiHostState, model.files.waveform.path),
    DEFINE_PROP_BOOL("pl111", MddiHostState, has_clcd, false),
};

static void host_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);
    ResettableClass *rc = RESETTABLE_CLASS(oc);

    dc->desc = "MDDI host controller with a client display";
    dc->realize = host_realize;
    dc->vmsd = &host_vmstate;
    dc->hotpluggable = false;
    rc->phases.hold = host_reset_hold;
    rc->phases.exit = host_reset_exit;
    set_bit(DEVICE_CATEGORY_DISPLAY, dc->categories);

    device_class_set_props(dc, host_properties);
    mddi_model_class_init(oc, offsetof(MddiHostState, model));
    object_class_property_set_description(oc, "waveform",
                                          "VCD file for the link's lines");
    object_class_property_set_description(oc, "pl111",
                                          "a PL111 drives the video input");
}

static const TypeInfo host_types[] = {
    {
        .name = TYPE_MDDI_HOST,
        .parent = TYPE_DYNAMIC_SYS_BUS_DEVICE,
        .instance_size = sizeof(MddiHostState),
        .instance_init = host_init,
        .class_init = host_class_init,
        .interfaces = (InterfaceInfo[]) { { TYPE_MDDI_MODEL_OWNER }, { } },
    },
};

DEFINE_TYPES(host_types)
