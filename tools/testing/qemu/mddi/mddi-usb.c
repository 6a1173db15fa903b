/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI client display on USB (Type U)
 *
 * The model is in core/, and Documentation/mddi/usb.rst defines the device.
 * It has the properties of mddi-model.h.
 */

#include "qemu/osdep.h"
#include "hw/usb.h"
#include "hw/usb/desc.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qemu/timer.h"
#include "core/usb.h"
#include "mddi-model.h"

#define TYPE_MDDI_USB "mddi-usb"
OBJECT_DECLARE_SIMPLE_TYPE(MddiUsbState, MDDI_USB)

#define ENDPOINT_OUT (USB_DIR_OUT | 1)
#define ENDPOINT_IN (USB_DIR_IN | 2)
#define FEATURE_ENDPOINT_HALT 0

/* A device is not told when its port is suspended, so it keeps asking. */
#define WAKEUP_PAUSE_NS (10 * SCALE_MS)

struct MddiUsbState {
    USBDevice parent_obj;

    MddiModel model;
    USBPacket *packets[2]; /* by direction */
    bool unplugged; /* since the port last followed the plug */
    /* The controller calls back, so it is never called from the model. */
    QEMUTimer *port_timer, *wakeup_timer;
};

enum {
    STRING_MANUFACTURER = 1,
    STRING_PRODUCT,
};

static const USBDescStrings desc_strings = {
    [STRING_MANUFACTURER] = "QEMU",
    [STRING_PRODUCT] = "MDDI Type U client",
};

#define BULK_ENDPOINT(address, packet_bytes) {                  \
    .bEndpointAddress = address,                                \
    .bmAttributes = USB_ENDPOINT_XFER_BULK,                     \
    .wMaxPacketSize = packet_bytes,                             \
}

#define DESC_DEVICE(packet_bytes) {                             \
    .bcdUSB = 0x0200,                                           \
    .bMaxPacketSize0 = 64,                                      \
    .bNumConfigurations = 1,                                    \
    .confs = &(const USBDescConfig) {                           \
        .bNumInterfaces = 1,                                    \
        .bConfigurationValue = 1,                               \
        .bmAttributes = USB_CFG_ATT_ONE | USB_CFG_ATT_WAKEUP,   \
        .bMaxPower = 250,                                       \
        .nif = 1,                                               \
        .ifs = &(const USBDescIface) {                          \
            .bNumEndpoints = 2,                                 \
            .bInterfaceClass = USB_CLASS_VENDOR_SPEC,           \
            .bInterfaceSubClass = 0x4d,                         \
            .eps = (USBDescEndpoint[]) {                        \
                BULK_ENDPOINT(ENDPOINT_OUT, packet_bytes),      \
                BULK_ENDPOINT(ENDPOINT_IN, packet_bytes),       \
            },                                                  \
        },                                                      \
    },                                                          \
}

static const USBDescDevice desc_full = DESC_DEVICE(MDDI_USB_FULL_PACKET_BYTES);
static const USBDescDevice desc_high = DESC_DEVICE(MDDI_USB_HIGH_PACKET_BYTES);

static const USBDesc desc = {
    .id = {
        .idVendor = 0x46f4,
        .idProduct = 0x4d44,
        .iManufacturer = STRING_MANUFACTURER,
        .iProduct = STRING_PRODUCT,
    },
    .full = &desc_full,
    .high = &desc_high,
    .str = desc_strings,
};

/* Returns -1 for an address that no bulk endpoint has. */
static int pipe_at(const USBDevice *dev, int address)
{
    if (!dev->configuration) {
        return -1;
    }
    return address == ENDPOINT_OUT ? MDDI_FORWARD :
           address == ENDPOINT_IN ? MDDI_REVERSE : -1;
}

static bool has_ended(MddiUsbState *s, MddiDirection pipe)
{
    return mddi_usb_result(s->model.board, pipe) > MDDI_USB_BUSY;
}

static bool wants_wakeup(MddiUsbState *s)
{
    return USB_DEVICE(s)->attached && USB_DEVICE(s)->remote_wakeup &&
           mddi_usb_wants_wakeup(s->model.board);
}

