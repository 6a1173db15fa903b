/* SPDX-License-Identifier: GPL-2.0-only */
/* What root may ask of a link. */
#ifndef MDDI_SELFTESTS_TUNING_H
#define MDDI_SELFTESTS_TUNING_H

#include "board.h"

/* Returns 0 or a negative errno. */
int link_try_set(const char *attribute, const char *text);
void link_set(const char *attribute, u64 value);
/* The same, with the way back deferred. */
void link_override(const char *attribute, u64 value);

u64 link_pair_rate_kbps(void);
/* Lowers the ceiling of each pair to @kbps, or as near to it as the PHY can go. */
void link_slow_down(u64 kbps);
/* Forbids hibernation, or allows it again. */
void link_keep_awake(bool awake);

/* Unbinds the host's driver, and binds it again. */
void link_probe_again(void);

/* Data-strobe alone has a round trip, types and periodic sub-frames. The link must be up. */
bool link_is_data_strobe(void);
bool link_has_reverse(void);
/* On Type U the link, and with it the DRM device, comes and goes with the client. */
bool link_is_usb(void);

/* Ends a test that has asked for @what, which this PHY does not have, as skipped. */
void __noreturn link_lacks(const char *what);
extern void (*lacks_hook)(const char *what);

#endif
