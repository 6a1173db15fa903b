// SPDX-License-Identifier: GPL-2.0-only
/*
 * The data channel of an MDDI client, as a tty.
 */

#include <linux/module.h>
#include <linux/slab.h>
#include <linux/tty.h>
#include <linux/tty_driver.h>
#include <linux/xarray.h>

#include "data.h"

#define MDDI_DATA_MAX_PORTS	16

static struct tty_driver *mddi_tty_driver;

/* A port keeps its number until its last reference has gone. */
static DEFINE_XARRAY_ALLOC(mddi_data_ports);

static struct mddi_data *to_mddi_data(struct tty_port *port)
{
	return container_of(port, struct mddi_data, port);
}

static int mddi_port_activate(struct tty_port *port, struct tty_struct *tty)
{
	return mddi_data_start(to_mddi_data(port));
}

static void mddi_port_shutdown(struct tty_port *port)
{
	mddi_data_stop(to_mddi_data(port));
}

static void mddi_port_destruct(struct tty_port *port)
{
	struct mddi_data *data = to_mddi_data(port);

	if (data->index < MDDI_DATA_MAX_PORTS)
		xa_erase(&mddi_data_ports, data->index);
	put_device(&data->mdev->dev);
	kfree(data->ring);
	kfree(data);
}

static const struct tty_port_operations mddi_port_ops = {
	.activate = mddi_port_activate,
	.shutdown = mddi_port_shutdown,
	.destruct = mddi_port_destruct,
};

static int mddi_tty_install(struct tty_driver *driver, struct tty_struct *tty)
{
	struct tty_port *port;
	int ret;

	xa_lock(&mddi_data_ports);
	port = tty_port_get(xa_load(&mddi_data_ports, tty->index));
	xa_unlock(&mddi_data_ports);
	if (!port)
		return -ENODEV;

	ret = tty_port_install(port, driver, tty);
	if (ret)
		tty_port_put(port);

	return ret;
}

static void mddi_tty_cleanup(struct tty_struct *tty)
{
	tty_port_put(tty->port);
}

static int mddi_tty_open(struct tty_struct *tty, struct file *file)
{
	return tty_port_open(tty->port, tty, file);
}

static void mddi_tty_close(struct tty_struct *tty, struct file *file)
{
	tty_port_close(tty->port, tty, file);
}

static void mddi_tty_hangup(struct tty_struct *tty)
{
	tty_port_hangup(tty->port);
}

static ssize_t mddi_tty_write(struct tty_struct *tty, const u8 *buf, size_t count)
{
	return mddi_data_write(to_mddi_data(tty->port), buf, count);
}

static unsigned int mddi_tty_chars_in_buffer(struct tty_struct *tty)
{
	return mddi_data_pending(to_mddi_data(tty->port));
}

static unsigned int mddi_tty_write_room(struct tty_struct *tty)
{
	return MDDI_DATA_RING_BYTES - mddi_tty_chars_in_buffer(tty);
}

static void mddi_tty_flush_buffer(struct tty_struct *tty)
{
	mddi_data_discard(to_mddi_data(tty->port));
	tty_wakeup(tty);
}

static void mddi_tty_throttle(struct tty_struct *tty)
{
	mddi_data_throttle(to_mddi_data(tty->port), true);
}

static void mddi_tty_unthrottle(struct tty_struct *tty)
{
	mddi_data_throttle(to_mddi_data(tty->port), false);
}

static int mddi_tty_get_icount(struct tty_struct *tty, struct serial_icounter_struct *icount)
{
	struct mddi_data *data = to_mddi_data(tty->port);

	guard(spinlock_irq)(&data->lock);

	*icount = data->icount;

	return 0;
}

static const struct tty_operations mddi_tty_ops = {
	.install = mddi_tty_install,
	.cleanup = mddi_tty_cleanup,
	.open = mddi_tty_open,
	.close = mddi_tty_close,
	.hangup = mddi_tty_hangup,
	.write = mddi_tty_write,
	.write_room = mddi_tty_write_room,
	.chars_in_buffer = mddi_tty_chars_in_buffer,
	.flush_buffer = mddi_tty_flush_buffer,
	.throttle = mddi_tty_throttle,
	.unthrottle = mddi_tty_unthrottle,
	.get_icount = mddi_tty_get_icount,
};