static void client_changed(MddiModel *model)
{
    MddiUsbState *s = container_of(model, MddiUsbState, model);
    int64_t now_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

    if (s->unplugged ||
        USB_DEVICE(s)->attached != !!model->board->env.settings.attached ||
        has_ended(s, MDDI_FORWARD) || has_ended(s, MDDI_REVERSE)) {
        timer_mod_anticipate(s->port_timer, now_ns);
    }
    if (wants_wakeup(s) && !timer_pending(s->wakeup_timer)) {
        timer_mod(s->wakeup_timer, now_ns);
    }
}

static void client_wake_host(void *opaque)
{
    MddiUsbState *s = opaque;

    if (wants_wakeup(s)) {
        timer_mod(s->wakeup_timer,
                  qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + WAKEUP_PAUSE_NS);
        usb_wakeup(usb_ep_get(USB_DEVICE(s), USB_TOKEN_IN, ENDPOINT_IN & 0xf),
                   0);
    }
}

static void client_complete(MddiUsbState *s, MddiDirection pipe)
{
    static const int statuses[] = {
        [MDDI_USB_DONE] = USB_RET_SUCCESS,
        [MDDI_USB_STALL] = USB_RET_STALL,
        [MDDI_USB_BABBLE] = USB_RET_BABBLE,
        [MDDI_USB_ERROR] = USB_RET_IOERROR,
    };
    USBPacket *p = g_steal_pointer(&s->packets[pipe]);

    p->status = statuses[mddi_usb_result(s->model.board, pipe)];
    mddi_usb_end(s->model.board, pipe);
    usb_packet_complete(USB_DEVICE(s), p);
}

static void client_serve_port(void *opaque)
{
    MddiUsbState *s = opaque;
    USBDevice *dev = USB_DEVICE(s);

    for (int pipe = 0; pipe < ARRAY_SIZE(s->packets); pipe++) {
        if (has_ended(s, pipe)) {
            client_complete(s, pipe);
        }
    }
    if (s->unplugged && dev->attached) {
        usb_device_detach(dev);
    }
    s->unplugged = false;
    if (s->model.board->env.settings.attached && !dev->attached) {
        /* The speeds were checked at realize. */
        usb_device_attach(dev, &error_abort);
    }
    mddi_model_schedule(&s->model);
}

static void client_set_detect(void *opaque, bool level)
{
    MddiUsbState *s = container_of(opaque, MddiUsbState, model);

    s->unplugged |= !level;
}

static void client_start(USBDevice *dev)
{
    MddiModel *model = &MDDI_USB(dev)->model;

    mddi_model_enter(model);
    mddi_usb_start(model->board, dev->speed == USB_SPEED_HIGH);
    mddi_model_leave(model);
}

static bool client_endpoint_request(MddiModel *model, USBPacket *p, int pipe,
                                    int request, int value, uint8_t *data)
{
    switch (request) {
    case EndpointRequest | USB_REQ_GET_STATUS:
        stw_le_p(data, mddi_usb_halted(model->board, pipe));
        p->actual_length = 2;
        return true;
    case EndpointOutRequest | USB_REQ_CLEAR_FEATURE:
    case EndpointOutRequest | USB_REQ_SET_FEATURE:
        if (value == FEATURE_ENDPOINT_HALT) {
            mddi_usb_set_halt(model->board, pipe,
                              (request & 0xff) == USB_REQ_SET_FEATURE);
            return true;
        }
    }
    return false;
}

static void client_handle_control(USBDevice *dev, USBPacket *p, int request,
                                  int value, int index, int length,
                                  uint8_t *data)
{
    MddiUsbState *s = MDDI_USB(dev);
    MddiModel *model = &s->model;
    int pipe = pipe_at(dev, index);
    bool starts = request == (DeviceOutRequest | USB_REQ_SET_CONFIGURATION) ||
                  request == (InterfaceOutRequest | USB_REQ_SET_INTERFACE);

    /* The USB core would forget the packets, and abort when one ended. */
    if (starts && (s->packets[MDDI_FORWARD] || s->packets[MDDI_REVERSE])) {
        p->status = USB_RET_STALL;
        return;
    }
    mddi_model_enter(model);
    if (usb_desc_handle_control(dev, p, request, value, index, length,
                                data) >= 0) {
        if (starts) {
            client_start(dev);
        }
    } else if (pipe < 0 ||
               !client_endpoint_request(model, p, pipe, request, value, data)) {
        p->status = USB_RET_STALL;
    }
    mddi_model_leave(model);
}

