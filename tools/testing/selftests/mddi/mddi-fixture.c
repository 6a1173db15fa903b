// SPDX-License-Identifier: GPL-2.0-only
/* Gives the model's fixture one command, and prints the reply. */
#include <stdio.h>
#include <string.h>

#include "lib/fixture.h"

static const char usage[] =
	"Usage: mddi-fixture COMMAND [ARG]...\n"
	"Talks to the emulated cable and client. For example:\n"
	"  list                    every setting, counter and state\n"
	"  get NAME...             some of them\n"
	"  set NAME=VALUE...       changes settings: attached=off pulls the plug\n"
	"  log [COUNT]             the last packets\n"
	"  violations              what the driver has done wrong\n"
	"Documentation/mddi/model-fixture.rst has all commands.\n";

int main(int argc, char **argv)
{
	size_t length = 0;
	const char *reply;
	char *command;

	if (argc < 2 || !strcmp(argv[1], "-h") || !strcmp(argv[1], "--help")) {
		fputs(usage, argc < 2 ? stderr : stdout);
		return argc < 2 ? 2 : 0;
	}

	for (int i = 1; i < argc; i++)
		length += strlen(argv[i]) + 1;
	command = zalloc(length);
	for (int i = 1; i < argc; i++)
		strcat(strcat(command, i > 1 ? " " : ""), argv[i]);

	if (!fixture_try(command, &reply, &length))
		fail("%.*s", (int)strcspn(reply, "\n"), reply);
	if (fwrite(reply, 1, length, stdout) != length || fflush(stdout))
		fail("writing the reply: %m");
	return 0;
}
