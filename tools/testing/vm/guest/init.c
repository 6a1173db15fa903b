// SPDX-License-Identifier: GPL-2.0-only
/*
 * The guest's first process. The initramfs holds it, the modules that reach
 * the disks, and the command. Each disk is one read-only layer of the root.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "init.h"

static void mount_at(const char *source, const char *dir, const char *type,
		     unsigned long flags, const char *options)
{
	mkdir(dir, 0755);
	if (mount(source, dir, type, flags, options))
		die(dir);
}

static void load_disk_modules(void)
{
	glob_t paths = find_paths("/*.ko");

	for (size_t i = 0; i < paths.gl_pathc; i++) {
		int fd = open(paths.gl_pathv[i], O_RDONLY);

		if (fd < 0 || syscall(SYS_finit_module, fd, "", 0))
			die(paths.gl_pathv[i]);
		close(fd);
	}
	globfree(&paths);
}

static void enter_root(void)
{
	char options[512] = "upperdir=/rw/upper,workdir=/rw/work,lowerdir=";
	glob_t disks;

	mount_at("dev", "/dev", "devtmpfs", 0, NULL);
	disks = find_paths("/dev/vd?");
	for (size_t i = 0; i < disks.gl_pathc; i++) {
		const char *dir = strrchr(disks.gl_pathv[i], '/');
		size_t len = strlen(options);

		mount_at(disks.gl_pathv[i], dir, "squashfs", MS_RDONLY, NULL);
		snprintf(options + len, sizeof(options) - len, "%s%s",
			 i ? ":" : "", dir);
	}
	globfree(&disks);

	mount_at("rw", "/rw", "tmpfs", 0, NULL);
	mkdir("/rw/upper", 0755);
	mkdir("/rw/work", 0755);
	mount_at("root", "/new", "overlay", 0, options);
	if (chdir("/new") || mount(".", "/", NULL, MS_MOVE, NULL) || chroot("."))
		die("entering the root");
}

static void mount_kernel_filesystems(void)
{
	static const char * const links[][2] = {
		{ "/proc/self/fd", "/dev/fd" },
		{ "/proc/self/fd/0", "/dev/stdin" },
		{ "/proc/self/fd/1", "/dev/stdout" },
		{ "/proc/self/fd/2", "/dev/stderr" },
	};

	mount_at("dev", "/dev", "devtmpfs", 0, NULL);
	mount_at("devpts", "/dev/pts", "devpts", 0, NULL);
	mount_at("shm", "/dev/shm", "tmpfs", 0, NULL);
	mount_at("proc", "/proc", "proc", 0, NULL);
	mount_at("sys", "/sys", "sysfs", 0, NULL);
	mount_at("debugfs", "/sys/kernel/debug", "debugfs", 0, NULL);
	mount_at("tracefs", "/sys/kernel/tracing", "tracefs", 0, NULL);
	mount_at("tmp", "/tmp", "tmpfs", 0, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		if (symlink(links[i][0], links[i][1]))
			die(links[i][1]);
}

/* The file holds the arguments, each ended by a NUL. */
static char **read_arguments(const char *path)
{
	FILE *file = fopen(path, "re");
	char **argv = NULL;

	if (!file)
		die(path);
	for (size_t argc = 0; ; argc++) {
		size_t size = 0;

		argv = reallocarray(argv, argc + 1, sizeof(*argv));
		if (!argv)
			die(path);
		argv[argc] = NULL;
		if (getdelim(&argv[argc], &size, '\0', file) < 0) {
			free(argv[argc]);
			argv[argc] = NULL;
			fclose(file);
			return argv;
		}
	}
}

int main(void)
{
	char **argv = read_arguments("/argv");
	bool terminal = !access("/terminal", F_OK);

	clearenv();
	setenv("PATH", "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", 1);
	setenv("HOME", "/root", 1);
	setenv("TERM", terminal ? "xterm" : "dumb", 1);

	load_disk_modules();
	enter_root();
	mount_kernel_filesystems();

	hotplug_start();
	wait_for_display();
	hotplug_detach();

	run_command(argv, terminal);

	/* The host now inspects the machine as the command left it. */
	for (;;)
		pause();
}
