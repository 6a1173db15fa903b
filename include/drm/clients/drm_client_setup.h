/* SPDX-License-Identifier: GPL-2.0-only */
/* Found only where the kernel lacks this header; mddi-compat.h then stands in for it. */
