/* SPDX-License-Identifier: GPL-2.0-only */
/* The shortest proof that each of a client's functions works from end to end. */
#ifndef MDDI_SELFTESTS_WORKS_H
#define MDDI_SELFTESTS_WORKS_H

/* Opens the display, sees an exact picture on the client, and closes it. */
void picture_works(void);
/* Types on the selected fixture's keyboard, and reads that from the event device @fd. */
void typing_works(int fd);
/* The same, for the function of this driver. Any other needs only the picture. */
void driver_works(const char *driver);

#endif