static void client_copy(void *opaque, void *data, size_t size)
{
    USBPacket *p = opaque;

    /* Each copy walks the guest's list of buffers from its start. */
    MDDI_USB(p->ep->dev)->model.board->env.budget -= p->iov.niov;
    usb_packet_copy(p, data, size);
}

static void client_handle_data(USBDevice *dev, USBPacket *p)
{
    MddiUsbState *s = MDDI_USB(dev);
    int pipe = pipe_at(dev, p->ep->nr |
                            (p->pid == USB_TOKEN_IN ? USB_DIR_IN : 0));

    /*
     * Only streams, which it does not have, could bring a second packet. The
     * USB core counts a packet's bytes in an int, and asserts that they fit.
     */
    if (pipe < 0 || s->packets[pipe] || p->stream ||
        usb_packet_size(p) > INT_MAX ||
        p->ep->type != USB_ENDPOINT_XFER_BULK) {
        p->status = USB_RET_STALL;
        return;
    }
    mddi_model_enter(&s->model);
    s->packets[pipe] = p;
    p->status = USB_RET_ASYNC;
    mddi_usb_submit(s->model.board, pipe, usb_packet_size(p), client_copy, p);
    mddi_model_leave(&s->model);
}

static void client_cancel_packet(USBDevice *dev, USBPacket *p)
{
    MddiUsbState *s = MDDI_USB(dev);

    for (int pipe = 0; pipe < ARRAY_SIZE(s->packets); pipe++) {
        if (s->packets[pipe] == p) {
            s->packets[pipe] = NULL;
            mddi_usb_end(s->model.board, pipe);
        }
    }
    mddi_model_schedule(&s->model);
}

static void client_realize(USBDevice *dev, Error **errp)
{
    static const MddiOps ops = { .set_detect = client_set_detect };
    ERRP_GUARD();
    MddiUsbState *s = MDDI_USB(dev);

    if (mddi_is_mapped(&s->model.initial) || s->model.initial.protocol ||
        s->model.initial.controller != MDDI_CONTROLLER_REFERENCE) {
        error_setg(errp, "Type U has no phy, protocol or controller to choose");
        return;
    }
    usb_desc_init(dev);
    usb_check_attach(dev, errp);
    if (*errp || !mddi_model_realize(&s->model, &ops, errp)) {
        return;
    }
    dev->auto_attach = s->model.initial.attached;
    s->port_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, client_serve_port, s);
    s->wakeup_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, client_wake_host, s);
    s->model.changed = client_changed;
    mddi_usb_connect(s->model.board);
}

static void client_init(Object *obj)
{
    /* The setting of this name takes the place of usb-device's property. */
    object_property_del(obj, "attached");
    mddi_model_init(&MDDI_USB(obj)->model, obj);
}

static const VMStateDescription client_vmstate = {
    .name = TYPE_MDDI_USB,
    .unmigratable = 1,
};

static const Property client_properties[] = {
    DEFINE_MDDI_MODEL_PROPERTIES(MddiUsbState),
};

static void client_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);
    USBDeviceClass *uc = USB_DEVICE_CLASS(oc);

    uc->product_desc = desc_strings[STRING_PRODUCT];
    uc->usb_desc = &desc;
    uc->realize = client_realize;
    uc->handle_attach = usb_desc_attach;
    uc->handle_reset = client_start;
    uc->handle_control = client_handle_control;
    uc->handle_data = client_handle_data;
    uc->cancel_packet = client_cancel_packet;
    dc->desc = "MDDI client display on USB";
    dc->vmsd = &client_vmstate;
    dc->hotpluggable = false;
    set_bit(DEVICE_CATEGORY_DISPLAY, dc->categories);

    device_class_set_props(dc, client_properties);
    mddi_model_class_init(oc, offsetof(MddiUsbState, model));
}

static const TypeInfo client_types[] = {
    {
        .name = TYPE_MDDI_USB,
        .parent = TYPE_USB_DEVICE,
        .instance_size = sizeof(MddiUsbState),
        .instance_init = client_init,
        .class_init = client_class_init,
        .interfaces = (InterfaceInfo[]) { { TYPE_MDDI_MODEL_OWNER }, { } },
    },
};

DEFINE_TYPES(client_types)
