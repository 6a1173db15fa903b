/* SPDX-License-Identifier: GPL-2.0-only */

#define TTY_BREAK	1

struct tty_port {};

struct serial_icounter_struct {
	int rx, tx, brk;
};

unsigned int tty_buffer_space_avail(struct tty_port *port);
size_t tty_insert_flip_string(struct tty_port *port, const u8 *bytes, size_t count);

#define tty_insert_flip_char(...)	((void)0)
#define tty_flip_buffer_push(...)	((void)0)
#define tty_port_tty_wakeup(...)	((void)0)
