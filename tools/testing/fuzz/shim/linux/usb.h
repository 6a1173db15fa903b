/* SPDX-License-Identifier: GPL-2.0-only */

enum { USB_SPEED_HIGH, USB_STATE_NOTATTACHED, URB_FREE_BUFFER };

#define pm_message_t	int

struct urb;
typedef void (*usb_complete_t)(struct urb *urb);

struct urb {
	unsigned int pipe, transfer_flags;
	void *transfer_buffer;
	u32 transfer_buffer_length, actual_length;
	int status;
	usb_complete_t complete;
	void *context;
};

struct usb_device {
	int speed, state;
};

struct usb_endpoint_descriptor;

struct usb_interface {
	struct device dev;
	struct usb_device udev;
	void *cur_altsetting, *data;
	bool needs_remote_wakeup;
};

struct usb_device_id {
	int vendor;
};

struct usb_anchor {};

struct usb_driver {
	const char *name;
	const struct usb_device_id *id_table;
	int (*probe)(struct usb_interface *intf, const struct usb_device_id *id);
	void (*disconnect)(struct usb_interface *intf);
	int (*suspend)(struct usb_interface *intf, pm_message_t message);
	int (*resume)(struct usb_interface *intf);
	int (*reset_resume)(struct usb_interface *intf);
	bool supports_autosuspend;
	bool soft_unbind;
};

#define module_usb_driver(driver)		module_driver(driver)
#define USB_DEVICE_INTERFACE_CLASS(id, ...)	.vendor = (id)
#define interface_to_usbdev(intf)		(&(intf)->udev)
#define usb_intf_get_dma_device(intf)		(&(intf)->dev)
#define usb_get_intfdata(intf)			((intf)->data)
#define usb_set_intfdata(intf, pointer)		((intf)->data = (pointer))
#define usb_find_common_endpoints(setting, in, out, ...) \
	(*(in) = *(out) = (setting), 0)
#define usb_rcvbulkpipe(...)			true
#define usb_sndbulkpipe(...)			false
#define usb_alloc_urb(...)			calloc(1, sizeof(struct urb))
#define usb_set_interface(...)			0
#define usb_clear_halt(...)			((void)0)
#define usb_poison_urb(...)			((void)0)
#define usb_block_urb(...)			((void)0)
#define usb_unblock_urb(...)			((void)0)
#define init_usb_anchor(...)			((void)0)
#define usb_anchor_urb(...)			((void)0)
#define usb_unanchor_urb(...)			((void)0)
#define usb_kill_anchored_urbs(...)		((void)0)

static inline void usb_fill_bulk_urb(struct urb *urb, struct usb_device *udev, unsigned int pipe,
				     void *buf, u32 bytes, usb_complete_t done, void *context)
{
	*urb = (struct urb) { pipe, 0, buf, bytes, .complete = done, .context = context };
}

static inline void usb_free_urb(struct urb *urb)
{
	free(urb->transfer_buffer);
	free(urb);
}

int usb_submit_urb(struct urb *urb, gfp_t flags);
void usb_kill_urb(struct urb *urb);
