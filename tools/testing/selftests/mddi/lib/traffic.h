/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every stream that the client has, on a link that may fail at any time. Unlike a load,
 * it puts up with gaps and with devices that leave, but not with wrong data that passes as good.
 */
#ifndef MDDI_SELFTESTS_TRAFFIC_H
#define MDDI_SELFTESTS_TRAFFIC_H

#include "util.h"

/* Opens and starts those that do not run. The link must be calm. */
void traffic_start(void);
/* Moves what can be moved now. A stream whose device has left ends. */
void traffic_serve(void);
void traffic_stop(void);

/*
 * On a link that is calm again, all streams must go on, and new sound must be exact.
 * Only if the client @may_have_left may they need to be opened again. Ends them.
 */
void traffic_expect_recovery(bool may_have_left);

/* Prints how much each has moved, over all starts. */
void traffic_report(void);

#endif