static int mddi_data_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	if (event == MDDI_EVENT_READY)
		mddi_data_check(container_of(nb, struct mddi_data, notifier));

	return NOTIFY_OK;
}

static void mddi_data_put(void *port)
{
	tty_port_put(port);
}

static void mddi_data_remove(struct mddi_device *mdev)
{
	struct mddi_data *data = dev_get_drvdata(&mdev->dev);
	struct tty_struct *tty;

	tty_port_unregister_device(&data->port, mddi_tty_driver, data->index);

	/* A close that waits for the client holds the lock that a hang-up needs. */
	scoped_guard(spinlock_irq, &data->lock)
		data->gone = true;

	tty = tty_port_tty_get(&data->port);
	if (tty) {
		tty_wakeup(tty);
		tty_vhangup(tty);
	}
	tty_kref_put(tty);
}

static int mddi_data_probe(struct mddi_device *mdev)
{
	struct device *dev = &mdev->dev;
	struct mddi_data *data;
	int ret;

	data = kzalloc_obj(*data);
	if (!data)
		return -ENOMEM;

	data->mdev = to_mddi_device(get_device(dev));
	data->index = MDDI_DATA_MAX_PORTS;
	data->notifier.notifier_call = mddi_data_notify;
	mddi_data_init(data);
	dev_set_drvdata(dev, data);
	tty_port_init(&data->port);
	data->port.ops = &mddi_port_ops;
	ret = devm_add_action_or_reset(dev, mddi_data_put, &data->port);
	if (ret)
		return ret;

	data->ring = kmalloc(MDDI_DATA_RING_BYTES, GFP_KERNEL);
	if (!data->ring)
		return -ENOMEM;

	return xa_alloc(&mddi_data_ports, &data->index, &data->port,
			XA_LIMIT(0, MDDI_DATA_MAX_PORTS - 1), GFP_KERNEL) ?:
	       devm_mddi_register_notifier(mdev, &data->notifier) ?:
	       PTR_ERR_OR_ZERO(tty_port_register_device(&data->port, mddi_tty_driver, data->index,
							dev));
}

static struct mddi_driver mddi_data_driver = {
	.driver.name = "mddi-data",
	.function = MDDI_FUNCTION_DATA,
	.probe = mddi_data_probe,
	.remove = mddi_data_remove,
};

static int __init mddi_tty_init(void)
{
	struct tty_driver *driver;
	int ret;

	driver = tty_alloc_driver(MDDI_DATA_MAX_PORTS,
				  TTY_DRIVER_REAL_RAW | TTY_DRIVER_DYNAMIC_DEV);
	if (IS_ERR(driver))
		return PTR_ERR(driver);

	driver->driver_name = "mddi-data";
	driver->name = "ttyMDDI";
	driver->type = TTY_DRIVER_TYPE_SERIAL;
	driver->subtype = SERIAL_TYPE_NORMAL;

	/* Raw from the start: an echo would send the client its own bytes. */
	driver->init_termios = tty_std_termios;
	driver->init_termios.c_iflag = 0;
	driver->init_termios.c_oflag = 0;
	driver->init_termios.c_lflag = 0;
	driver->init_termios.c_cflag |= CLOCAL;
	tty_set_operations(driver, &mddi_tty_ops);
	mddi_tty_driver = driver;

	ret = tty_register_driver(driver);
	if (ret)
		goto put;

	ret = mddi_driver_register(&mddi_data_driver);
	if (!ret)
		return 0;

	tty_unregister_driver(driver);
put:
	tty_driver_kref_put(driver);

	return ret;
}
module_init(mddi_tty_init);

static void __exit mddi_tty_exit(void)
{
	mddi_driver_unregister(&mddi_data_driver);
	tty_unregister_driver(mddi_tty_driver);
	tty_driver_kref_put(mddi_tty_driver);
}
module_exit(mddi_tty_exit);

MODULE_ALIAS_MDDI(MDDI_FUNCTION_DATA);
MODULE_DESCRIPTION("MDDI data channel driver");
MODULE_LICENSE("GPL");
