/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI client: its keyboard and pointer on QEMU's input layer
 */

#include "qemu/osdep.h"
#include "ui/console.h"
#include "ui/input.h"
#include "core/client-input.h"
#include "mddi-input.h"
#include "mddi-model.h"

/* Returns 0 for a key that HID's keyboard page lacks. */
static uint8_t usage_of(int qcode)
{
    /* QEMU renames this one on its way in, but not in its tables. */
    if (qcode == Q_KEY_CODE_PRINT) {
        qcode = Q_KEY_CODE_SYSRQ;
    }
    for (unsigned usage = MDDI_FIRST_KEY;
         usage <= MDDI_LAST_KEY && usage < qemu_input_map_usb_to_qcode_len;
         usage++) {
        if (qcode != Q_KEY_CODE_UNMAPPED &&
            qemu_input_map_usb_to_qcode[usage] == qcode) {
            return usage;
        }
    }
    return 0;
}

static void input_button(MddiClient *client, const InputBtnEvent *event)
{
    switch (event->button) {
    case INPUT_BUTTON_LEFT:
        mddi_pointer_button(client, MDDI_BUTTON_LEFT, event->down);
        break;
    case INPUT_BUTTON_RIGHT:
        mddi_pointer_button(client, MDDI_BUTTON_RIGHT, event->down);
        break;
    case INPUT_BUTTON_MIDDLE:
        mddi_pointer_button(client, MDDI_BUTTON_MIDDLE, event->down);
        break;
    case INPUT_BUTTON_WHEEL_UP:
        mddi_pointer_move(client, 0, 0, event->down);
        break;
    case INPUT_BUTTON_WHEEL_DOWN:
        mddi_pointer_move(client, 0, 0, -event->down);
        break;
    default:
        break;
    }
}

static void input_motion(MddiClient *client, const InputMoveEvent *event)
{
    mddi_pointer_move(client, event->axis == INPUT_AXIS_X ? event->value : 0,
                      event->axis == INPUT_AXIS_Y ? event->value : 0, 0);
}

static void input_key(MddiClient *client, const InputKeyEvent *event)
{
    mddi_keyboard_key(client,
                      usage_of(qemu_input_key_value_to_qcode(event->key)),
                      event->down);
}

static void input_event(DeviceState *dev, QemuConsole *src, InputEvent *event)
{
    MddiModel *model = mddi_model_of(OBJECT(dev));
    MddiClient *client = mddi_model_enter(model);

    switch (event->type) {
    case INPUT_EVENT_KIND_KEY:
        input_key(client, event->u.key.data);
        break;
    case INPUT_EVENT_KIND_BTN:
        input_button(client, event->u.btn.data);
        break;
    case INPUT_EVENT_KIND_REL:
        input_motion(client, event->u.rel.data);
        break;
    default:
        g_assert_not_reached();
    }
    mddi_model_leave(model);
}

static const QemuInputHandler input_handler = {
    .name = "MDDI keyboard and pointer",
    .mask = INPUT_EVENT_MASK_KEY | INPUT_EVENT_MASK_BTN | INPUT_EVENT_MASK_REL,
    .event = input_event,
};

void mddi_input_register(DeviceState *dev)
{
    qemu_input_handler_register(dev, &input_handler);
    /* Of several clients, each gets the events of its own console. */
    if (dev->id) {
        QemuInputHandlerState *own =
            qemu_input_handler_register(dev, &input_handler);

        qemu_input_handler_bind(own, dev->id, 0, NULL);
    }
}

void mddi_input_set_leds(void *opaque, uint8_t leds)
{
    kbd_put_ledstate((leds & MDDI_LED_NUM_LOCK ? QEMU_NUM_LOCK_LED : 0) |
                     (leds & MDDI_LED_CAPS_LOCK ? QEMU_CAPS_LOCK_LED : 0) |
                     (leds & MDDI_LED_SCROLL_LOCK ? QEMU_SCROLL_LOCK_LED : 0));
}
